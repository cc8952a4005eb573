/** What goes by row counts, and so walks the index: sizes, and reads at an offset. */
import type { TableDataException, TableDataServiceBackend, TableLocation } from "@millrace/tables"
import { errorsOf, type TableEffect } from "@millrace/tables/internal"
import * as Effect from "effect/Effect"
import { parseRows } from "./cells.js"
import { fetchPage, planPages } from "./pages.js"
import { query, type Target } from "./query.js"
import type { Column } from "./relation.js"
import { aliasKey, indexOrder, type Key, type KeyRange, Parameters, toKey } from "./sql.js"

export const rowsChanged = (): TableDataException =>
  errorsOf("read")(
    "InvalidatedRegion",
    "rows were deleted, moved or committed out of order after they were counted"
  )

export const countRows = (target: Target, range: KeyRange): TableEffect<number> => {
  const { source, partition } = target
  const parameters = new Parameters(source.relation)
  const text = `count(*)::text ${parameters.rows(partition.cells, range)}`
  return Effect.map(query(target, { operation: "size", text, parameters, mayTakeLong: true }), ({ row }) =>
    Number(row[0])
  )
}

/** The key of the last of the first `rows` rows, if there are so many. */
export const keyAfter = (target: Target, rows: number): TableEffect<Key | undefined> => {
  const { source, partition } = target
  const parameters = new Parameters(source.relation)
  const keys = aliasKey(source.relation)
  const text = `${keys.arrays.join(", ")} FROM (
    SELECT ${keys.definitions.join(", ")} ${parameters.rows(partition.cells, {})}
    ${indexOrder(source.relation)} OFFSET ${parameters.bind(rows - 1)}::int8 LIMIT 1) last_row`
  return Effect.map(
    query(target, { operation: "read", text, parameters, mayTakeLong: true }),
    ({ row }) => parseRows(row).map(toKey)[0]
  )
}

export const readAtOffset = (
  target: Target,
  columns: ReadonlyArray<Column>,
  { offset, rows }: TableLocation.ReadRequest
): TableEffect<ReadonlyArray<TableDataServiceBackend.Segment<TableDataException>>> =>
  Effect.gen(function* () {
    const after = offset === 0 ? undefined : yield* keyAfter(target, offset)
    if (offset > 0 && !after) return yield* rowsChanged()
    const pages = yield* planPages(target, columns, { after, offset, rows })
    return pages.map((page) => ({
      offset: page.offset ?? offset,
      rows: page.rows,
      bytes: page.bytes,
      fetch: Effect.map(
        fetchPage(target, columns, page),
        Effect.filterOrFail((batch) => batch.numRows === page.rows, rowsChanged)
      )
    }))
  })
