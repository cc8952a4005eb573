import type { TypeId } from "./internal/cursor.js"

/** How far a stream had come in each location. It is immutable, and cheap to keep. */
export interface Cursor {
  readonly [TypeId]: typeof TypeId
  /** The table that it belongs to. */
  readonly table: string
  /** The `where` and `shard` that it belongs to, as text. */
  readonly selection: string
}
