import { type RecordBatch, Schema } from "apache-arrow"
import * as Chunk from "effect/Chunk"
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
import { makePacer } from "../pacing.js"
import * as Positions from "../positions.js"
import { sizeConcurrency } from "../provider.js"
import { streamOfPulls } from "../pulling.js"
import { Backlog, type CaughtUp, type Progress, type Removal } from "./backlog.js"
import { makeCrew } from "./crew.js"
import type { Projection } from "./projection.js"
import { type Fetched, makeReadAhead } from "./readAhead.js"
import { causeIsGoing, followSize, isGoing } from "./sizes.js"

export type Locations = Subscription<TableLocation<unknown>, LocationUpdate<unknown>>

export interface Rows {
  readonly _tag: "Rows"
  readonly location: TableLocation<unknown>
  readonly offset: number
  readonly batch: RecordBatch
  /** Whether the location is known to have rows after these. */
  readonly unread: boolean
}

export type Event = Rows | Removal | CaughtUp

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
/** What a block costs apart from its rows, for pacing. */
const rowsWorthOfBlock = 3000
const workPerTurn = 80_000
const bytesPerPull = 2 * 2 ** 20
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
    const pace = makePacer(workPerTurn)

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

    const toRows = (progress: Progress, stored: RecordBatch): Rows => {
      const { location, delivered: offset } = progress
      const batch = projection.assemble(location.partitions, stored.numRows, stored.data.children)
      progress.delivered += batch.numRows
      return { _tag: "Rows", location, offset, batch, unread: progress.delivered < (progress.size ?? 0) }
    }

    /** A removal may fail the chunk that it is in, so it starts one of its own. */
    const heldBack: Array<Event> = []

    /** Decodes a block, and small ones that are ready behind it, since each pull has a fixed cost. */
    const deliver = Effect.fnUntraced(function* (first: Fetched) {
      const events: Array<Event> = []
      let [work, bytes] = [0, 0]
      const fits = (block: Block): boolean =>
        work + block.rows <= workPerTurn && bytes + block.bytes <= bytesPerPull && !backlog.failure
      for (let next: Fetched | undefined = first; next; next = readAhead.poll(fits)) {
        const { progress, block, decode } = next
        const exit = yield* Effect.exit(decode)
        work += block.rows + rowsWorthOfBlock
        bytes += block.bytes
        if (Exit.isFailure(exit) && live && causeIsGoing(exit.cause)) progress.halted = true
        if (progress.halted) continue
        if (Exit.isFailure(exit)) {
          // It ends the stream after the rows before it.
          backlog.fail(exit.cause)
          break
        }
        // A restart of this location may have been recorded while it was planned.
        const removals = backlog.takeRemovals()
        const rows = exit.value.map((batch) => toRows(progress, batch))
        if (rows.length === 0) progress.delivered += block.rows
        if (removals.length > 0) {
          for (const event of [...removals, ...rows]) heldBack.push(event)
          break
        }
        for (const event of rows) events.push(event)
      }
      yield* pace(work)
      return events
    })

    let isCaughtUp = false
    const pull = Effect.gen(function* () {
      while (true) {
        if (heldBack.length > 0) return heldBack.splice(0)
        if (backlog.hasRemovals) return backlog.takeRemovals()
        if (backlog.failure) return yield* Effect.failCause(backlog.failure)
        if (isCaughtUp && !live) return []
        const next = yield* readAhead.next
        if (backlog.failure) continue
        if (next?._tag === "CaughtUp") {
          isCaughtUp = true
          return [...backlog.takeRemovals(), next]
        }
        const events = next ? yield* deliver(next) : []
        if (events.length > 0) return events
        if (heldBack.length > 0 || !readAhead.isIdle()) continue
        crew.dismiss()
        yield* backlog.awaitWork
      }
    })

    const events = streamOfPulls(
      Effect.map(pull, (events: ReadonlyArray<Event>) =>
        events.length > 0 ? Chunk.unsafeFromArray(events) : undefined
      )
    )
    return { start, events, ambiguousId: () => backlog.ambiguousId }
  })
