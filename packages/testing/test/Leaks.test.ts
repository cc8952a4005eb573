import { expect, it } from "@effect/vitest"
import { Cause, Effect, Exit, Fiber, Scope } from "effect"
import { FileHandle, FileHandlePool, LocalChannels, SubscriptionAggregator } from "millrace"
import { Leaks } from "millrace/testing"
import { AssertionError } from "node:assert"
import { directory, tick } from "../../files/test/support/files.js"

/** What `assertNone` finds when the resources of `effect` go into a scope that outlives it. */
const leaksOf = (effect) =>
  Effect.gen(function* () {
    const cause = yield* Effect.cause(Leaks.assertNone(effect, { grace: 0 }))
    const [error] = Cause.defects(cause)
    expect(error).toBeInstanceOf(AssertionError)
    return error.actual
  }).pipe(Effect.scoped)

const onLinux = it.scoped.skipIf(process.platform !== "linux")

onLinux("finds a descriptor, in a pool that was built outside too", () =>
  Effect.gen(function* () {
    const at = yield* directory({ a: "", b: "" })
    const pool = yield* FileHandlePool.make()
    const leaks = yield* leaksOf(Effect.zip(FileHandle.open(at("a")), pool.open(at("b"))))
    expect(leaks.sort()).toEqual([`a descriptor: ${at("a")}`, `a descriptor: ${at("b")}`])
  })
)

onLinux("finds a watcher", () =>
  Effect.gen(function* () {
    const [root, provider] = [(yield* directory())(), yield* LocalChannels.make()]
    const watch = Effect.flatMap(Effect.flatten(provider.makeWatcher(root)), (watcher) => watcher.add(root))
    expect(yield* leaksOf(watch)).toEqual(["a descriptor: anon_inode:inotify"])
  })
)

it.effect.each([Effect.void, Effect.fail("failed"), Effect.interrupt])(
  "finds a fiber, however the effect ends: %#",
  (end) =>
    Effect.map(leaksOf(Effect.zipRight(Effect.forkScoped(Effect.never), end)), (leaks) => {
      expect(leaks).toEqual([expect.stringMatching(/^a fiber: #\d+$/)])
    })
)

it.scoped("finds a subscription to a source that was running already", () =>
  Effect.gen(function* () {
    const aggregator = yield* SubscriptionAggregator.make({ activate: (it) => it.activationSuccessful })
    yield* aggregator.subscribe
    expect(yield* leaksOf(aggregator.subscribe)).toEqual(["a subscription"])
    yield* Leaks.assertNone(Effect.scoped(aggregator.subscribe), { grace: 0 })
  })
)

it.effect("passes on the result of an effect that cleans up, even a little late", () =>
  Effect.gen(function* () {
    const tidy = Effect.zipRight(Effect.fork(Effect.never), Effect.forkDaemon(tick))
    expect(yield* Leaks.assertNone(Effect.as(tidy, 1))).toBe(1)
    expect(yield* Effect.flip(Leaks.assertNone(Effect.zipRight(tidy, Effect.fail("failed"))))).toBe("failed")
  })
)

it.effect("interrupts the effect when it is interrupted itself", () =>
  Effect.gen(function* () {
    const scope = yield* Scope.make()
    const started = yield* Effect.makeLatch()
    const effect = Effect.all([Effect.forkIn(Effect.never, scope), started.open, Effect.never])
    const fiber = yield* Effect.fork(Leaks.assertNone(Effect.ensuring(effect, Scope.close(scope, Exit.void))))
    const exit = yield* Effect.zipRight(started.await, Fiber.interrupt(fiber))
    expect(Cause.isInterruptedOnly(exit.cause)).toBe(true)
  })
)
