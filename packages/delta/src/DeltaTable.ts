/** Reads and follows Delta Lake tables, in any store that a channel provider serves. */
import type { SeekableChannelsProvider } from "@millrace/channels"
import type { Limits } from "@millrace/formats"
import type { SubscriptionAggregator, Table, TableDataException } from "@millrace/tables"
import { withSpan } from "@millrace/tables/internal"
import type * as DateTime from "effect/DateTime"
import type * as Duration from "effect/Duration"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { openTable } from "./internal/read/open.js"

type Location = SeekableChannelsProvider.Location
type Provider = SeekableChannelsProvider.SeekableChannelsProvider

/** Options of `open`. */
export interface Options
  extends Omit<Table.OpenOptions, "movedFrom">, Pick<SubscriptionAggregator.LifecycleOptions, "retry"> {
  /** The version whose schema and rows the table has. A live table goes on from there. The latest by default. */
  readonly version?: number | bigint | undefined
  /** In place of `version`: the last one that was committed at or before this time. */
  readonly timestamp?: DateTime.DateTime.Input | undefined
  /** The pause between looks for a new commit. One second by default. */
  readonly pollInterval?: Duration.DurationInput | undefined
  /** Sizes past which a data file is refused. */
  readonly limits?:
    Partial<Pick<Limits, "maxFooterBytes" | "maxRowGroupBytes" | "maxSchemaDepth">> | undefined
  /**
   * Makes `rows`, `batches` and consumers skip a commit that deletes or changes rows, with any rows that it adds.
   * By default they fail there. `updates` always gives such a commit.
   */
  readonly skipChangeCommits?: boolean | undefined
}

/** Options of `openChanges`. */
export interface ChangesOptions extends Omit<Options, "skipChangeCommits"> {
  /** The first commit whose changes are given. Zero by default. */
  readonly startVersion?: number | bigint | undefined
}

/**
 * Opens the directory that holds `_delta_log`. A live table gives its snapshot, and then the new rows of each commit.
 *
 * @example
 * const flights = yield* DeltaTable.open("s3://lake/flights", { refreshing: true })
 * yield* Stream.runForEach(flights.rows(Flight, { where: { delay: { gte: 60 } } }), Console.log)
 */
export const open = (
  location: Location,
  options: Options = {}
): Effect.Effect<Table.Table, TableDataException, Scope.Scope | Provider> =>
  openTable(location, options, "rows").pipe(withSpan("DeltaTable.open"))

/**
 * Opens the change data feed as a table that is only appended to. It has the table's columns, and `_change_type`,
 * `_commit_version` and `_commit_timestamp`.
 *
 * @example
 * const changes = yield* DeltaTable.openChanges("./customers", { refreshing: true, startVersion: 12 })
 * const deleted = changes.rows(Customer, { where: { _change_type: "delete" } })
 */
export const openChanges = (
  location: Location,
  options: ChangesOptions = {}
): Effect.Effect<Table.Table, TableDataException, Scope.Scope | Provider> =>
  openTable(location, options, "changes").pipe(withSpan("DeltaTable.openChanges"))
