import { Effect, FastCheck, Fiber, RuntimeFlags, Scheduler } from "effect"

const setting = (name, fallback) => {
  const value = Number(process.env[name] || fallback)
  if (!Number.isSafeInteger(value) || value < 1) throw new Error(`${name} must be a positive integer`)
  return value
}

/** How many times as much work the seeded tests do. */
export const scale = setting("MILLRACE_SCALE", 1)
export const seed = setting("MILLRACE_SEED", 1)

/** The time limit of a test, in milliseconds. */
export const timeLimit = 60_000 * scale

/** Numbers from 0 up to 1 that depend on `start` alone. */
export const randomFrom = (start) => {
  let state = (Math.abs(start) % 2_147_483_646) + 1
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647
}

/** Effect never yields just after a fiber has resumed. Its Semaphore would lose a permit if it did. */
const operationsAfterResuming = 32

/** A scheduler that asks `yieldsNow` wherever a fiber could be made to yield. */
export const schedulerThat = (yieldsNow) => {
  const standard = Scheduler.defaultScheduler
  const yielding = new WeakSet()
  return {
    shouldYield: (fiber) => {
      if (fiber.currentOpCount <= operationsAfterResuming || !yieldsNow(fiber))
        return standard.shouldYield(fiber)
      yielding.add(fiber)
      return 0
    },
    scheduleTask: (task, priority, fiber) => {
      const schedule = () => standard.scheduleTask(task, priority, fiber)
      if (yielding.delete(fiber)) queueMicrotask(schedule)
      else schedule()
    }
  }
}

/**
 * Effect 3.22 hangs if a concurrent `forEach` is interrupted during a yield before its workers have started.
 * Tests that interrupt those yield only where this holds, and each yield lasts until the workers are up.
 */
export const isInterruptible = (fiber) => RuntimeFlags.interruptible(fiber.currentRuntimeFlags)

/** Effect may switch fibers between any two operations, but left alone it does so only once in 2,048. */
const switchingOften = (start, mayYield) => {
  const random = randomFrom(start)
  const chance = [0.01, 0.05, 0.3][start % 3]
  return Effect.withScheduler(schedulerThat((fiber) => mayYield(fiber) && random() < chance))
}

/** Fails an effect that hangs, by real time whatever its Clock. */
export const orHang = (effect, millis = 20_000) =>
  new Promise((resolve, reject) => {
    const fiber = Effect.runFork(effect)
    // Not a timeout, which would wait for the interruption, and that may be what hangs.
    const timer = setTimeout(() => {
      reject(new Error(`no end after ${millis} ms`))
      Effect.runFork(Fiber.interrupt(fiber))
    }, millis)
    fiber.addObserver((exit) => {
      clearTimeout(timer)
      Effect.runPromise(exit).then(resolve, reject)
    })
  })

/** Checks that `run` succeeds for random values, each under another order of fibers. */
export const forAll = (arbitrary, runs, run, mayYield = () => true) =>
  FastCheck.assert(
    FastCheck.asyncProperty(arbitrary, FastCheck.noShrink(FastCheck.nat()), async (value, order) => {
      await orHang(switchingOften(order, mayYield)(run(value)))
    }),
    // Real files make a failure hard to repeat, so shrinking would mostly cost time.
    { seed, numRuns: runs * scale, endOnFailure: true, includeErrorInReport: true }
  )

/** One of several kinds of command, as `{ kind, ...fields }`. `kinds` maps each to its weight and fields. */
export const commandsOf = (kinds, maxLength) =>
  FastCheck.array(
    FastCheck.oneof(
      ...Object.entries(kinds).map(([kind, [weight, fields]]) => ({
        weight,
        arbitrary: FastCheck.record({ kind: FastCheck.constant(kind), ...fields })
      }))
    ),
    { maxLength, size: "max" }
  )
