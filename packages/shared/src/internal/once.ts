import * as Effect from "effect/Effect"
import { FairSemaphore } from "./FairSemaphore.js"

/** Runs `effect` for one caller at a time until it succeeds. Unlike `Effect.cached`, it forgets failure and interruption. */
export const cacheSuccess = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> => {
  const mutex = new FairSemaphore()
  let result: Effect.Effect<A> | undefined
  const remember = Effect.tap(effect, (value) => void (result = Effect.succeed(value)))
  return Effect.suspend(() => result ?? mutex.withPermit(Effect.suspend(() => result ?? remember)))
}

/** Gives each caller the result of a run that began after it asked. Those who ask during one run share the next. */
export const coalesce = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> => {
  const mutex = new FairSemaphore()
  let runs = 0
  let last: { readonly run: number; readonly value: A } | undefined
  const runAgain = Effect.suspend(() => {
    const run = ++runs
    return Effect.tap(effect, (value) => void (last = { run, value }))
  })
  return Effect.suspend(() => {
    const before = runs
    return mutex.withPermit(
      Effect.suspend(() => (last && last.run > before ? Effect.succeed(last.value) : runAgain))
    )
  })
}
