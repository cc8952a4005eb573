/** Cuts the next rows of a partition into pages by their keys, and reads the rows between two keys. */
import { makeBatch, ValueError } from "@millrace/arrow"
import { errorsOf, type RowFilter, type TableEffect } from "@millrace/tables/internal"
import { type Data, type RecordBatch, Schema } from "apache-arrow"
import * as Effect from "effect/Effect"
import { parseCells, parseRows, send } from "./cells.js"
import { toCondition } from "./filter.js"
import { query, type Target } from "./query.js"
import { type Column, columnChanged } from "./relation.js"
import { alias, aliasKey, indexOrder, type Key, type KeyRange, Parameters, toKey } from "./sql.js"

const operation = "read"

export interface Page extends KeyRange {
  readonly upTo: Key
  /** The place of its first row in the partition, if that is known. */
  readonly offset: number | undefined
  /** As of the plan. Rows may be deleted before they are fetched. */
  readonly rows: number
  readonly bytes: number
}

/** About how much one statement reads. */
const pageBytes = 2 * 2 ** 20

/** SQL for about how many bytes a row has. It is at least 128, which limits the rows of a page. */
const weightOf = (columns: ReadonlyArray<Column>): string => {
  const measured = columns.flatMap(({ type, sql }) =>
    type.measure ? `coalesce(${type.measure(sql)}, 0)` : []
  )
  const fixed = Math.max(128, 12 * columns.length)
  return `least(${[`${fixed}::int8`, ...measured].join(" + ")}, ${2 ** 30})::int4`
}

/** As a subquery a limit is hidden from the planner, which then walks the index and does not sort on a bad guess. */
const limitTo = (parameters: Parameters, rows: number): string =>
  `LIMIT (SELECT ${parameters.bind(rows)}::int8)`

/** The pages of the first `rows` rows in a range, which starts at `offset` in its partition. */
export const planPages = (
  target: Target,
  columns: ReadonlyArray<Column>,
  range: KeyRange & Pick<Page, "offset" | "rows">
): TableEffect<ReadonlyArray<Page>> => {
  const {
    source: { relation },
    partition
  } = target
  const parameters = new Parameters(relation)
  const keys = aliasKey(relation)
  const text = `${[send("array_agg(place)"), send("array_agg(total)"), ...keys.arrays].join(", ")}
    FROM (
      SELECT *, row_number() OVER w AS place, sum(weight) OVER w AS total, lead(false, 1, true) OVER w AS is_last
      FROM (
        SELECT ${keys.definitions.join(", ")}, ${weightOf(columns)} AS weight
        ${parameters.rows(partition.cells, range)} ${indexOrder(relation)} ${limitTo(parameters, range.rows)}
      ) weighed
      WINDOW w AS (ORDER BY ${keys.names.join(", ")} ROWS UNBOUNDED PRECEDING)
    ) numbered
    WHERE is_last OR total / ${pageBytes} > (total - weight) / ${pageBytes}`
  return Effect.map(query(target, { operation, text, parameters }), ({ row }) => {
    let before = { key: range.after, rows: 0, bytes: 0 }
    return parseRows(row).map(([place, total, ...key]) => {
      const start = before
      const end = {
        key: toKey(key),
        rows: Number(place?.readBigInt64BE()),
        bytes: Number(total?.readBigInt64BE())
      }
      before = end
      const offset = range.offset === undefined ? undefined : range.offset + start.rows
      return {
        after: start.key,
        upTo: end.key,
        offset,
        rows: end.rows - start.rows,
        bytes: end.bytes - start.bytes
      }
    })
  })
}

const decodeColumn = (
  column: Column,
  sent: string | null | undefined,
  offset: number | undefined
): TableEffect<Data> =>
  Effect.suspend(() => {
    const cells = parseCells(sent)
    const hasStrayNull = !column.field.nullable && cells.lengths.includes(-1)
    if ((sent && cells.oid !== column.type.wire.oid) || hasStrayNull) return columnChanged(operation, column)
    try {
      return Effect.succeed(column.type.decode(cells))
    } catch (error) {
      if (!(error instanceof ValueError)) throw error
      return errorsOf(operation)(
        "InvalidData",
        `${error.message}; name the column in \`asText\` to read it`,
        {
          column: column.field.name,
          row: offset === undefined ? undefined : offset + error.index
        }
      )
    }
  })

/** Fetches the rows that a page has now, less some that `filter` rules out, and gives the effect that decodes them. */
export const fetchPage = (
  target: Target,
  columns: ReadonlyArray<Column>,
  page: Page,
  filter: RowFilter = [],
  limit = page.rows + 1
): TableEffect<TableEffect<RecordBatch>> =>
  Effect.gen(function* () {
    const { source, partition } = target
    const parameters = new Parameters(source.relation)
    const values = alias("c", columns, { only: "is_match" })
    // Not in a WHERE, which would let one statement run on through any number of rows that do not match.
    const isMatch = toCondition(parameters, columns, filter)
    // An index scan stops only on a key's first column, so the limit ends it, and the upper key is applied later.
    const isInPage = parameters.compare("<=", page.upTo)
    const text = `${["count(*)::text", "count(*) FILTER (WHERE is_match)::text", ...values.arrays].join(", ")}
      FROM (
        SELECT ${[`${isInPage} AS is_in_page`, `${isMatch} AS is_match`, ...values.definitions].join(", ")}
        ${parameters.rows(partition.cells, { after: page.after, upTo: page.upTo.slice(0, 1) })} ${indexOrder(source.relation)}
        ${limitTo(parameters, limit)}
      ) page WHERE is_in_page`
    const { row } = yield* query(target, { operation, text, parameters })
    const [rows, matches] = [Number(row[0]), Number(row[1])]
    // More than were planned, as when a partition has just been attached.
    if (rows === limit) return yield* fetchPage(target, columns, page, filter, 2 * limit)
    const offset = matches === rows ? page.offset : undefined
    const schema = new Schema(columns.map(({ field }) => field))
    return Effect.map(
      Effect.forEach(columns, (column, place) => decodeColumn(column, row[place + 2], offset)),
      (data) => makeBatch(schema, matches, data)
    )
  })
