import * as Effect from "effect/Effect"

/** Effect's own yields are microtasks, which would keep timers and sockets waiting through a whole scan. */
const yieldToEventLoop = Effect.async<void>((resume) => {
  const immediate = setImmediate(() => resume(Effect.void))
  return Effect.sync(() => clearImmediate(immediate))
})

/** Counts work, such as rows, and lets the event loop turn after each `perTurn` of it. */
export const makePacer = (perTurn: number): ((work: number) => Effect.Effect<void>) => {
  let sinceTurn = 0
  return (work) => {
    sinceTurn += work
    if (sinceTurn < perTurn) return Effect.void
    sinceTurn = 0
    return yieldToEventLoop
  }
}
