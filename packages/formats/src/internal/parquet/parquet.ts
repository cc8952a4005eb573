import { at, latin1, sumOf, yieldToEventLoop } from "@millrace/shared"
import * as Effect from "effect/Effect"
import type { FileMetadata, Format } from "../Format.js"
import { attempt, checkLimit, corrupt, incomplete } from "../FormatError.js"
import type { Limits } from "../limits.js"
import { selectColumns } from "../schemas.js"
import { readTail, readWindow, remembering } from "../windows.js"
import { encrypted, type Footer, parseFooter, type RowGroup } from "./footer.js"
import { magicBytes, parquetMagic, statedFooterLength, trailerBytes } from "./framing.js"
import { rowGroupReader } from "./rowGroup.js"
import { type ParquetSchema, schemaOf } from "./schema.js"
import { type Provenance, statisticsOf } from "./statistics.js"

const footerLength = (tail: Uint8Array, size: number, limits: Limits): number => {
  const magic = latin1(tail.subarray(-magicBytes))
  if (magic === "PARE") throw encrypted()
  if (magic !== parquetMagic || size < magicBytes + trailerBytes) {
    throw incomplete("the Parquet file has no footer")
  }
  const length = statedFooterLength(tail)
  if (length > size - magicBytes - trailerBytes) throw corrupt("the footer's length is more than the file's")
  checkLimit(limits, "maxFooterBytes", length, "the size of the footer")
  return length
}

const checkRowGroup = (group: RowGroup, schema: ParquetSchema, dataEnd: number): void => {
  if (group.chunks.length !== schema.leafCount) {
    throw corrupt(`a row group has ${group.chunks.length} columns, and the schema ${schema.leafCount}`)
  }
  for (const { offset, length, values } of group.chunks) {
    if (group.rows === 0 ? values > 0 : values < group.rows) {
      throw corrupt(`a row group of ${group.rows} rows has a column of ${values} values`)
    }
    if (group.rows > 0 && (offset < magicBytes || offset + length > dataEnd)) {
      throw corrupt("a column chunk lies outside the file's data")
    }
  }
}

const weightOf = ({ chunks }: RowGroup): number =>
  200 + sumOf(chunks, ({ statistics }) => 100 + statistics.length)

/** Apart from the parsing, so that the closure holds no bytes of the file. */
const makeMetadata = (
  schema: ParquetSchema,
  groups: ReadonlyArray<RowGroup>,
  provenance: Provenance,
  limits: Limits
): FileMetadata => ({
  schema: schema.arrow,
  rows: sumOf(groups, (group) => group.rows),
  weight: 500 + schema.ownBytes + sumOf(groups, weightOf),
  groups,
  select: (source, names) =>
    selectColumns(source, schema.columns, names, (columns) =>
      rowGroupReader(source, limits, columns, groups)
    ),
  statistics: (group, name) => {
    const column = schema.columns.get(name)
    const chunk = column && at(groups, group).chunks[column.firstLeaf]
    return column && chunk ? statisticsOf(column, chunk, provenance) : {}
  },
  readAs:
    schema.readAs && ((wanted) => makeMetadata(schema.readAs?.(wanted) ?? schema, groups, provenance, limits))
})

/** A footer of this size has a thousand columns or row groups, and each step on it takes a turn of the event loop. */
const largeFooterBytes = 2 ** 17

const metadataOf = (footer: Footer, dataEnd: number, limits: Limits): FileMetadata => {
  const schema = schemaOf(footer, limits)
  for (const group of footer.rowGroups) checkRowGroup(group, schema, dataEnd)
  const filled = footer.rowGroups.filter((group) => group.rows > 0)
  const { columnOrders, createdBy } = footer
  return makeMetadata(schema, filled, { columnOrders, createdBy }, limits)
}

export const parquet: Format = {
  extension: /\.(?:(?:parquet|parq|pq)(?:\.(?:snappy|gzip|gz|zstd|zst|lz4|brotli))?|c\d{3})$/i,
  // An encrypted file is refused once its footer is there.
  leaders: [parquetMagic, "PARE"],
  trailer: parquetMagic,
  grows: false,
  inspect: (source, limits) =>
    Effect.gen(function* () {
      const tail = yield* readTail(source)
      const length = yield* attempt(source.uri, "inspect", () =>
        footerLength(tail.bytes, source.size, limits)
      )
      const dataEnd = source.size - trailerBytes - length
      const { bytes } = yield* readWindow(remembering(source, tail), dataEnd, length)
      const step = <A>(work: () => A) => {
        const result = attempt(source.uri, "inspect", work)
        return length < largeFooterBytes ? result : Effect.zipLeft(result, yieldToEventLoop)
      }
      const footer = yield* step(() => parseFooter(bytes, dataEnd))
      return yield* step(() => metadataOf(footer, dataEnd, limits))
    })
}
