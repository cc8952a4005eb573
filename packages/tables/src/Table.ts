import type { DataType, RecordBatch, Schema } from "apache-arrow"
import type * as DateTime from "effect/DateTime"
import type * as Duration from "effect/Duration"
import type * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import type * as Option from "effect/Option"
import type * as Stream from "effect/Stream"
import type { Cursor } from "./Cursor.js"
import { compileEntry } from "./internal/filter/Condition.js"
import type { PartitionValue } from "./PartitionValue.js"
import type { RowSchema } from "./RowSchema.js"
import type { TableDataException } from "./TableDataException.js"
import type { Partitions } from "./TableLocation.js"

/**
 * The rows of a dataset or a backend. A static table's streams end. A refreshing table's streams
 * give the present rows and then follow. Each stream reads at its own pace.
 */
export interface Table {
  /** Partition columns first. */
  readonly schema: Schema
  /** The names of the partition columns. */
  readonly partitionColumns: ReadonlyArray<string>
  readonly refreshing: boolean
  /** How many rows there are now. */
  readonly size: Effect.Effect<number, TableDataException>
  /** Fails if a location is replaced after some of its rows were given, or removed before all were. */
  readonly batches: (options?: ReadOptions) => Stream.Stream<RecordBatch, TableDataException>
  /** As `batches`, decoded by a struct schema. Reads only the columns that the schema names. */
  readonly rows: <A, R = never>(
    rowSchema: RowSchema<A, R>,
    options?: Omit<ReadOptions, "columns">
  ) => Stream.Stream<A, TableDataException, R>
  /** Rows with their origin and a cursor, and removals too. */
  readonly updates: (options?: ReadOptions) => Stream.Stream<Update, TableDataException>
  /**
   * As `updates`, with rows decoded as by `rows`.
   *
   * @example
   * Stream.runForEach(table.rowUpdates(Flight, { from: yield* checkpoint.load }), (update) => ...)
   */
  readonly rowUpdates: <A, R = never>(
    rowSchema: RowSchema<A, R>,
    options?: Omit<ReadOptions, "columns">
  ) => Stream.Stream<RowUpdate<A>, TableDataException, R>
}

/** Options of a whole table. */
export interface OpenOptions {
  /** Whether the table follows changes. False by default. */
  readonly refreshing?: boolean | undefined
  /** The rows that the table consists of. All by default. */
  readonly where?: Where | undefined
  /** The bound on what each stream fetches ahead; one larger block is still read, alone. 32 MiB by default. */
  readonly readAheadBytes?: number | undefined
  /** The table's earlier name, as in `Cursor.table`. Cursors and checkpoints made under that name are then accepted. */
  readonly movedFrom?: string | undefined
}

/** Options of one stream. */
export interface ReadOptions {
  /** The columns to give, in this order. All by default. */
  readonly columns?: ReadonlyArray<string> | undefined
  /** The rows to give. Its columns need not be among `columns`. */
  readonly where?: Where | undefined
  readonly shard?: Shard | undefined
  /** Where to start: after the update that carried this cursor, or after the present rows. At the start by default. */
  readonly from?: Cursor | Option.Option<Cursor> | "now" | undefined
}

/** A test of one value, which may be null. The column's type decides what else it can be. */
export type Predicate = (value: PartitionValue) => boolean

/** A predicate that may narrow its parameter, as in `(day: string) => …`. TypeScript allows that only of a method. */
type ColumnPredicate = { test(value: PartitionValue): boolean }["test"]

/** What a column is compared with. It is converted to the column's type exactly, or refused. */
export type Value = PartitionValue | Uint8Array | DateTime.DateTime | Duration.Duration

/** Bounds that must all hold. As in SQL, null passes none of them. One that is `undefined` is left out. */
export interface Bounds {
  readonly gt?: NonNullable<Value> | undefined
  readonly gte?: NonNullable<Value> | undefined
  readonly lt?: NonNullable<Value> | undefined
  readonly lte?: NonNullable<Value> | undefined
  /** A value or a list to leave out. `{ ne: null }` leaves out only null. */
  readonly ne?: Value | ReadonlyArray<Value> | undefined
}

/**
 * Selects rows by any columns: each entry is a value, a list of values, bounds or a predicate, and all must hold.
 *
 * @example
 * table.rows(Flight, { where: { day: "2001-03-01", delay: { gte: 60, lt: 600 }, origin: { ne: "JFK" }, tail: null } })
 */
export type Where = Readonly<Record<string, Value | ReadonlyArray<Value> | Bounds | ColumnPredicate>>

/** One entry of a `Where` as a predicate, for a backend that prunes its listing; or why it does not fit `type`. */
export const toPredicate = (type: DataType, entry: Where[string]): Either.Either<Predicate, string> =>
  Either.map(compileEntry(type, entry), ({ test }) => test)

/** One of `count` disjoint shares of the locations. A location's share depends on its id alone. */
export interface Shard {
  /** From zero to `count - 1`. */
  readonly index: number
  readonly count: number
}

/** What happened to a table. */
export type Update = Added | Removed | CaughtUp

/** Rows of one location. */
export interface Added {
  readonly _tag: "Added"
  /** The id of the location; for a dataset, the path of the file below the root. */
  readonly location: string
  readonly partitions: Partitions
  /** The place of the batch's first row within the location. Rows that `where` leaves out count too. */
  readonly offset: number
  readonly batch: RecordBatch
  readonly cursor: Cursor
  /** Set if these rows were given and then `Removed`, and their file has come back. */
  readonly repeated?: true
}

/** As `Update`, with decoded rows. */
export type RowUpdate<A> = (Omit<Added, "batch"> & { readonly rows: ReadonlyArray<A> }) | Removed | CaughtUp

/** The rows added so far under this location are no longer in the table. */
export interface Removed {
  readonly _tag: "Removed"
  readonly location: string
  /** Whether other content took its place, which follows as `Added`. */
  readonly replaced: boolean
  /** Whether it went before this stream had read all of it. */
  readonly unread: boolean
  readonly cursor: Cursor
}

/** Every row that was there when the stream began has been given. It comes once. */
export interface CaughtUp {
  readonly _tag: "CaughtUp"
  readonly cursor: Cursor
}
