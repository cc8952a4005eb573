import { isCount } from "@millrace/shared"
import type { RecordBatch, Schema, Vector } from "apache-arrow"
import type * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { fromCallbacks } from "./internal/backend/callbacks.js"
import type { Descriptor, ReadRequest } from "./TableLocation.js"

/** The columns of a table. One that is in both parts must have the same type in both. */
export interface TableSchema {
  readonly columns: Schema
  readonly partitions?: Schema | undefined
}

/** One location of a table, with a value for each partition column. */
export interface Location<out L> extends Descriptor<L> {
  /** The row count as of this listing, which makes a static table a consistent cut. It runs only when needed. */
  readonly size?: Effect.Effect<number, unknown> | undefined
  /** For a backend with marks: the location's end as of this listing, which saves asking for it. */
  readonly end?: string | undefined
}

/** One change of a table's locations. Removals apply first, so a key in both lists is replaced. */
export interface LocationChange<out L> {
  readonly added?: ReadonlyArray<Location<L>> | undefined
  readonly removed?: ReadonlyArray<L> | undefined
}

/** Which content of a location a read is about. */
export interface Versioned {
  /** The version that was listed, if it had one. A backend that no longer has it fails with `FileChanged`. */
  readonly version?: string | undefined
}

/** Asks for one column from row `offset` on: at least `minRows` values and at most `maxRows`. */
export interface ColumnRequest extends Versioned {
  readonly column: string
  readonly offset: number
  readonly minRows: number
  readonly maxRows: number
}

/** A run of rows that a backend reads as one unit, such as a Parquet row group. */
export interface Segment<out E = unknown, out A = RecordBatch> {
  /** The first row, counted from zero within the location. */
  readonly offset: number
  readonly rows: number
  /** About how much memory `fetch` takes and holds; read-ahead is bounded by the sum. */
  readonly bytes: number
  /**
   * Does the I/O, perhaps ahead of the reader. The inner effect decodes, once the reader wants the rows.
   * A backend that was told to pass over damaged data reports it, and gives "skipped".
   */
  readonly fetch: Effect.Effect<Effect.Effect<A, E>, E>
}

/** Asks for the next rows of a location, by marks. A mark is any text by which the backend names a point in it. */
export interface MarkedRequest extends Versioned {
  /** There may be none, when only partition columns are wanted. */
  readonly columns: ReadonlyArray<string>
  /** The mark of the last segment given. Absent at the start, and for a cursor that has only counted rows. */
  readonly after: string | undefined
  /** Without `after`: how many rows to pass over. If that count cannot be trusted, fail with `InvalidCheckpoint`. */
  readonly offset: number
  /** With an `offset` from a cursor: the version in which those rows were counted, if it is not `version`. */
  readonly countedIn?: string | undefined
  /** An end that the backend gave. It may lie before `after`, if the cursor comes from elsewhere. */
  readonly upTo: string
  /** The most rows that the reader would like in a segment, as a consumer's `batchSize` says. */
  readonly maxRows?: number | undefined
}

/** A run of rows that ends at a mark. How many they are need not be known before they are read. */
export interface MarkedSegment extends Pick<Segment<unknown, RecordBatch | "skipped">, "bytes" | "fetch"> {
  /** Cursors store it, so it must mean the same to every later process. */
  readonly mark: string
  /**
   * Says that all rows before this segment are gone, as after a truncation. "lost" says that some went before they
   * were read. Streams report the removal just before this segment's rows.
   */
  readonly earlierRows?: "removed" | "replaced" | "lost" | undefined
  /** Says that no rows follow before `upTo`, though this segment has another mark. */
  readonly isLast?: boolean | undefined
}

/** One commit in the log of a table, or its whole content. Its locations never grow, and are read in this order. */
export interface LoggedChange<out L> {
  readonly removed?: ReadonlyArray<Location<L>> | undefined
  /** New locations for rows that the table had before, as after a compaction. Only `updates` reads them. */
  readonly rewritten?: ReadonlyArray<Location<L>> | undefined
  readonly added?: ReadonlyArray<Location<L>> | undefined
  /** Set if rows were deleted or altered: the description of the error that `rows` and consumers then get. */
  readonly deletion?: string | undefined
  /** The point after this change. Asked again for what follows one mark, a backend gives the same change. */
  readonly mark: string
}

/**
 * A store of tables, with table keys `T` and location keys `L`. Rows are only ever appended to a location.
 *
 * An operation may fail with anything. A `TableDataException` keeps its reason; all else becomes
 * `BackendFailed`. To a live table, `LocationRemoved` and `FileChanged` mean that the location was
 * deleted or replaced, and that the location subscription will say so.
 */
export type TableDataServiceBackend<T, L> = Operations<T, L> &
  (Required<Pick<Operations<T, L>, "columnValues">> | Required<Pick<Operations<T, L>, "readColumns">>)

/** The operations of a backend. It needs `columnValues` or `readColumns`; without the subscriptions, it is polled. */
export interface Operations<in T, in out L> {
  readonly tableSchema: (table: T) => Effect.Effect<TableSchema, unknown>
  readonly tableLocations: (table: T) => Stream.Stream<Location<L>, unknown>
  readonly tableLocationSize: (table: T, location: L) => Effect.Effect<number, unknown>
  /** Values of one column, of its declared type. They are read in pages, which the service caches. */
  readonly columnValues?: (table: T, location: L, request: ColumnRequest) => Effect.Effect<Vector, unknown>
  /**
   * Several columns at once, in the backend's own units and past the page cache. The segments are in
   * order and cover the rows asked for; the first and last may reach beyond them.
   */
  readonly readColumns?: (
    table: T,
    location: L,
    request: ReadRequest & Versioned
  ) => Effect.Effect<ReadonlyArray<Segment<unknown, RecordBatch | "skipped">>, unknown>
  /** First all present locations as one change, even if there are none, and then each later change. */
  readonly subscribeToTableLocations?: (table: T) => Stream.Stream<LocationChange<L>, unknown>
  /** First the present size, and then each later one. */
  readonly subscribeToTableLocationSize?: (table: T, location: L) => Stream.Stream<number, unknown>
  /**
   * For subscriptions that may lag, as when they poll: looks at the store now, and ends once the location
   * subscription has given what it found. `NotFound` says that the whole table is away, and is waited for.
   */
  readonly refreshSubscriptions?: (table: T) => Effect.Effect<void, unknown>

  /**
   * With `tableLocationEnd`, streams read by marks and count nothing. It gives some of the next segments, in order,
   * and is asked again until the last has the mark `upTo` or it gives none.
   */
  readonly readAfter?: (
    table: T,
    location: L,
    request: MarkedRequest
  ) => Effect.Effect<ReadonlyArray<MarkedSegment>, unknown>
  /** The mark after the present rows. */
  readonly tableLocationEnd?: (table: T, location: L) => Effect.Effect<string, unknown>
  /** First the present end, and then each later one. Without it, the end is polled. */
  readonly subscribeToTableLocationEnd?: (table: T, location: L) => Stream.Stream<string, unknown>
  /** For a store that may lag: ends once it has come as far as the marks of a cursor, so that no location seems gone. */
  readonly awaitMarks?: (table: T, marks: ReadonlyArray<string>) => Effect.Effect<void, unknown>

  /**
   * With `tableEnd`, streams follow the table's log instead of its listing, and a cursor that has caught up is one
   * mark. It gives the changes after a mark, or from the start, up to an end that it gave. The change after a mark
   * must always be the same, so a log that starts with a snapshot first gives an empty change whose mark names it.
   */
  readonly changesAfter?: (
    table: T,
    request: { readonly after: string | undefined; readonly upTo: string }
  ) => Stream.Stream<LoggedChange<L>, unknown>
  /** The mark after the latest change. It is polled. */
  readonly tableEnd?: (table: T) => Effect.Effect<string, unknown>
}

/**
 * A subscription in callback style. It calls `onValue` for what exists, then `onReady`, then `onValue` for each
 * change; or `onFailure` at any time. It may call them at once or later, and gives the function that cancels it,
 * or an object with that function as `unsubscribe`.
 */
export type Subscribe<out A> = (
  onValue: (value: A) => void,
  onReady: () => void,
  onFailure: (error: unknown) => void
) => (() => unknown) | { readonly unsubscribe: () => unknown } | void

/**
 * A `subscribeToTableLocations` from callbacks.
 *
 * @example
 * const subscribeToTableLocations = (table: string) =>
 *   TableDataServiceBackend.locationSubscription<string>((onLocation, onReady, onFailure) =>
 *     store.watchDays(table, (day) => onLocation({ key: day, partitions: { day } }), onReady, onFailure)
 *   )
 */
export const locationSubscription = <L>(
  subscribe: Subscribe<Location<L>>
): Stream.Stream<LocationChange<L>, unknown> =>
  Stream.map(
    fromCallbacks(
      subscribe,
      (): Array<Location<L>> => [],
      (pending, location) => (pending.push(location), pending)
    ),
    (added) => ({ added })
  )

/**
 * A `subscribeToTableLocationSize` from callbacks. A location that has given no size by `onReady` is empty.
 *
 * @example
 * const subscribeToTableLocationSize = (table: string, day: string) =>
 *   TableDataServiceBackend.sizeSubscription((onSize, onReady, onFailure) =>
 *     store.watchSize(table, day, onSize, onReady, onFailure)
 *   )
 */
export const sizeSubscription = (subscribe: Subscribe<number>): Stream.Stream<number, unknown> =>
  // Sizes merge to the largest. A value that is not a row count is kept, so that the service refuses it.
  fromCallbacks(
    subscribe,
    () => 0,
    (largest, size) => (isCount(size) && !(size > largest) ? largest : size)
  )

/**
 * A `tableLocations` from callbacks. It ends at `onReady`.
 *
 * @example
 * const tableLocations = (table: string) =>
 *   TableDataServiceBackend.locationListing<string>((onLocation, onReady, onFailure) =>
 *     store.listDays(table, (day) => onLocation({ key: day, partitions: { day } }), onReady, onFailure)
 *   )
 */
export const locationListing = <L>(list: Subscribe<Location<L>>): Stream.Stream<Location<L>, unknown> =>
  locationSubscription<L>((onLocation, onReady, onFailure) => {
    let isReady = false
    const end = (): void => {
      isReady = true
      onReady()
    }
    return list((location) => (isReady ? undefined : onLocation(location)), end, onFailure)
  }).pipe(
    Stream.take(1),
    Stream.mapConcat(({ added = [] }) => added)
  )
