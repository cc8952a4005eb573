/**
 * What became of the rows before a mark, in a table whose files have changed since. TRUNCATE, VACUUM FULL and
 * ALTER TABLE all give a table new files, so the rows and the catalogue have to tell them apart.
 */
import type { TableDataServiceBackend } from "@millrace/tables"
import type { TableEffect } from "@millrace/tables/internal"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import { isSince, treeOf } from "./catalogue.js"
import { requireAccepted } from "./history.js"
import type { Mark } from "./Mark.js"
import { query, type Target } from "./query.js"
import { indexOrder, Parameters } from "./sql.js"

const operation = "resume"

const Changes = Schema.Struct({
  /** The partitions that have joined the table, each with the SQL that holds for its rows. */
  attached: Schema.Array(Schema.Struct({ name: Schema.String, bounds: Schema.NullOr(Schema.String) })),
  /** Whether all files of the table are new. */
  isRenewed: Schema.Boolean,
  /** Whether it has no statistics, as TRUNCATE leaves it, and no ALTER TABLE explains that. */
  looksTruncated: Schema.Boolean
})
const parseChanges = Schema.decodeUnknownSync(Schema.parseJson(Changes))

const changesSince = (target: Target, { server, storage }: Mark): TableEffect<typeof Changes.Type> => {
  const parameters = new Parameters(target.source.relation)
  const table = parameters.table()
  const since = `${parameters.bind(String(server.xmin))}::xid8`
  const text = `json_build_object(
    'attached', ARRAY(
      SELECT json_build_object('name', relid::regclass::text, 'bounds', pg_get_partition_constraintdef(relid))
      FROM ${treeOf(table)} JOIN pg_inherits i ON i.inhrelid = relid
      WHERE relid <> ${table} AND ${isSince("i.xmin", since)}
        AND i.xmin::text <> ALL (${parameters.bind(storage.attachedBy)}::text[])),
    'isRenewed', coalesce(bool_and(c.relfilenode <> c.oid AND ${isSince("c.xmin", since)}), false),
    'looksTruncated', coalesce(bool_and(c.reltuples < 0), false) AND NOT EXISTS (
      SELECT FROM pg_attribute a WHERE a.attrelid = ${table} AND ${isSince("a.xmin", since)}))::text
    FROM ${treeOf(table)} JOIN pg_class c ON c.oid = relid WHERE c.relkind = 'r'`
  return Effect.map(query(target, { operation, text, parameters }), ({ row }) => parseChanges(row[0]))
}

/** Whether a row up to the mark meets a condition. */
const hasRow = (
  target: Target,
  { key }: Mark,
  condition: (parameters: Parameters) => string
): TableEffect<boolean> => {
  const { source, partition } = target
  const parameters = new Parameters(source.relation)
  const text = `(SELECT 'found' ${parameters.rows(partition.cells, { upTo: key })} AND (${condition(parameters)})
    ${indexOrder(source.relation)} LIMIT 1)`
  return Effect.map(
    query(target, { operation, text, parameters, mayTakeLong: true }),
    ({ row }) => row[0] !== null
  )
}

/** VACUUM FULL keeps the writer of each row, and ALTER TABLE becomes it. After TRUNCATE no writer is older. */
const predatesFiles = (parameters: Parameters): string => {
  const table = parameters.table()
  return `age(t.xmin) NOT BETWEEN 0 AND (SELECT min(age(c.xmin)) FROM ${treeOf(table)} JOIN pg_class c ON c.oid = relid)
    OR t.xmin::text IN (SELECT a.xmin::text FROM pg_attribute a WHERE a.attrelid = ${table})`
}

/**
 * Whether the rows up to the mark were all inserted into the new files. An UPDATE gives a row a new writer too, but
 * leaves the first slot of the file dead.
 */
const hasNewWriters = (target: Target, after: Mark, looksTruncated: boolean): TableEffect<boolean> =>
  Effect.gen(function* () {
    if (yield* hasRow(target, after, predatesFiles)) return false
    if (looksTruncated) return true
    const { source } = target
    const parameters = new Parameters(source.relation)
    const text = `EXISTS (
      SELECT FROM ${source.relation.name} t WHERE t.ctid = '(0,1)' AND NOT (${predatesFiles(parameters)}))::text`
    const { row } = yield* query(target, { operation, text, parameters })
    return row[0] === "true"
  })

/** Says if the rows up to `after` are gone as of `upTo`. It fails if a partition has brought rows among them. */
export const fateOfEarlierRows = (
  target: Target,
  after: Mark,
  upTo: Mark
): TableEffect<TableDataServiceBackend.MarkedSegment["earlierRows"]> =>
  Effect.gen(function* () {
    const { relation, settings } = target.source
    const isRecreated = after.storage.oid !== upTo.storage.oid
    const { attached, isRenewed, looksTruncated } = yield* changesSince(target, after)

    // Without a transaction column keys can start over, so rows before the mark may be new ones.
    const isRefilled =
      !relation.transaction &&
      (isRecreated ||
        (isRenewed &&
          (relation.canSeeWriters ? yield* hasNewWriters(target, after, looksTruncated) : looksTruncated)))
    if (!(yield* hasRow(target, after, () => "true"))) {
      // An outbox that was emptied by DELETE and then rewritten has lost nothing.
      return upTo.key && (isRecreated || (isRenewed && looksTruncated)) ? "replaced" : "removed"
    }
    if (isRefilled) return "replaced"
    for (const { name, bounds } of isRecreated ? [] : attached) {
      if (!(yield* hasRow(target, after, () => bounds ?? "true"))) continue
      const why = `the partition ${name} was attached with rows that lie before the cursor`
      yield* requireAccepted(settings, `partition ${name}`, why, "without those rows")
    }
    return undefined
  })
