import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"

/** Wakes those who watch some state. Changes merge, so a watcher that does not read holds nothing. */
export class Watchers {
  readonly #latches = new Set<Effect.Latch>()

  notify(): void {
    for (const latch of this.#latches) latch.unsafeOpen()
  }

  /** What `look` gives at once, and again after each change. */
  watch<A, E>(look: () => Effect.Effect<A, E>): Stream.Stream<A, E> {
    const register = Effect.acquireRelease(
      Effect.tap(Effect.makeLatch(true), (latch) => void this.#latches.add(latch)),
      (latch) => Effect.sync(() => this.#latches.delete(latch))
    )
    const next = (latch: Effect.Latch): Effect.Effect<A, E> =>
      latch.whenOpen(Effect.zipRight(latch.close, Effect.suspend(look)))
    return Stream.unwrapScoped(Effect.map(register, (latch) => Stream.repeatEffect(next(latch))))
  }
}
