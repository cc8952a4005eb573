import * as Effect from "effect/Effect"

/** `Effect.ensuring` in a third of the steps, for a region that is uninterruptible already. */
const afterwards = <A, E, R>(effect: Effect.Effect<A, E, R>, finalize: () => void): Effect.Effect<A, E, R> =>
  Effect.matchCauseEffect(effect, {
    onFailure: (cause) => (finalize(), Effect.failCause(cause)),
    onSuccess: (value) => (finalize(), Effect.succeed(value))
  })

/**
 * Hands each freed permit to the longest waiter. Effect's Semaphore wakes every waiter at each release, which is
 * quadratic in their number, and meanwhile a fiber that asks again at once overtakes them all.
 */
export class FairSemaphore {
  readonly #waiting = new Set<Effect.Latch>()
  // One iterator serves while there are waiters, since a new one would pass over every entry that was deleted.
  #head: Iterator<Effect.Latch, undefined> | undefined
  #free: number

  constructor(permits = 1) {
    this.#free = permits
  }

  readonly withPermit = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
    Effect.uninterruptibleMask((restore) => {
      if (this.#free > 0) {
        this.#free--
        return afterwards(restore(effect), this.#release)
      }
      const granted = Effect.unsafeMakeLatch()
      this.#waiting.add(granted)
      // A fiber that has left the queue holds a permit, even if it was interrupted before it could use it.
      const leave = (): void => void (this.#waiting.delete(granted) || this.#release())
      return afterwards(restore(Effect.zipRight(granted.await, effect)), leave)
    })

  readonly #release = (): void => {
    const next = this.#waiting.size === 0 ? undefined : (this.#head ??= this.#waiting.values()).next().value
    if (next) {
      this.#waiting.delete(next)
      next.unsafeOpen()
    } else {
      this.#head = undefined
      this.#free++
    }
  }
}
