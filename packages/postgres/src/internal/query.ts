/** Any statement may reach another server than the last, so each one checks that its server has a mark's history. */
import { errorsOf, type TableEffect } from "@millrace/tables/internal"
import * as Effect from "effect/Effect"
import type { Database, Row, Statement } from "./database.js"
import { checkHistory, isBehind, parseServer, type Server, serverSql } from "./history.js"
import type { Mark } from "./Mark.js"
import type { StoredPartition } from "./partitions.js"
import type { Relation } from "./relation.js"
import type { Settings } from "./settings.js"
import type { Parameters } from "./sql.js"

/** What it takes to ask about one table. */
export interface Source {
  readonly database: Database
  readonly relation: Relation
  readonly settings: Settings
}

/** One partition, on a server that has the history of `marks`. */
export interface Target {
  readonly source: Source
  readonly partition: StoredPartition
  readonly marks: ReadonlyArray<Mark>
}

/** A statement without its SELECT. */
export interface Query extends Omit<Statement, "check" | "parameters"> {
  readonly parameters?: Parameters
  /** Accepts a server with another history, which the caller then judges. */
  readonly anyHistory?: boolean
}

/** Waits for a standby that is behind one of the marks, and refuses a server with another history. */
export const query = (
  { source: { database, relation, settings }, marks }: Omit<Target, "partition">,
  { anyHistory, text, ...statement }: Query
): TableEffect<{ readonly server: Server; readonly row: Row }> => {
  const check = ([json]: Row): TableEffect => {
    const server = parseServer(json)
    if (marks.some((mark) => isBehind(relation, server, mark)))
      return errorsOf(statement.operation)("Timeout", "the standby has not yet replayed what was read before")
    if (anyHistory) return Effect.void
    return Effect.forEach(marks, (mark) => checkHistory(relation, settings, server, mark), { discard: true })
  }
  const writers = marks.flatMap(({ last }) => (last && !relation.transaction ? Math.max(last.writer, 0) : []))
  const parameters = [...(statement.parameters?.values ?? []), writers]
  const select = `SELECT ${serverSql(`$${parameters.length}`)}, ${text}`
  return Effect.map(database.run({ ...statement, text: select, parameters, check }), ([json, ...row]) => ({
    server: parseServer(json),
    row
  }))
}

/** Ends once a server has the history of all `marks`. */
export const awaitHistory = (source: Source, marks: ReadonlyArray<Mark>): TableEffect =>
  Effect.asVoid(query({ source, marks }, { operation: "resume", text: "NULL" }))
