/** The statement of a poll: the last settled key of each partition, and the state of the table, in one snapshot. */
import { errorsOf, type TableEffect } from "@millrace/tables/internal"
import * as Arr from "effect/Array"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Schema from "effect/Schema"
import { deletionsOf, isSince, labelsSql, treeOf } from "./catalogue.js"
import { parseRows, send } from "./cells.js"
import type { Server } from "./history.js"
import { findRenamed, kindsOf, Label, labelsOf, positionColumns } from "./kinds.js"
import { lastRowSql, toLastRow } from "./lastRow.js"
import { type Mark, Storage } from "./Mark.js"
import { type StoredPartition, toPartition } from "./partitions.js"
import { query, type Source } from "./query.js"
import { changedColumn, type Column, columnChanged, type Relation } from "./relation.js"
import { alias, aliasKey, horizon, indexOrder, type Key, orderBy, Parameters, settled, toKey } from "./sql.js"

export interface PartitionEnd {
  readonly partition: StoredPartition
  readonly end: Mark
}

export interface Listing {
  readonly server: Server
  /** The end of the whole table. */
  readonly frontier: Mark
  readonly partitions: ReadonlyArray<PartitionEnd>
  /** Changes when rows are deleted. */
  readonly deletions: number
  /** The newest transaction with committed rows, if they have not settled. */
  readonly heldBack: number | undefined
}

const operation = "poll"

const parseState = Schema.decodeUnknownSync(
  Schema.parseJson(
    Schema.Struct({
      storage: Storage,
      deletions: Schema.Number,
      newest: Schema.NullOr(Schema.Number),
      attributes: Schema.Array(
        Schema.Tuple(Schema.String, Schema.Number, Schema.Number, Schema.NullOr(Schema.String))
      ),
      /** For each of `enumsOf`. */
      labels: Schema.Array(Schema.Array(Label))
    })
  )
)

const enumsOf = (relation: Relation): ReadonlyArray<Column> =>
  positionColumns(relation).filter(({ attribute }) => attribute.base.isEnum)

const stateOf = (
  { name, transaction }: Relation,
  table: string,
  enums: ReadonlyArray<Column>
): string => `json_build_object(
  'storage', (
    SELECT json_build_object(
      'oid', ${table}::oid::int8,
      'digest', left(encode(sha256(string_agg(
        concat_ws(':', relid, pg_relation_filenode(relid), i.xmin), ',' ORDER BY relid)::bytea), 'hex'), 12),
      'attachedBy', coalesce(array_agg(DISTINCT i.xmin::text) FILTER (WHERE ${isSince("i.xmin", horizon)}), '{}'))
    FROM ${treeOf(table)} LEFT JOIN pg_inherits i ON i.inhrelid = relid),
  'deletions', ${deletionsOf(table)},
  'newest', ${transaction ? `(SELECT t.${transaction.value}::text::numeric FROM ${name} t ${orderBy([transaction], "DESC")} LIMIT 1)` : "NULL"},
  'labels', json_build_array(${enums.map(({ attribute }) => labelsSql(`${attribute.base.oid}::oid`)).join(", ")}),
  'attributes', ARRAY(
    SELECT json_build_array(attname, atttypid::int8, atttypmod, collname)
    FROM pg_attribute LEFT JOIN pg_collation l ON l.oid = attcollation
    WHERE attrelid = ${table} AND attnum > 0 AND NOT attisdropped))::text`

/**
 * The ways in which a partition can come next before the one in `previous`, nearest first. An index serves
 * neither IS NOT DISTINCT FROM nor a comparison of rows with nulls, so each case of a null has its own.
 */
const predecessors = (relation: Relation, indexed: ReadonlyArray<Column>): ReadonlyArray<string> => {
  const cases = (column: Column, operator: "=" | "<"): Array<string> => {
    const [value, previous] = [`t.${column.value}`, `previous.p${relation.partitions.indexOf(column)}`]
    const afterNull = `${previous} IS NULL AND ${value} ${operator === "=" ? "IS NULL" : "IS NOT NULL"}`
    return [`${value} ${operator} ${previous}`, ...(column.attribute.notNull ? [] : [afterNull])]
  }
  const both = (a: string, b: string): string => `${a} AND ${b}`
  return indexed
    .flatMap((column, level) =>
      indexed
        .slice(0, level)
        .reduce((all, earlier) => Arr.cartesianWith(all, cases(earlier, "="), both), cases(column, "<"))
    )
    .reverse()
}

/** SQL for the last row of each partition that has rows after `after`. */
const lastRows = (parameters: Parameters, after: Key | undefined): string => {
  const { relation } = parameters
  const { name, key, partitions, indexedPartitions } = relation
  const address = relation.canSeeWriters ? ["t.tableoid AS row_table", "t.ctid AS row_place"] : []
  const columns = [...alias("p", partitions).definitions, ...aliasKey(relation).definitions, ...address].join(
    ", "
  )
  const rows = `${columns} FROM ${name} t WHERE ${settled(relation)}${after ? ` AND ${parameters.compare(">", after)}` : ""}`
  if (partitions.length === 0) return `SELECT ${rows} ${orderBy(key, "DESC")} LIMIT 1`
  if (after || !indexedPartitions) {
    // OFFSET keeps the planner from walking the whole of an index that has the outer order.
    const [names, keys] = [alias("p", partitions).names, aliasKey(relation).names]
    return `SELECT DISTINCT ON (${names.join(", ")}) * FROM (SELECT ${rows} OFFSET 0) added
      ORDER BY ${[...names, ...keys].map((name) => `${name} DESC`).join(", ")}`
  }
  // One index lookup for each partition.
  const lastWhere = (condition: string): string =>
    `(SELECT ${rows} AND ${condition} ${indexOrder(relation, "DESC")} LIMIT 1)`
  return `
    WITH RECURSIVE walk AS (
      ${lastWhere("true")}
      UNION ALL
      SELECT next.* FROM walk previous,
        LATERAL (SELECT * FROM (${predecessors(relation, indexedPartitions).map(lastWhere).join(" UNION ALL ")}) cases LIMIT 1) next)
    SELECT * FROM walk`
}

/** Lists the partitions with rows after `after`, or all. It waits for a standby that is behind `seen`. */
export const list = (source: Source, seen?: Mark, after?: Key): TableEffect<Listing> =>
  Effect.gen(function* () {
    const { relation } = source
    const parameters = new Parameters(relation)
    const keys = aliasKey(relation)
    const enums = enumsOf(relation)
    const lastRow = relation.canSeeWriters
      ? `(SELECT ${lastRowSql(relation)} FROM ${relation.name} t
          WHERE t.ctid = newest_first.row_place AND t.tableoid = newest_first.row_table)`
      : "NULL::text"
    const arrays = [send(`array_agg(${lastRow})`), ...keys.arrays, ...alias("p", relation.partitions).arrays]
    const text = `${stateOf(relation, parameters.table(), enums)}, ${arrays.join(", ")}
      FROM (
        SELECT * FROM (${lastRows(parameters, after)}) last_rows
        ORDER BY ${keys.names.map((name) => `${name} DESC`).join(", ")}
      ) newest_first`
    const mayTakeLong = !after && relation.missingIndexes.length > 0 && relation.partitions.length > 0
    const { server, row } = yield* query(
      { source, marks: seen ? [seen] : [] },
      { operation, text, parameters, anyHistory: true, mayTakeLong }
    )
    const { storage, deletions, newest, attributes, labels } = parseState(row[0])

    const changed = changedColumn(relation, attributes) ?? findRenamed(relation, labels.flat())?.column
    if (changed) return yield* columnChanged(operation, changed)
    enums.forEach((column, place) => labels[place]?.forEach(([oid, label]) => column.labels.set(oid, label)))
    if (newest !== null && newest >= server.point.xmax) {
      return yield* errorsOf(operation, { column: relation.transaction?.field.name })(
        "InvalidData",
        `a row names transaction ${newest}, which this server has not reached; was it copied from another?`
      )
    }
    const start: Mark = { kinds: kindsOf(relation), server: server.point, storage }
    const readLastRow = toLastRow(relation, server.point)
    const partitions = yield* Either.all(
      parseRows(row.slice(1)).map(([found, ...cells]) =>
        Either.map(toPartition(relation.partitions, cells.slice(relation.key.length)), (partition) => {
          const key = toKey(cells.slice(0, relation.key.length))
          const last = found ? readLastRow(key, found.toString()) : undefined
          return { partition, end: { ...start, key, last, labels: labelsOf(relation, key, partition.cells) } }
        })
      )
    )
    // A table without partition columns is there even when it is empty.
    const isEmpty = !after && partitions.length === 0 && relation.partitions.length === 0
    return {
      server,
      frontier: partitions[0]?.end ?? { ...start, key: after, last: after && seen?.last },
      partitions: isEmpty ? [{ partition: yield* toPartition([], []), end: start }] : partitions,
      deletions,
      heldBack: newest !== null && newest >= server.point.xmin ? newest : undefined
    }
  })
