/** The one loop that polls a table for all its subscriptions, while there are any. */
import type { TableDataException } from "@millrace/tables"
import type { TableEffect } from "@millrace/tables/internal"
import type { PgClient } from "@effect/sql-pg/PgClient"
import * as Deferred from "effect/Deferred"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as RcRef from "effect/RcRef"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { settlePause } from "./heldBack.js"
import type { Listing } from "./listing.js"
import { onNotification } from "./notifications.js"
import type { Settings } from "./settings.js"
import type { Tracker } from "./tracker.js"

export interface Poller {
  /** What `look` gives now, and after each change of one partition or, without an id, of which partitions there are. */
  readonly follow: <A>(id: string | undefined, look: () => A) => Stream.Stream<A, TableDataException>
  /** Polls, unless the loop is doing so. */
  readonly ensurePolled: TableEffect
  /** Polls, and ends once those who follow which partitions there are have handled the result. */
  readonly refresh: TableEffect
}

/** So that a flood of notifications does not become a flood of polls. */
const leastPause = Duration.millis(10)

export const makePoller = (
  tracker: Tracker,
  { pollInterval, notifyChannel }: Settings
): Effect.Effect<Poller, never, PgClient | Scope.Scope> =>
  Effect.gen(function* () {
    const prompted = yield* Effect.makeLatch()
    /** For each stream of which partitions there are: the refreshes that wait until it has handled its next element. */
    const followers = new Set<Array<Effect.Latch>>()
    let running = 0

    const pauseAndPoll = ({ heldBack }: Listing): TableEffect<Listing> => {
      // The transaction that holds rows back may end without a notification.
      const pollsSooner = notifyChannel !== undefined && heldBack !== undefined
      const pause = pollsSooner ? Duration.min(settlePause, pollInterval) : pollInterval
      return Effect.race(Effect.sleep(pause), Effect.zipRight(Effect.sleep(leastPause), prompted.await)).pipe(
        Effect.zipRight(prompted.close),
        Effect.zipRight(tracker.poll)
      )
    }

    const loop = yield* RcRef.make({
      acquire: Effect.gen(function* () {
        const started = yield* Deferred.make<void, TableDataException>()
        const failed = yield* Deferred.make<never, TableDataException>()
        if (notifyChannel !== undefined) yield* onNotification(notifyChannel, prompted.open)
        const polls = (first: Listing): TableEffect<unknown> =>
          Effect.acquireUseRelease(
            Effect.zipRight(
              Effect.sync(() => running++),
              Deferred.succeed(started, undefined)
            ),
            () => Effect.iterate(first, { while: () => true, body: pauseAndPoll }),
            () => Effect.sync(() => running--)
          )
        yield* Effect.flatMap(tracker.restart, polls).pipe(
          Effect.interruptible,
          Effect.withTracerEnabled(false),
          Effect.onError((cause) =>
            Effect.zipRight(Deferred.failCause(failed, cause), Deferred.failCause(started, cause))
          ),
          Effect.ignore,
          Effect.forkScoped
        )
        return { started, failed }
      })
    })

    const follow = Effect.fnUntraced(function* <A>(id: string | undefined, look: () => A) {
      const { started, failed } = yield* RcRef.get(loop)
      yield* Deferred.await(started)
      const waiting: Array<Effect.Latch> = []
      const release = (count: number): Effect.Effect<void> =>
        Effect.sync(() => waiting.splice(0, count).forEach((latch) => latch.unsafeOpen()))
      if (id === undefined) {
        yield* Effect.acquireRelease(
          Effect.sync(() => followers.add(waiting)),
          () =>
            Effect.zipRight(
              Effect.sync(() => followers.delete(waiting)),
              release(Infinity)
            )
        )
      }
      return tracker.signals
        .watch(id, () => Effect.void)
        .pipe(
          Stream.interruptWhen(Deferred.await(failed)),
          // A consumer pulls again once it has handled an element.
          Stream.flatMap(() => Stream.concat(Stream.succeed(look()), Stream.execute(release(waiting.length))))
        )
    })

    const handled = Effect.suspend(() => {
      const latches = Array.from(followers, (waiting) => {
        const latch = Effect.unsafeMakeLatch()
        waiting.push(latch)
        return latch.await
      })
      tracker.signals.notify(undefined)
      return Effect.all(latches, { discard: true })
    })

    return {
      follow: (id, look) => Stream.unwrapScoped(follow(id, look)),
      ensurePolled: Effect.suspend(() => (running > 0 ? Effect.void : Effect.asVoid(tracker.poll))),
      refresh: Effect.zipRight(tracker.poll, handled)
    }
  })
