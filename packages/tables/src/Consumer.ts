/** Follows a table, hands its rows to a handler, and remembers how far it has come. */
import { warnOfUnknownOptions } from "@millrace/shared"
import type { KeyValueStore } from "@effect/platform/KeyValueStore"
import type * as Cause from "effect/Cause"
import type * as DateTime from "effect/DateTime"
import type * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type { Cursor } from "./Cursor.js"
import { withPacedCommits } from "./internal/consumer/commits.js"
import { makeConsumer } from "./internal/consumer/consumer.js"
import { statusOf } from "./internal/consumer/monitor.js"
import { makeCheckpoint } from "./internal/cursor/checkpoint.js"
import type { TableEffect } from "./internal/errors.js"
import { consumerOptions } from "./internal/optionNames.js"
import { check } from "./internal/options.js"
import type { RowSchema } from "./RowSchema.js"
import type { Shard, Table, Where } from "./Table.js"
import type { TableDataException } from "./TableDataException.js"
import type { Partitions } from "./TableLocation.js"

/** Where some consecutive rows of a batch come from. */
export interface Source {
  /** The id of the location; for a dataset, the path of the file below the root. */
  readonly location: string
  readonly partitions: Partitions
  /** The place of the first row within the location. */
  readonly offset: number
  /** How many rows. Bad rows, and rows that `where` has left out, may lie between them. */
  readonly rows: number
}

/** What a handler is told of its rows. */
export interface Info {
  /** Where the rows come from, in their order. */
  readonly sources: ReadonlyArray<Source>
  /** Whether the rows that were there at the start have all been given, with these or before. */
  readonly caughtUp: boolean
  /** The point after these rows. */
  readonly cursor: Cursor
}

/** What a problem does: end the consumer, be logged and passed over, or be given to a function that may fail. */
export type OnProblem<E = never, R = never> =
  "fail" | "skip" | ((error: TableDataException) => Effect.Effect<unknown, E, R>)

/** The options that every kind of consumer takes. */
export interface CommonOptions<A, E = never, R = never, RS = never, EP = never, RP = never> {
  /** What its cursor is kept under. One consumer runs under a name at a time. */
  readonly name: string
  readonly schema: RowSchema<A, RS>
  /** Called for one batch at a time, and never without rows. If it fails, the consumer ends. */
  readonly handle: (rows: ReadonlyArray<A>, info: Info) => Effect.Effect<unknown, E, R>
  /** The rows to handle, by any columns. To change it, use a new name. */
  readonly where?: Where | undefined
  readonly shard?: Shard | undefined
  /** Where the first run under this name starts. At the start by default. */
  readonly from?: "start" | "now" | undefined
  /** The most rows in a batch. 1,000 by default. A backend with marks can exceed it, since its segments stay whole. */
  readonly batchSize?: number | undefined
  /** How long rows wait for more to fill their batch. Zero by default. */
  readonly batchWindow?: Duration.DurationInput | undefined
  /** How long an interruption waits for the batch in hand to be handled and committed. Zero by default. */
  readonly shutdownTimeout?: Duration.DurationInput | undefined
  /** A row that `schema` does not decode. It is left out, unless this fails. "fail" by default. */
  readonly onBadRow?: OnProblem<EP, RP> | undefined
  /**
   * A location that changed after some of its rows were handled. "skip" does not read those rows again. After a
   * function, which can take the old rows back, the new content is read from its start. "fail" by default.
   */
  readonly onReplaced?: OnProblem<EP, RP> | undefined
  /** A location that was removed before all its rows were handled. "fail" by default. */
  readonly onLost?: OnProblem<EP, RP> | undefined
}

/** Options of `run`. */
export interface Options<A, E = never, R = never, RS = never, EP = never, RP = never> extends CommonOptions<
  A,
  E,
  R,
  RS,
  EP,
  RP
> {
  /** The least pause between commits. One second by default; zero commits after each batch, before the next. */
  readonly commitInterval?: Duration.DurationInput | undefined
  /** Promises that no rival runs under this name, for a bucket or file system that cannot keep rivals apart. */
  readonly singleWriter?: boolean | undefined
}

/**
 * Handles each row at least once: after a crash, only the rows since the last commit come again. It ends when a
 * static table does, and commits once more however it ends. Of two under one name, one fails with `InvalidCheckpoint`.
 *
 * @example
 * const flights = yield* Dataset.open("./flights", { refreshing: true })
 * yield* Consumer.run(flights, { name: "alerts", schema: Flight, handle: (rows) => Console.log(rows) })
 */
export const run = <A, E = never, R = never, RS = never, EP = never, RP = never>(
  table: Table,
  options: Options<A, E, R, RS, EP, RP>
): Effect.Effect<void, TableDataException | E | EP, KeyValueStore | R | RS | RP> =>
  Effect.gen(function* () {
    yield* warnOfUnknownOptions("Consumer.run", options, {
      ...consumerOptions,
      handle: true,
      commitInterval: true,
      singleWriter: true
    })
    const consumer = yield* makeConsumer(table, options)
    const interval = yield* check.duration("commitInterval", options.commitInterval ?? "1 second", "zero")
    const singleWriter = yield* check.choice("singleWriter", options.singleWriter ?? false, [true, false])
    const { committing, consume } = yield* consumer.start
    const checkpoint = yield* makeCheckpoint(options.name, {
      fencing: singleWriter || "required",
      mayRollBack: false
    })
    const from = yield* checkpoint.load
    const store = (cursor: Cursor): TableEffect => committing(checkpoint.commit(cursor))
    yield* withPacedCommits(store, interval, (commit) =>
      consume(from, (work, cursor) =>
        Effect.uninterruptibleMask((restore) => Effect.zipRight(restore(work), commit(cursor)))
      )
    )
  }).pipe(Effect.scoped)

/** What a consumer knows of and has not yet handled. */
export interface Lag {
  /** Files, or other locations, with such rows. */
  readonly locations: number
  /** Those rows that have been counted. A file is not counted until shortly before its turn, so there may be more. */
  readonly rows: number
  /** How long ago this run learned of the oldest of them; or how long a commit has been under way, if that is longer. */
  readonly age: Duration.Duration
}

/** How the consumer of one name is doing in this process. */
export interface Status {
  /** One while it runs; in a cluster, the number of shares that run here. */
  readonly running: number
  /** Whether it runs, and has handled the rows that were there when it started. */
  readonly caughtUp: boolean
  readonly lag: Lag
  readonly lastCommit: Option.Option<DateTime.Utc>
  /** Why a run or a share last failed to read, handle or commit. It stays after a restart. */
  readonly lastFailure: Option.Option<{ readonly time: DateTime.Utc; readonly cause: Cause.Cause<unknown> }>
}

/**
 * The status of the consumer with this name, whether it keeps its cursor in a checkpoint, a database or a Delta
 * table. It does no I/O.
 *
 * @example
 * const { running, lag } = yield* Consumer.status("alerts")
 * const isHealthy = running > 0 && Duration.lessThan(lag.age, "5 minutes")
 */
export const status = (name: string): Effect.Effect<Status> => statusOf(name)
