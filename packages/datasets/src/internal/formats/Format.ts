import type { SeekableChannelsProvider } from "@millrace/channels"
import type { TableDataException, TableDataServiceBackend } from "@millrace/tables"
import type { Schema } from "apache-arrow"
import type * as Effect from "effect/Effect"
import type { Limits } from "../limits.js"

/** One version of one file. A format reads through this and nothing else. */
export interface Source {
  readonly uri: string
  readonly size: number
  /** Each call opens the file, so ask for everything at once. Every range comes back whole. */
  readonly read: (
    ranges: ReadonlyArray<SeekableChannelsProvider.ByteRange>
  ) => Effect.Effect<ReadonlyArray<Uint8Array>, TableDataException>
}

/** What a file's metadata says. It holds no channel, so it can be cached. */
export interface FileLayout {
  readonly schema: Schema
  readonly rows: number
  /** About how many bytes this object keeps alive. */
  readonly weight: number
  /**
   * Segments that cover every row in order, none of them empty. Each batch has exactly `columns`, in
   * that order, typed as in `schema`. `columns` is never empty and names only columns of `schema`.
   */
  readonly segments: (
    source: Source,
    columns: ReadonlyArray<string>
  ) => ReadonlyArray<TableDataServiceBackend.Segment<TableDataException>>
  /** For a format that grows: the layout of the same file at a larger size, from the new bytes alone. */
  readonly extend?: (source: Source) => Effect.Effect<FileLayout, TableDataException>
  /** For a format that grows: the bytes after the last whole message. Not zero means cut off, or still being written. */
  readonly trailingBytes?: number
}

/**
 * A file format. A bad file fails with `IncompleteFile` (more bytes could make it whole), `CorruptFile`,
 * `Unsupported` or `LimitExceeded`. Failures of `source.read` pass through unchanged.
 */
export interface Format {
  readonly inspect: (source: Source, limits: Limits) => Effect.Effect<FileLayout, TableDataException>
}
