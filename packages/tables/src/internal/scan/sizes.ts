import * as Cause from "effect/Cause"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as ExecutionStrategy from "effect/ExecutionStrategy"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import * as Runtime from "effect/Runtime"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import type { TableDataException } from "../../TableDataException.js"
import type { TableLocation } from "../../TableLocation.js"
import type { TableEffect } from "../errors.js"
import { catchUpOf, type ExtendedLocation, onGrowth } from "../locations/extensions.js"
import { currentSize, existingSize, isStale, loadSize, removedError } from "../locations/location.js"
import type { Backlog } from "./backlog.js"
import type { Progress } from "./Progress.js"

export const causeIsStale = (cause: Cause.Cause<TableDataException>): boolean =>
  Option.exists(Cause.failureOption(cause), isStale)

/** The present size of a location in a live table, from its subscription if it has one. */
export const liveSize = (location: ExtendedLocation): TableEffect<number> =>
  location.supportsSubscriptions && !location[onGrowth]
    ? Effect.zipRight(catchUpOf(location), location.subscribe).pipe(
        Effect.flatMap(({ snapshot }) => existingSize(location, snapshot[0]?.size)),
        Effect.scoped
      )
    : currentSize(location)

/** A location that is going has no rows for a live table to count. */
export const liveSizeOrZero = (location: TableLocation<unknown>): TableEffect<number> =>
  Effect.catchIf(liveSize(location), isStale, () => Effect.succeed(0))

/** Fails the stream, unless the location is going. */
export const reportFailure = (
  backlog: Backlog,
  progress: Progress,
  cause: Cause.Cause<TableDataException>
): void => {
  if (!progress.halted && !causeIsStale(cause)) backlog.fail(cause)
}

/**
 * Gives what `ask` says now, and asks again for `onAnswer` whenever the location signals growth. It has a fiber only
 * while it asks, since a table may have very many files that could grow.
 */
export const followSignals = Effect.fnUntraced(function* <A>(
  {
    backlog,
    progress,
    scope
  }: { readonly backlog: Backlog; readonly progress: Progress; readonly scope: Scope.Scope },
  ask: TableEffect<A>,
  onAnswer: (answer: A) => void
) {
  const runtime = yield* Effect.runtime()
  const own = yield* Scope.fork(scope, ExecutionStrategy.sequential)
  let isAsking = true
  let isDue = false
  const onSignal = (): void => {
    isDue = isAsking
    if (isAsking) return
    isAsking = true
    const askAgain = Effect.matchCause(ask, {
      onFailure: (cause) => reportFailure(backlog, progress, cause),
      onSuccess: (answer) => (onAnswer(answer), answered())
    })
    Runtime.runFork(runtime, Effect.forkIn(Effect.interruptible(askAgain), own))
  }
  const answered = (): void => {
    isAsking = false
    if (isDue) onSignal()
  }
  const listen = Effect.sync(() => progress.location[onGrowth]?.(onSignal))
  yield* Scope.extend(
    Effect.acquireRelease(listen, (stop) => Effect.sync(() => stop?.())),
    own
  )
  progress.unfollow = Scope.close(own, Exit.void)
  if (progress.halted) yield* progress.unfollow
  return yield* Effect.tap(ask, answered)
})

const grow = (backlog: Backlog, progress: Progress, size: number): void => {
  progress.size = Math.max(progress.size ?? 0, size)
  backlog.requeue(progress)
}

/** Gives the present size of a location, and keeps the backlog told of its growth until `scope` closes. */
export const followSize = (backlog: Backlog, progress: Progress, scope: Scope.Scope): TableEffect<number> =>
  progress.location[onGrowth]
    ? followSignals({ backlog, progress, scope }, loadSize(progress.location), (size) =>
        grow(backlog, progress, size)
      )
    : followSubscription(backlog, progress, scope)

const followSubscription = (backlog: Backlog, progress: Progress, scope: Scope.Scope): TableEffect<number> =>
  Effect.gen(function* () {
    const { location } = progress
    const first = yield* Deferred.make<number, TableDataException>()
    const follow = Effect.gen(function* () {
      const { snapshot, updates } = yield* location.subscribe
      yield* Deferred.succeed(first, yield* existingSize(location, snapshot[0]?.size))
      yield* Stream.runForEach(updates, (state) =>
        Effect.map(existingSize(location, state.size), (size) => grow(backlog, progress, size))
      )
    })
    const report = (cause: Cause.Cause<TableDataException>): Effect.Effect<void> =>
      Effect.map(Deferred.failCause(first, cause), (wasFirst) => {
        if (!wasFirst) reportFailure(backlog, progress, cause)
      })
    const fiber = yield* follow.pipe(
      Effect.interruptible,
      Effect.onError(report),
      Effect.scoped,
      Effect.ignore,
      Effect.forkIn(scope)
    )
    progress.unfollow = Effect.suspend(() =>
      Effect.zipRight(Deferred.fail(first, removedError(location, "size")), Fiber.interruptFork(fiber))
    )
    if (progress.halted) yield* progress.unfollow
    return yield* Deferred.await(first)
  })
