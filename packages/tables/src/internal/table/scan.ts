import { Schema } from "apache-arrow"
import type * as Cause from "effect/Cause"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as ExecutionStrategy from "effect/ExecutionStrategy"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { makeBatch } from "../../Columns.js"
import type { Subscription } from "../../SubscriptionAggregator.js"
import type { TableDataException } from "../../TableDataException.js"
import type { Block, TableLocation } from "../../TableLocation.js"
import type { LocationUpdate } from "../../TableLocationProvider.js"
import { requireSize } from "../location.js"
import * as Positions from "../positions.js"
import { sizeConcurrency } from "../provider.js"
import { Backlog, type Progress } from "./backlog.js"
import { makeCrew } from "./crew.js"
import { deliverEvents, type Event } from "./delivery.js"
import type { Projection } from "./projection.js"
import { makeReadAhead } from "./readAhead.js"
import { followSize, isGoing } from "./sizes.js"

export type Locations = Subscription<TableLocation<unknown>, LocationUpdate<unknown>>

export interface Scan {
  /** The positions before the first event. */
  readonly start: Positions.Positions
  readonly events: Stream.Stream<Event, TableDataException>
  readonly ambiguousId: () => string | undefined
}

interface Setup {
  readonly locations: Locations
  readonly live: boolean
  readonly projection: Projection
  readonly from: Positions.Positions | "now"
  readonly readAheadBytes: number
  /** Fails the scan when the table's scope closes. */
  readonly closed: Deferred.Deferred<never, TableDataException>
}

const noColumns = new Schema([])
const rowsPerEmptyBlock = 65_536

/** Blocks for a stream of partition columns alone, which reads nothing but sizes. */
const emptyBlocks = (rows: number): ReadonlyArray<Block> =>
  Array.from({ length: Math.ceil(rows / rowsPerEmptyBlock) }, (_, index) => {
    const length = Math.min(rowsPerEmptyBlock, rows - index * rowsPerEmptyBlock)
    return {
      rows: length,
      bytes: 0,
      fetch: Effect.succeed(Effect.sync(() => [makeBatch(noColumns, length, [])]))
    }
  })

/** One pass over a table's locations: the present rows in order and then, if it is live, whatever changes. */
export const startScan = (setup: Setup): Effect.Effect<Scan, TableDataException, Scope.Scope> =>
  Effect.gen(function* () {
    const { locations, live, projection, from } = setup
    const scope = yield* Scope.fork(yield* Effect.scope, ExecutionStrategy.sequential)
    const backlog = new Backlog(locations.snapshot, from === "now" ? Positions.empty : from)

    const sizeOf = (progress: Progress): Effect.Effect<number, TableDataException> => {
      if (progress.unfollow) return Effect.succeed(progress.size ?? 0)
      const follows = live && progress.location.supportsSubscriptions
      return follows ? followSize(backlog, progress, scope) : requireSize(progress.location)
    }

    /** A shared subscription may lag behind a cursor, so the source has the last word on whether rows went. */
    const checkShortfall = (progress: Progress): Effect.Effect<number, TableDataException> =>
      Effect.map(Effect.zipRight(progress.location.refresh, requireSize(progress.location)), (size) => {
        if (size < progress.claimed) {
          backlog.restart(progress)
          progress.size = size
        }
        return size
      })

    const claim = (
      progress: Progress,
      size: number
    ): Effect.Effect<ReadonlyArray<Block>, TableDataException> => {
      const offset = progress.claimed
      progress.claimed = progress.size = Math.max(progress.size ?? 0, size)
      const rows = progress.claimed - offset
      if (rows === 0 || projection.stored.length === 0) return Effect.succeed(emptyBlocks(rows))
      return progress.location.read({ columns: projection.stored, offset, rows })
    }

    const plan = (progress: Progress): Effect.Effect<ReadonlyArray<Block>, TableDataException> =>
      Effect.flatMap(sizeOf(progress), (size) =>
        size < progress.claimed
          ? Effect.flatMap(checkShortfall(progress), (size) => claim(progress, size))
          : claim(progress, size)
      )

    const skipPresentRows = Effect.gen(function* () {
      let positions = Positions.empty
      const skip = (progress: Progress, rows: number): void => {
        const position = { version: progress.location.version, rows, unread: false }
        backlog.skip(progress, position)
        positions = Positions.set(positions, progress.location.id, position)
      }
      const growing = backlog.all.filter((progress) => !progress.location.sealed)
      for (const progress of backlog.all) if (progress.location.sealed) skip(progress, 0)
      const skipGrowing = (progress: Progress): Effect.Effect<void, TableDataException> =>
        sizeOf(progress).pipe(
          Effect.catchIf(
            (error) => live && isGoing(error),
            () => Effect.succeed(0)
          ),
          Effect.map((size) => skip(progress, size))
        )
      yield* Effect.forEach(growing, skipGrowing, { concurrency: sizeConcurrency, discard: true })
      return positions
    })

    const start = from === "now" ? yield* skipPresentRows : from

    /** Ends the reads and size subscriptions too, since the consumer may be waiting for one that never answers. */
    const failBacklog = (cause: Cause.Cause<TableDataException>): Effect.Effect<void> =>
      Effect.sync(() => backlog.fail(cause)).pipe(
        Effect.zipRight(Scope.close(scope, Exit.void)),
        Effect.uninterruptible
      )
    // A fork is as interruptible as its parent, and a stream may be run in a finalizer.
    yield* Deferred.await(setup.closed).pipe(
      Effect.catchAllCause(failBacklog),
      Effect.interruptible,
      Effect.forkScoped
    )
    if (live) {
      const unfollow = (progress: Progress): Effect.Effect<void> => progress.unfollow ?? Effect.void
      yield* locations.updates.pipe(
        Stream.runForEach((update) => Effect.forEach(backlog.apply(update), unfollow, { discard: true })),
        Effect.catchAllCause(failBacklog),
        Effect.interruptible,
        Effect.forkScoped
      )
    }

    const crew = yield* makeCrew(scope)
    const readAhead = makeReadAhead({ backlog, plan, maxBytes: setup.readAheadBytes, crew })

    const events = deliverEvents({ backlog, readAhead, projection, live })
    return { start, events, ambiguousId: () => backlog.ambiguousId }
  })
