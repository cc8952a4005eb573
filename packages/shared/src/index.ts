export { yieldToEventLoop } from "./internal/eventLoop.js"
export { type InTurn, makeTurns } from "./internal/turns.js"
export { forEachInWorkers } from "./internal/workers.js"
