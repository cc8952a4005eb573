import { sumOf } from "@millrace/shared"
import * as Arr from "effect/Array"
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { CommonOptions } from "../../Consumer.js"
import type { Cursor } from "../../Cursor.js"
import type { TableDataException } from "../../TableDataException.js"
import { ambiguity, type Bookmark, type CursorState, type Origin } from "../cursor/cursor.js"
import * as Positions from "../cursor/positions.js"
import { errorsOf, type TableEffect } from "../errors.js"
import { check } from "../options.js"
import { makeRowDecoder } from "../rows/rowDecoder.js"
import { type ExtendedTable, stepsOf } from "../scan/table.js"
import { withSpan } from "../telemetry.js"
import { forEachBatch } from "./batches.js"
import { commonStartOf } from "./commonStart.js"
import { makeMonitor, type Monitor, recordFailure } from "./monitor.js"
import { type Part, type Point, toParts } from "./parts.js"
import { applyPolicy } from "./problems.js"
import { toSettings } from "./settings.js"
import { withGracePeriod } from "./shutdown.js"

/** Runs the handlers of one batch, and records the cursor after it. */
type Deliver<E, R, E2, R2> = (
  work: Effect.Effect<void, E, R>,
  cursor: CursorState
) => Effect.Effect<void, E2, R2>

/** All of a consumer but where its cursor is kept. */
export interface Consumer<E, R> {
  readonly origin: Origin
  /** Where the first run starts, for shares of it that begin at different times and must agree. */
  readonly commonStart: TableEffect<Bookmark>
  /** The status shows the run until the scope closes, and keeps the failure that closes it. */
  readonly start: Effect.Effect<Run<E, R>, never, Scope.Scope>
  /** For what fails before `start`, such as taking the cursor over. */
  readonly onFailure: (cause: Cause.Cause<unknown>) => Effect.Effect<void>
}

/** Whoever stores the cursor does so through `committing`. */
export interface Run<E, R> extends Pick<Monitor, "committing"> {
  /** The first delivery has no work, so that a consumer owns its name before it handles anything. */
  readonly consume: <E2, R2>(
    from: Option.Option<Cursor>,
    deliver: Deliver<E, R, E2, R2>
  ) => Effect.Effect<void, TableDataException | E2, R | R2>
}

const lastRecordTimeout = "5 seconds"

const isSameBookmark = (a: Bookmark, b: Bookmark): boolean =>
  a.mark === b.mark && Positions.changes(a.positions, b.positions).next().done === true

export const makeConsumer = <A, E, R, RS, EP, RP>(
  table: ExtendedTable,
  options: CommonOptions<A, E, R, RS, EP, RP>
): TableEffect<Consumer<E | EP, R | RS | RP>> =>
  Effect.gen(function* () {
    const steps = table?.[stepsOf]
    if (!steps) return yield* check.invalid("the table must be one that `open` or `makeTable` gave")
    const { start, batchSize, batchWindow, shutdownTimeout, policies } = yield* toSettings(options)
    const { name, handle, where, shard } = options
    const tags = { table: steps.name, consumer: name }
    const onFailure = (cause: Cause.Cause<unknown>): Effect.Effect<void> => recordFailure(tags, cause)
    const origin = yield* Effect.onError(steps.originOf({ where, shard }), onFailure)
    const decoder = yield* Effect.onError(
      makeRowDecoder(options.schema, table.schema, origin.table),
      onFailure
    )

    const runWith = (monitor: Monitor): Run<E | EP, R | RS | RP> => ({
      committing: monitor.committing,
      consume: (stored, deliver) => {
        /** Absent while a batch has been handled and may or may not be recorded. */
        let recorded: Point | undefined

        const handleBatch = Effect.fnUntraced(function* (batch: Arr.NonEmptyReadonlyArray<Part<A>>) {
          const last = Arr.lastNonEmpty(batch).point
          const { cursor } = last
          const rows = batch.flatMap((part) => part.rows)
          const problems = batch.map((part) => part.problems).filter(Arr.isNonEmptyReadonlyArray)
          const caughtUp = monitor.isCaughtUp() || batch.some(({ kind }) => kind === "CaughtUp")
          const handled = { rows: rows.length, badRows: sumOf(batch, (part) => part.badRows), caughtUp }
          if (rows.length + problems.length === 0 && recorded && isSameBookmark(recorded.cursor, cursor))
            return yield* monitor.recordBatch(handled)
          if (cursor.ambiguousId !== undefined) {
            const refuse = errorsOf("resume", { table: origin.table })
            return yield* refuse("InvalidCheckpoint", `the cursor ${ambiguity(cursor.ambiguousId)}`)
          }
          const sources = batch.flatMap(({ source }) => (source?.rows ? [source] : []))
          const work = Effect.gen(function* () {
            for (const some of problems) yield* applyPolicy(name, policies, some)
            if (rows.length > 0)
              yield* Effect.suspend(() => handle(rows, { sources, caughtUp, cursor })).pipe(
                withSpan("Consumer.handle", { ...tags, rows: rows.length })
              )
            recorded = undefined
          })
          const delivery = Effect.flatMap(deliver(work, cursor), () => {
            recorded = last
            return monitor.recordBatch(handled)
          })
          yield* withGracePeriod(delivery, shutdownTimeout, onFailure)
        })

        /** Stores the locations that this run has seen and not got to, so that the next can tell if they go. */
        const recordSightings = Effect.suspend(() => {
          if (!recorded) return Effect.void
          const cursor = recorded.withSightings(recorded.cursor)
          if (cursor.ambiguousId !== undefined || isSameBookmark(recorded.cursor, cursor)) return Effect.void
          return Effect.interruptible(deliver(Effect.void, cursor)).pipe(
            Effect.timeout(lastRecordTimeout),
            Effect.ignore
          )
        })

        const from = Option.getOrElse(stored, () => (start === "now" ? start : undefined))
        const policy = {
          hasCursors: true,
          retracts: false,
          skipsReplaced: policies.onReplaced === "skip",
          survivesLosses: true,
          consumer: { name, lag: monitor.tracker }
        }
        const scan = steps.read({ columns: decoder.columns, where, shard, from }, policy, batchSize)
        const parts = toParts(scan, origin.table, decoder, policies)
        return Effect.onError(
          forEachBatch(parts, { size: batchSize, window: batchWindow }, handleBatch),
          () => recordSightings
        )
      }
    })

    return {
      origin,
      onFailure,
      commonStart: commonStartOf(steps, { where, shard }, start),
      start: Effect.map(makeMonitor(steps.name, name), runWith)
    }
  })
