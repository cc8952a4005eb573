import { Fenced } from "@millrace/sql/internal"
import * as Cause from "effect/Cause"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Schedule from "effect/Schedule"

export const backOff: Schedule.Schedule<unknown, unknown> = Schedule.exponential("1 second").pipe(
  Schedule.union(Schedule.spaced("30 seconds")),
  Schedule.jittered
)

/** A run that lasts this long starts the schedules afresh. It is longer than any pause that a rival makes. */
const healthyRun = Duration.minutes(1)

const messages = {
  ended: "A share has reached the end of its static table, as this runner opened it",
  failed: "A share has failed",
  abandoned: "A share is not restarted on this runner, since its `retry` schedule has ended",
  fenced:
    "A share was taken over or reset, and has stopped. If this keeps happening, two clusters or a SqlConsumer run under its name"
}

export interface Restarts {
  readonly retry: Schedule.Schedule<unknown, unknown>
  /** Whether the cursor now has other shares, which is an ordinary reason to be fenced. */
  readonly isOutdated: Effect.Effect<boolean, unknown>
}

/**
 * Runs a share until its table ends. If the share moves to another runner, the cluster interrupts this. So a share
 * that is fenced but not interrupted still belongs here, and takes its cursor back whatever `retry` says. It waits
 * longer each time, in case the rival is doing the same.
 */
export const keepRunning = <E, R>(
  run: Effect.Effect<void, E | Fenced, R>,
  { retry, isOutdated }: Restarts
): Effect.Effect<void, never, R> =>
  Effect.gen(function* () {
    const [afterFailure, afterFence] = [yield* Schedule.driver(retry), yield* Schedule.driver(backOff)]
    const warnOfRival = Effect.unlessEffect(
      Effect.logWarning(messages.fenced),
      Effect.orElseSucceed(isOutdated, () => false)
    )
    while (true) {
      const [took, exit] = yield* Effect.timed(Effect.exit(run))
      if (Exit.isSuccess(exit)) return yield* Effect.logInfo(messages.ended)
      if (Duration.greaterThan(took, healthyRun)) yield* Effect.all([afterFailure.reset, afterFence.reset])
      const error = Cause.squash(exit.cause)
      const isFenced = error instanceof Fenced
      yield* isFenced ? warnOfRival : Effect.logError(messages.failed, exit.cause)
      const pause = (isFenced ? afterFence : afterFailure).next(error)
      if (yield* Effect.isFailure(pause)) return yield* Effect.logError(messages.abandoned)
    }
  })
