import type { RecordBatch } from "apache-arrow"
import type * as Effect from "effect/Effect"

/** A run of rows that a backend reads as one unit, such as a Parquet row group. */
export interface Segment<out E = unknown> {
  /** The first row, counted from zero within the location. */
  readonly offset: number
  readonly rows: number
  /** About how much memory `fetch` takes and holds; read-ahead is bounded by the sum. */
  readonly bytes: number
  /** Does the I/O, perhaps ahead of the reader. The inner effect decodes, once the reader wants the rows. */
  readonly fetch: Effect.Effect<Effect.Effect<RecordBatch, E>, E>
}
