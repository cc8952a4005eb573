export { yieldToEventLoop } from "./internal/eventLoop.js"
export { type InTurn, makeTurns } from "./internal/turns.js"
