/** A PostgreSQL table as a static or live table, read in the order of a key. It needs PostgreSQL 13 or later. */
import { warnOfUnknownOptions } from "@millrace/shared"
import {
  type SubscriptionAggregator,
  type Table,
  type TableDataException,
  TableDataService,
  type TableDataServiceBackend,
  type TableLocation
} from "@millrace/tables"
import { withSpan } from "@millrace/tables/internal"
import type { PgClient } from "@effect/sql-pg/PgClient"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Schedule from "effect/Schedule"
import type * as Scope from "effect/Scope"
import { backendOf } from "./internal/backend.js"
import { makeOpenRelations } from "./internal/openRelations.js"
import { backendOptions, tableOptions } from "./internal/optionNames.js"
import { describeRelation } from "./internal/relation.js"
import { toSettings } from "./internal/settings.js"

/** The location key: the rows that agree in every partition column. Two are equal if their ids are. */
export interface Partition {
  /** Such as `venue="XLON"/day=2001-03-01`, or `all` in a table without partition columns. */
  readonly id: string
  readonly values: TableLocation.Partitions
}

/** How a reader knows that no row will later appear before those it has read. */
export type Writers =
  | {
      /** A column declared `xid8 NOT NULL DEFAULT pg_current_xact_id()`. Any number of writers is then safe. */
      readonly transactionColumn: string
      readonly singleWriter?: undefined
    }
  | {
      /** Promises that rows commit in the order of `orderBy`. A follower misses one that does not. */
      readonly singleWriter: true
      readonly transactionColumn?: undefined
    }

/** How a table is read. Names are taken exactly as given: they are never split or folded to lower case. */
export type BackendOptions = Writers & {
  /** The table's schema. By default the search path finds it. */
  readonly schema?: string | undefined
  /** The column, or columns, that order the rows. They are `NOT NULL` and have a unique index. */
  readonly orderBy: string | ReadonlyArray<string>
  /** Each combination of values in these columns is one location. None by default. */
  readonly partitionBy?: string | ReadonlyArray<string> | undefined
  /** The columns to give after the partition columns. By default all but the transaction column. */
  readonly columns?: ReadonlyArray<string> | undefined
  /** Columns of any type to give as text, as PostgreSQL casts them. */
  readonly asText?: string | ReadonlyArray<string> | undefined
  /** Goes on past a failover, an attached partition or an old cursor. The `InvalidCheckpoint` gives the text. */
  readonly accept?: string | ReadonlyArray<string> | undefined
  /** The pause between polls. One second by default. */
  readonly pollInterval?: Duration.DurationInput | undefined
  /** A channel on which a `NOTIFY` with any payload but an empty one prompts an early poll. */
  readonly notifyChannel?: string | undefined
  /** Whether a static table waits (the default) for committed rows that an older open transaction holds back. */
  readonly heldBack?: "wait" | "omit" | undefined
  /** How long that wait may take, and any statement but one that may read the whole table. One minute by default. */
  readonly timeout?: Duration.DurationInput | undefined
  /** Repeats a statement after a lost connection or a timeout, or while a standby lags. By default it backs off, for five minutes. */
  readonly retry?: Schedule.Schedule<unknown, TableDataException> | undefined
  /** How many of the client's connections are used at once. Four by default. */
  readonly concurrency?: number | undefined
}

/** Options of `open`. */
export type Options = BackendOptions &
  Table.OpenOptions &
  Pick<SubscriptionAggregator.LifecycleOptions, "linger"> & {
    /** The name of the table, without its schema. */
    readonly table: string
  }

/**
 * Opens a table. Its columns are read from the catalogue now, and its partitions are found on first use.
 *
 * @example
 * const outbox = yield* PostgresTable.open({
 *   table: "outbox",
 *   transactionColumn: "tx",
 *   orderBy: "id",
 *   refreshing: true
 * })
 */
export const open = (
  options: Options
): Effect.Effect<Table.Table, TableDataException, Scope.Scope | PgClient> =>
  Effect.gen(function* () {
    yield* warnOfUnknownOptions("PostgresTable.open", options, tableOptions)
    const sources = yield* Effect.flatMap(toSettings(options), makeOpenRelations)
    const { table, refreshing, where, readAheadBytes, movedFrom, linger } = options
    const source = yield* sources.open(table)
    yield* Effect.annotateCurrentSpan("table", source.relation.name)
    const backend = backendOf({ open: () => Effect.succeed(source), get: () => Effect.succeed(source) })
    // Statements are timed one by one, and counting a table has no natural limit.
    const service = yield* TableDataService.make(backend, { timeout: Duration.infinity, linger })
    return yield* service.makeTable(describeRelation(source.relation), {
      refreshing,
      where,
      readAheadBytes,
      movedFrom
    })
  }).pipe(withSpan("PostgresTable.open"))

/** Tables of one signature as a backend whose table keys are their names, for partitioned tables and composites. */
export const makeBackend = (
  options: BackendOptions
): Effect.Effect<
  TableDataServiceBackend.TableDataServiceBackend<string, Partition>,
  TableDataException,
  Scope.Scope | PgClient
> =>
  warnOfUnknownOptions("PostgresTable.makeBackend", options, backendOptions).pipe(
    Effect.zipRight(toSettings(options)),
    Effect.flatMap(makeOpenRelations),
    Effect.map(backendOf)
  )
