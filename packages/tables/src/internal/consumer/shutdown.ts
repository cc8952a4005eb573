import type * as Cause from "effect/Cause"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"

/** Passes an interruption on only if `batch` has not ended within `grace`. A failure in that time goes to `onFailure`. */
export const withGracePeriod = <E, R>(
  batch: Effect.Effect<void, E, R>,
  grace: Duration.Duration,
  onFailure: (cause: Cause.Cause<E>) => Effect.Effect<void>
): Effect.Effect<void, E, R> => {
  if (Duration.isZero(grace)) return batch
  const finish = Effect.fnUntraced(function* (fiber: Fiber.Fiber<void, E>) {
    yield* Effect.timeoutOption(Effect.interruptible(Fiber.await(fiber)), grace)
    const exit = yield* Fiber.interrupt(fiber)
    if (Exit.isSuccess(exit)) return
    yield* Effect.logWarning("The last batch of a consumer was not committed", exit.cause)
    yield* onFailure(exit.cause)
  })
  // A child would be interrupted together with its parent.
  return Effect.acquireUseRelease(
    Effect.forkDaemon(Effect.interruptible(batch)),
    Fiber.join,
    (fiber, exit) => (Exit.isInterrupted(exit) ? finish(fiber) : Effect.void)
  )
}
