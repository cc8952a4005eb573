import * as Effect from "effect/Effect"

/** Effect's own yields are microtasks, which would keep timers and sockets waiting through a whole scan. */
const yieldToEventLoop = Effect.async<void>((resume) => {
  const immediate = setImmediate(() => resume(Effect.void))
  return Effect.sync(() => clearImmediate(immediate))
})

/** Counts the rows that were worked on, and lets the event loop turn after each `rowsPerTurn`. */
export const makePacer = (rowsPerTurn: number): ((rows: number) => Effect.Effect<void>) => {
  let sinceTurn = 0
  return (rows) => {
    sinceTurn += rows
    if (sinceTurn < rowsPerTurn) return Effect.void
    sinceTurn = 0
    return yieldToEventLoop
  }
}
