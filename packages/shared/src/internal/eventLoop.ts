import * as Effect from "effect/Effect"

/** Effect's own yields are mostly microtasks, which would keep timers and sockets waiting through a whole scan. */
export const yieldToEventLoop: Effect.Effect<void> = Effect.async((resume) => {
  const immediate = setImmediate(() => resume(Effect.void))
  return Effect.sync(() => clearImmediate(immediate))
})
