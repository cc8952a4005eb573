import { Columns, type TableDataException, type TableDataServiceBackend } from "@millrace/tables"
import type { Data, RecordBatch, Schema } from "apache-arrow"
import * as Effect from "effect/Effect"
import { at, sumOf } from "../../bytes.js"
import type { Limits } from "../../limits.js"
import type { Source } from "../Format.js"
import { attempt, checkLimit, corrupt, inColumn, unsupported } from "../FormatError.js"
import { inTurns } from "../turns.js"
import { Codec } from "./codecs.js"
import { decodeFile } from "./decoder.js"
import { envelope, type Pages } from "./envelope.js"
import { dictionaryExpansion, type Encoded } from "./expansion.js"
import type { Chunk, RowGroup } from "./footer.js"
import { checkPages } from "./pages.js"
import type { Column } from "./schema.js"
import { decodeWideDeltas } from "./wideDeltas.js"

/** The wanted columns of one file. */
export interface Projection {
  readonly source: Source
  readonly limits: Limits
  readonly schema: Schema
  readonly columns: ReadonlyArray<Column>
}

/** A column of one row group, read and checked but not yet decoded. */
interface Fetched {
  readonly column: Column
  readonly chunks: ReadonlyArray<Pages & Encoded>
  readonly bytes: number
}

const sizeOfGroup = "the decoded size of a row group"

const chunksOf = (group: RowGroup, column: Column): ReadonlyArray<Chunk> =>
  group.chunks.slice(column.firstLeaf, column.firstLeaf + column.leaves.length)

const decodedBytes = (
  column: Column,
  chunks: ReadonlyArray<Pick<Chunk, "values" | "uncompressedBytes">>
): number =>
  chunks.reduce(
    (sum, chunk, leaf) => sum + Math.max(chunk.uncompressedBytes, chunk.values * at(column.widths, leaf)),
    0
  )

const checkColumn = (group: RowGroup, column: Column, ranges: ReadonlyArray<Uint8Array>): Fetched => {
  const chunks = chunksOf(group, column).map(({ codec, values }, index) => {
    if (codec === Codec.Lzo) throw unsupported("the column is compressed with LZO, which is not supported")
    const leaf = at(column.leaves, index)
    const bytes = at(ranges, index)
    const pages = checkPages(bytes)
    if (pages.values !== values || (leaf.repeated ? values < group.rows : values !== group.rows)) {
      throw corrupt(
        `the pages hold ${pages.values} values; the footer counts ${values} in ${group.rows} rows`
      )
    }
    // Spelt out, because a spread costs as much here as checking the pages of a small chunk.
    const { uncompressedBytes, dictionary, dataPages } = pages
    return { values, uncompressedBytes, dictionary, dataPages, bytes, leaf, physical: leaf.physical, codec }
  })
  return { column, chunks, bytes: decodedBytes(column, chunks) }
}

const checkColumns = (
  { columns, limits }: Projection,
  group: RowGroup,
  ranges: ReadonlyArray<Uint8Array>
): ReadonlyArray<Fetched> => {
  let next = 0
  const fetched = columns.map((column) =>
    inColumn(column.field.name, () =>
      checkColumn(group, column, ranges.slice(next, (next += column.leaves.length)))
    )
  )
  const bytes = sumOf(fetched, (column) => column.bytes)
  checkLimit(limits, "maxRowGroupBytes", bytes, sizeOfGroup)
  const chunks = fetched.flatMap((column) => column.chunks)
  const expansion = dictionaryExpansion(chunks, limits.maxRowGroupBytes - bytes)
  checkLimit(limits, "maxRowGroupBytes", bytes + expansion, sizeOfGroup)
  return fetched
}

const decodeTogether = (fetched: ReadonlyArray<Fetched>, rows: number): Array<Data> => {
  const columns = fetched.map(({ column }) => column)
  const chunks = fetched.flatMap((column) => column.chunks)
  const fields = columns.map((column) => column.decoded)
  return decodeFile(envelope(columns, rows, chunks), rows, fields).map((data, index) =>
    at(columns, index).restore(data)
  )
}

const decodeAlone = (fetched: Fetched, rows: number): Array<Data> => {
  try {
    return decodeTogether([fetched], rows)
  } catch (thrown) {
    const data = decodeWideDeltas(fetched.column, fetched.chunks, rows)
    if (data === undefined) throw thrown
    return [fetched.column.restore(data)]
  }
}

const decodeColumns = (fetched: ReadonlyArray<Fetched>, rows: number): Array<Data> => {
  if (fetched.length > 1) {
    try {
      return decodeTogether(fetched, rows)
    } catch {
      // The decoder does not say which column it failed on. Taking them one by one does.
    }
  }
  return fetched.flatMap((one) => inColumn(one.column.field.name, () => decodeAlone(one, rows)))
}

const decode = (
  projection: Projection,
  group: RowGroup,
  ranges: ReadonlyArray<Uint8Array>
): Effect.Effect<RecordBatch, TableDataException> => {
  const { uri } = projection.source
  return attempt(uri, "read", () => checkColumns(projection, group, ranges)).pipe(
    Effect.flatMap((fetched) =>
      inTurns(fetched, (some) => attempt(uri, "read", () => decodeColumns(some, group.rows)))
    ),
    Effect.map((children) => Columns.makeBatch(projection.schema, group.rows, children))
  )
}

export const rowGroupSegment = (
  projection: Projection,
  group: RowGroup,
  offset: number
): TableDataServiceBackend.Segment<TableDataException> => {
  const { source, limits, columns } = projection
  const chunks = columns.flatMap((column) => chunksOf(group, column))
  const stored = sumOf(chunks, (chunk) => chunk.length)
  const decoded = sumOf(columns, (column) => decodedBytes(column, chunksOf(group, column)))
  const fetch = attempt(source.uri, "read", () =>
    checkLimit(limits, "maxRowGroupBytes", Math.max(stored, decoded), sizeOfGroup)
  ).pipe(
    Effect.flatMap(() => source.read(chunks)),
    Effect.map((ranges) => decode(projection, group, ranges))
  )
  return { offset, rows: group.rows, bytes: stored + decoded, fetch }
}
