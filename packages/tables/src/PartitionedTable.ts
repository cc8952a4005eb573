import type { Schema } from "apache-arrow"
import type * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import type { Table } from "./Table.js"
import type { TableDataException } from "./TableDataException.js"
import type { Partitions } from "./TableLocation.js"

/** One location as a table of its own. Nothing is read until that table is used. */
export interface Constituent<out L> {
  readonly key: L
  readonly partitions: Partitions
  readonly table: Table
}

/** One change of the constituents, each list in key order. */
export interface Update<out L> {
  readonly removed: ReadonlyArray<Constituent<L>>
  readonly added: ReadonlyArray<Constituent<L>>
}

/** A table of tables, one for each location. */
export interface PartitionedTable<out L> {
  /** The schema of every constituent. */
  readonly schema: Schema
  readonly refreshing: boolean
  /** The constituents there are now, in key order. */
  readonly constituents: Effect.Effect<ReadonlyArray<Constituent<L>>, TableDataException>
  /** The present constituents as one update and, if the table is refreshing, each later change. */
  readonly updates: Stream.Stream<Update<L>, TableDataException>
}
