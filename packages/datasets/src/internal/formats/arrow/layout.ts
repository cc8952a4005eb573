import { Columns, type TableDataException, type TableDataServiceBackend } from "@millrace/tables"
import { Schema } from "apache-arrow"
import * as Effect from "effect/Effect"
import { at, sumOf } from "../../bytes.js"
import type { Limits } from "../../limits.js"
import type { FileLayout } from "../Format.js"
import { attempt } from "../FormatError.js"
import { pick } from "../schemas.js"
import { inTurns } from "../turns.js"
import { rangeOf } from "./body.js"
import { decodeColumn, dictionariesIn, fetchColumns, type Wanted } from "./columns.js"
import type { Batch, Contents } from "./contents.js"
import {
  type DictionaryCache,
  type Encoded,
  loadDictionaries,
  makeDictionaryCache,
  type Reader
} from "./dictionaries.js"
import type { Column } from "./schema.js"
import { spansOf } from "./spans.js"

type Segment = TableDataServiceBackend.Segment<TableDataException>

/** The wanted columns of one file. */
interface Projection {
  readonly reader: Reader
  readonly schema: Schema
  readonly columns: ReadonlyArray<Column>
  readonly encoded: ReadonlyArray<Encoded>
}

const wantedOf = ({ reader, columns }: Projection, batch: Batch): ReadonlyArray<Wanted> => {
  const spans = spansOf(reader.schema.types, batch.header)
  return columns.map(({ field, index }) => ({ name: field.name, span: at(spans, index) }))
}

/** A compressed buffer's full size is stored with it, not in the metadata, so read-ahead goes by a guess. */
const assumedCompressionRatio = 4

const fetchBatch = (projection: Projection, batch: Batch): Segment["fetch"] =>
  Effect.gen(function* () {
    const { source, limits } = projection.reader
    const dictionaries = yield* loadDictionaries(projection.reader, projection.encoded, batch.dictionaries)
    const held = sumOf([...dictionaries.values()], (dictionary) => dictionary.bytes)
    const fetched = yield* fetchColumns(source, limits, wantedOf(projection, batch), held)
    const decoded = inTurns(fetched, (some) =>
      attempt(source.uri, "read", () => some.map((one) => decodeColumn(one, dictionaries)))
    )
    return Effect.map(decoded, (children) =>
      Columns.makeBatch(projection.schema, batch.header.rows, children)
    )
  })

/** Its work is put off until asked for: a follower lists every batch of a long stream, and reads only the last. */
const batchSegment = (projection: Projection, batch: Batch): Segment => ({
  offset: batch.offset,
  rows: batch.header.rows,
  get bytes() {
    const stored = sumOf(wantedOf(projection, batch), ({ span }) => rangeOf(span).length)
    return batch.header.compression === undefined ? stored : stored * (1 + assumedCompressionRatio)
  },
  get fetch() {
    return fetchBatch(projection, batch)
  }
})

/** Without a `cache` of its own, the layout keeps no dictionary beyond the segments that use it. */
export const makeLayout = (
  { schema, batches, dictionaries, rows, weight }: Contents,
  limits: Limits,
  cache?: DictionaryCache
): FileLayout => ({
  schema: schema.arrow,
  rows,
  weight: weight + (cache ? sumOf([...dictionaries.values()], (part) => part.totalBytes) : 0),
  segments: (source, names) => {
    const columns = pick(schema.columns, names)
    const projection = {
      reader: { source, limits, schema, cache: cache ?? makeDictionaryCache() },
      schema: new Schema(columns.map((column) => column.field)),
      columns,
      encoded: columns.flatMap(({ field }) =>
        dictionariesIn(field.type).map((type) => ({ name: field.name, type }))
      )
    }
    return batches.map((batch) => batchSegment(projection, batch))
  }
})
