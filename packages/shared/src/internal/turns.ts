import * as Effect from "effect/Effect"

/** Runs an effect when its turn comes. */
export type InTurn = <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>

/** `Effect.ensuring` in a third of the steps, for a region that is uninterruptible already. */
const afterwards = <A, E, R>(effect: Effect.Effect<A, E, R>, finalize: () => void): Effect.Effect<A, E, R> =>
  Effect.matchCauseEffect(effect, {
    onFailure: (cause) => (finalize(), Effect.failCause(cause)),
    onSuccess: (value) => (finalize(), Effect.succeed(value))
  })

/**
 * Lets `atOnce` effects run at a time, first come, first served. Effect's Semaphore wakes every waiter at each
 * release, which takes seconds for some hundreds, and one of those can be interrupted with a permit in hand.
 */
export const makeTurns = (atOnce = 1): InTurn => {
  const waiting = new Set<Effect.Latch>()
  // One iterator while any wait: a new one would walk over the holes of all those served before.
  let head: Iterator<Effect.Latch, undefined> | undefined
  let running = 0

  const passOn = (): void => {
    const next = waiting.size === 0 ? undefined : (head ??= waiting.values()).next().value
    if (next === undefined) {
      head = undefined
      running--
      return
    }
    waiting.delete(next)
    next.unsafeOpen()
  }

  return (effect) =>
    Effect.uninterruptibleMask((restore) => {
      if (running < atOnce) {
        running++
        return afterwards(restore(effect), passOn)
      }
      const turn = Effect.unsafeMakeLatch()
      waiting.add(turn)
      // One who is no longer waiting has the turn, even if interrupted before using it.
      const leave = (): void => void (waiting.delete(turn) || passOn())
      return afterwards(restore(Effect.zipRight(turn.await, effect)), leave)
    })
}
