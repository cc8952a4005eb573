/** A cursor of format 1 counts rows. This turns a count into a key, if the table cannot have lost a row since. */
import { errorsOf, type TableEffect } from "@millrace/tables/internal"
import * as Effect from "effect/Effect"
import { createHash } from "node:crypto"
import { deletionsOf } from "./catalogue.js"
import { parseRows, send } from "./cells.js"
import { keyAfter } from "./counts.js"
import { requireAccepted } from "./history.js"
import type { OpenRelation } from "./openRelations.js"
import { query, type Source, type Target } from "./query.js"
import { alias, indexOrder, type Key, Parameters } from "./sql.js"

/** Whether the server's statistics count as many inserts as the table has rows, and so go back to its start. */
export const statisticsCountAllRows = (source: Source): TableEffect<boolean> => {
  const parameters = new Parameters(source.relation)
  const text = `(count(*) = pg_stat_get_tuples_inserted(${parameters.table()}))::text FROM ${source.relation.name}`
  return Effect.map(
    query({ source, marks: [] }, { operation: "resume", text, parameters, mayTakeLong: true }),
    ({ row }) => row[0] === "true"
  )
}

/**
 * SQL for whether the statistics of the table `c` are as old as the cluster, whose id begins with the time of its
 * creation. A reset is dated in the database's statistics, and a crash in the archiver's.
 */
const statisticsWereNeverLost = `current_setting('track_counts')::bool
  AND c.reltuples <= pg_stat_get_tuples_inserted(c.oid)
  AND (SELECT stats_reset IS NULL FROM pg_stat_database WHERE datname = current_database())
  AND (SELECT stats_reset FROM pg_stat_archiver) < to_timestamp(((pg_control_system()).system_identifier >> 32) + 30)`

type CountedTarget = Target & { readonly source: OpenRelation }

/** Why the first rows of a partition may not be those that were counted. `version` is a digest of the first row. */
const doubtOfCount = (target: CountedTarget, version: string | undefined): TableEffect<string | undefined> =>
  Effect.gen(function* () {
    const { source, partition } = target
    const { relation } = source
    const parameters = new Parameters(relation)
    const table = parameters.table()
    const keys = alias("k", relation.key)
    const text = `(${deletionsOf(table)} > 0)::text,
      (SELECT relkind = 'p' OR relhassubclass FROM pg_class WHERE oid = ${table})::text,
      (SELECT ${statisticsWereNeverLost} FROM pg_class c WHERE c.oid = ${table})::text,
      ${[send("array_agg(writer)"), ...keys.arrays].join(", ")}
      FROM (
        SELECT ${relation.transaction ? "'0'::xid" : "t.xmin"} AS writer, ${keys.definitions.join(", ")}
        ${parameters.rows(partition.cells, {})} ${indexOrder(relation)} LIMIT 1) first_row`
    const { server, row } = yield* query(target, { operation: "resume", text, parameters })
    const [hasDeletions, hasPartitions, wereNeverLost, ...first] = row
    const cells = (parseRows(first)[0] ?? []).map((cell) => cell?.toString("hex"))
    const digest = createHash("sha256").update(cells.join()).digest("hex").slice(0, 16)
    if (digest !== version) return "the partition's first row has changed since"
    if (hasDeletions === "true") return "rows have been deleted from the table"
    if (server.isStandby) return "a standby does not know whether rows have been deleted"
    if (hasPartitions === "true")
      return "PostgreSQL does not record whether a partition was dropped or truncated"
    const hasRecovered = server.recoveredTo !== null || server.point.timeline > 1
    const isKnown = (wereNeverLost === "true" && !hasRecovered) || (yield* source.statisticsCountAllRows)
    return isKnown ? undefined : "the server's statistics may not go back far enough to show deleted rows"
  })

/** The key that a cursor of format 1 had come to, if its count can be trusted. */
export const migrateCount = (
  target: CountedTarget,
  rows: number,
  version: string | undefined
): TableEffect<Key> =>
  Effect.gen(function* () {
    const key = yield* keyAfter(target, rows)
    const problem = `the cursor is of format 1 and counts ${rows} rows, but`
    if (!key) {
      const description = `${problem} the partition has fewer. Start without the cursor`
      return yield* errorsOf("resume")("InvalidCheckpoint", description)
    }
    const doubt = yield* doubtOfCount(target, version)
    const cost = "after as many of the present rows"
    if (doubt) yield* requireAccepted(target.source.settings, "row counts", `${problem} ${doubt}`, cost)
    return key
  })
