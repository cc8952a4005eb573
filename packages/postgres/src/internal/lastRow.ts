/**
 * A server that was restored can come to the same timeline, log position, transaction ids and keys as the one that
 * a mark is from. Only its rows then differ, so a mark keeps a digest of the last.
 */
import type { TableEffect } from "@millrace/tables/internal"
import * as Effect from "effect/Effect"
import { createHash } from "node:crypto"
import { anyAsText } from "./columnTypes.js"
import { requireAccepted, restartToken } from "./history.js"
import type { LastRow, Mark, ServerPoint } from "./Mark.js"
import { query, type Target } from "./query.js"
import type { Column, Relation } from "./relation.js"
import { indexOrder, type Key, Parameters } from "./sql.js"

/** The columns whose bytes only a write to the row can change. */
const digested = ({ columns }: Relation): ReadonlyArray<Column> =>
  columns.filter(({ type, attribute }) => type !== anyAsText && !attribute.base.isEnum)

const signatureOf = (relation: Relation): string =>
  createHash("sha256")
    .update(
      digested(relation)
        .map(({ attribute: it }) => [it.place, it.oid, it.modifier].join())
        .join(";")
    )
    .digest("hex")
    .slice(0, 8)

/** SQL for the text that `toLastRow` takes, of the row `t`. */
export const lastRowSql = (relation: Relation): string => {
  const values = digested(relation).map(({ sql }) => `t.${sql}`)
  return `t.xmin::text || ' ' || left(encode(sha256(record_send(ROW(${values.join(", ")}))), 'hex'), 12)`
}

/** A row has only the lower 32 bits of its writer's id. */
const widen = (writer: string, { xmax }: ServerPoint): number => xmax - ((xmax - Number(writer)) >>> 0)

/** Gives the function that reads what `lastRowSql` found at a point. */
export const toLastRow = (relation: Relation, point: ServerPoint): ((key: Key, text: string) => LastRow) => {
  const columns = signatureOf(relation)
  return (key, text) => {
    const [writer = "", digest = ""] = text.split(" ")
    return { key, writer: widen(writer, point), columns, digest }
  }
}

/** An UPDATE gives a row a writer that had not ended at the mark. Nothing else changes its values. */
const isAnotherRow = (then: LastRow, now: LastRow, { xmin }: ServerPoint): boolean =>
  (now.writer - then.writer) % 2 ** 32 === 0
    ? now.columns === then.columns && now.digest !== then.digest
    : now.writer < xmin

/** SQL for whether the `orderBy` of a row is that of `key`, but comes from an earlier transaction. */
const takenEarlier = (parameters: Parameters, key: Key): string => {
  const { name, transaction, isOrderUnique } = parameters.relation
  if (!transaction || !isOrderUnique) return "false"
  return `EXISTS (SELECT FROM ${name} t
    WHERE ${parameters.compare("=", key, [transaction])} AND NOT ${parameters.compare("=", key)} AND ${parameters.compare("<=", key)})`
}

/** Fails if the rows at the end of `mark` cannot have come from those that it saw. `now` is of the same timeline. */
export const checkLastRow = (target: Target, mark: Mark, now: Mark): TableEffect =>
  Effect.gen(function* () {
    const { source, partition } = target
    const { relation, settings } = source
    const { last, storage } = mark
    if (!last || !relation.canSeeWriters || storage.oid !== now.storage.oid) return
    const parameters = new Parameters(relation)
    const text = `
      (SELECT ${lastRowSql(relation)} ${parameters.rows(partition.cells, {})} AND ${parameters.compare("=", last.key)} LIMIT 1),
      (SELECT t.xmin::text ${parameters.rows(partition.cells, { after: last.key })} ${indexOrder(relation)} LIMIT 1),
      ${takenEarlier(parameters, last.key)}::text`
    const { server, row } = yield* query(target, { operation: "resume", text, parameters })
    const [same, nextWriter, isTaken] = row
    const isChanged =
      same && isAnotherRow(last, toLastRow(relation, server.point)(last.key, same), mark.server)
    // The mark would have seen such a row, unless a partition has brought it since.
    const wasUnseen =
      nextWriter &&
      widen(nextWriter, server.point) < mark.server.xmin &&
      storage.digest === now.storage.digest
    if (!isChanged && !wasUnseen && isTaken !== "true") return
    const why = "the server has other rows than those that were read, as after a restore"
    yield* requireAccepted(
      settings,
      restartToken(server.point),
      why,
      "from its key, past any row before that"
    )
  })
