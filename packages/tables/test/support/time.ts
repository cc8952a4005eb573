import { Effect, Fiber, Supervisor, TestClock } from "effect"
import { expect, it } from "@effect/vitest"

const nextTurn = Effect.async((resume) => void setImmediate(() => resume(Effect.void)))

/** Lets every fiber that can run do so. No time passes on any clock. */
export const settle = Effect.replicateEffect(nextTurn, 3, { discard: true })

export const until = (condition) => Effect.repeat(nextTurn, { until: () => condition() })

export const advance = (duration) => Effect.all([settle, TestClock.adjust(duration), settle])

/** Runs `effect`, and moves the clock a step at a time until it is done. */
export const ticking = (effect, step = "1 second") =>
  Effect.gen(function* () {
    const fiber = yield* Effect.fork(effect)
    yield* settle
    while (!fiber.unsafePoll()) yield* advance(step)
    return yield* Fiber.join(fiber)
  })

/** TestClock waits for three real timers before it wakes each fiber. One turn of the event loop does as well. */
const hurryTestClock = TestClock.testClockWith((clock) =>
  Effect.sync(() => (clock.awaitSuspended = () => nextTurn))
)

/** As `Supervisor.track`, whose sorted set is slow. */
class LiveFibers extends Supervisor.AbstractSupervisor {
  fibers = new Set()
  value = Effect.sync(() => [...this.fibers])
  onStart(_context, _effect, _parent, fiber) {
    this.fibers.add(fiber)
  }
  onEnd(_exit, fiber) {
    this.fibers.delete(fiber)
  }
}

/** A scoped test on the TestClock, which fails if a fiber outlives its scope. */
export const test = (name, body) =>
  it.effect(name, () =>
    Effect.gen(function* () {
      yield* hurryTestClock
      const supervisor = new LiveFibers()
      yield* Effect.gen(() => body(supervisor)).pipe(
        Effect.scoped,
        Effect.supervised(supervisor),
        Effect.fork,
        Effect.flatMap(Fiber.join)
      )
      yield* settle
      expect((yield* supervisor.value).length, "fibers left running").toBe(0)
    })
  )
