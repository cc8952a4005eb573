/**
 * Cursors as rows: one for each location, so that a commit writes only what changed, and a head with the empty key.
 * Whoever takes a cursor over, divides it or resets it raises the epoch of its head.
 */
import { chunksOf } from "@millrace/shared"
import type { TableDataException } from "@millrace/tables"
import { check, Entry, errorsOf, fromEntry, type Positions, toEntry } from "@millrace/tables/internal"
import { SqlClient, TransactionConnection } from "@effect/sql/SqlClient"
import { SqlError } from "@effect/sql/SqlError"
import type { Fragment, Identifier } from "@effect/sql/Statement"
import * as Arr from "effect/Array"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import { createHash } from "node:crypto"
import { type Locks, postgresLocks, sqliteLocks } from "./locks.js"

export type Result<A = void, E = never, R = never> = Effect.Effect<A, TableDataException | SqlError | E, R>

const Head = Schema.Struct({
  format: Schema.Literal(2),
  table: Schema.String,
  selection: Schema.String,
  mark: Schema.optional(Schema.String),
  locations: Schema.NonNegativeInt,
  /** Set if the cursor is divided. Its mark and locations are then those of its shares. */
  shares: Schema.optional(Schema.Int.pipe(Schema.greaterThan(1)))
})
export type Head = typeof Head.Type

export interface StoredHead {
  readonly epoch: string
  /** Absent before the first commit, after a reset, and for a share of an earlier division. */
  readonly head: Head | undefined
}

export interface CursorTable {
  readonly name: string
  readonly sql: SqlClient
  readonly table: Identifier
  readonly locks: Locks
  readonly inTransaction: <A, E, R>(body: Result<A, E, R>) => Result<A, E, R>
  /** The condition for the head of a cursor, at any epoch or at this one. */
  readonly isHead: (name: string, epoch?: string) => Fragment
  readonly readHead: (name: string) => Result<StoredHead | undefined>
  /** As `readHead`, but makes an empty head if there is none. */
  readonly ensureHead: (name: string) => Result<StoredHead>
  /** Gives the new epoch, unless the head has left this one. It uses `lockTimeout`. */
  readonly raiseEpoch: (name: string, from: string) => Result<string | undefined>
  /** Gives the entries a page at a time, and fails if they are not those that the head counts. */
  readonly readEntries: <E>(
    name: string,
    head: Head | undefined,
    use: (page: ReadonlyArray<Positions.Change>) => Result<void, E>
  ) => Result<void, E>
  readonly writeEntries: (entries: ReadonlyArray<Positions.Change>, nameOf: (id: string) => string) => Result
  readonly storeChanges: (name: string, changes: ReadonlyArray<Positions.Change>) => Result
}

const rowsPerStatement = 500
const rowsPerPage = 10_000

const decodeHead = Schema.decodeUnknownOption(Schema.parseJson(Head))
const decodeEntry = Schema.decodeUnknownOption(Schema.parseJson(Entry))

export const headText = ({ table, selection, mark, locations, shares }: Omit<Head, "format">): string =>
  JSON.stringify({ format: 2, table, selection, mark, locations, shares })

/** An id may be too long for an index, or hold what no text column does. */
const keyOf = (id: string): string =>
  createHash("sha256").update(JSON.stringify(id)).digest("hex").slice(0, 32)

const error = errorsOf("checkpoint")

export const refuse = (name: string, problem: string): TableDataException =>
  error("InvalidCheckpoint", `the cursor ${JSON.stringify(name)} ${problem}`)

export const toStartOver = "to start over, use another `name` or `SqlConsumer.reset`"

export const damaged = (name: string): TableDataException =>
  refuse(name, "is damaged, or of a later release; `SqlConsumer.reset` starts it over")

export const openCursorTable = (cursorTable = "millrace_cursors"): Result<CursorTable, never, SqlClient> =>
  Effect.gen(function* () {
    const isName = typeof cursorTable === "string" && /^[^\0]+$/.test(cursorTable)
    yield* check.expect("cursorTable", cursorTable, isName, "the name of a table")
    const client = yield* SqlClient
    const sql = client.withoutTransforms()
    const table = sql(cursorTable)
    const locks = sql.onDialectOrElse({
      pg: () => postgresLocks(sql, table),
      sqlite: () => sqliteLocks(sql),
      orElse: () => undefined
    })
    if (!locks) {
      return yield* error(
        "Unsupported",
        "SqlConsumer needs PostgreSQL or SQLite; use Consumer.run with other databases"
      )
    }
    if (Option.isSome(yield* Effect.serviceOption(TransactionConnection))) {
      return yield* error(
        "InvalidArgument",
        "SqlConsumer commits by itself, so it must not be run inside a transaction"
      )
    }

    // Looked for first, since using the table takes fewer rights than creating it. Two may create it at once.
    const probe = sql`SELECT name, location, epoch, value FROM ${table} WHERE 1 = 0`
    const create = sql`CREATE TABLE IF NOT EXISTS ${table} (
      name TEXT NOT NULL, location TEXT NOT NULL, epoch BIGINT, value TEXT, PRIMARY KEY (name, location))`
    yield* Effect.orElse(probe, () =>
      Effect.catchAll(create, (failure) => Effect.mapError(probe, () => failure))
    )

    /** The client dies when COMMIT or ROLLBACK fails, as it does on a lost connection. */
    const inTransaction: CursorTable["inTransaction"] = (body) =>
      Effect.catchSomeDefect(client.withTransaction(body), (defect) =>
        defect instanceof SqlError ? Option.some(Effect.fail(defect)) : Option.none()
      )

    const isHead: CursorTable["isHead"] = (name, epoch) =>
      epoch === undefined
        ? sql`name = ${name} AND location = ''`
        : sql`name = ${name} AND location = '' AND CAST(epoch AS TEXT) = ${epoch}`

    const readHead = Effect.fnUntraced(function* (name: string) {
      const [row] = yield* sql`SELECT CAST(epoch AS TEXT), value FROM ${table} WHERE ${isHead(name)}`.values
      if (!row) return undefined
      const [epoch, value] = row
      const head = Option.getOrUndefined(decodeHead(value))
      if (typeof epoch !== "string" || (value !== null && !head)) return yield* damaged(name)
      return { epoch, head }
    })

    const ensureHead: CursorTable["ensureHead"] = Effect.fnUntraced(function* (name) {
      const stored = yield* readHead(name)
      if (stored) return stored
      yield* sql`INSERT INTO ${table} (name, location, epoch) VALUES (${name}, '', 0) ON CONFLICT DO NOTHING`
      return yield* ensureHead(name)
    })

    const raiseEpoch: CursorTable["raiseEpoch"] = (name, from) =>
      Effect.map(
        sql`UPDATE ${table} SET epoch = epoch + 1 WHERE ${isHead(name, from)} AND ${locks.lockTimeout}
          RETURNING CAST(epoch AS TEXT)`.values,
        ([row]) => row && String(row[0])
      )

    const readEntries: CursorTable["readEntries"] = Effect.fnUntraced(function* (name, head, use) {
      let [after, count] = ["", 0]
      while (true) {
        const rows = yield* sql`SELECT location, value FROM ${table}
          WHERE name = ${name} AND location > ${after} ORDER BY location LIMIT ${rowsPerPage}`.values
        const entries = Option.all(rows.map(([, value]) => decodeEntry(value)))
        if (Option.isNone(entries)) return yield* damaged(name)
        yield* use(entries.value.map(fromEntry))
        count += rows.length
        if (rows.length < rowsPerPage) break
        after = String(rows.at(-1)?.[0])
      }
      if (count !== (head?.locations ?? 0)) return yield* damaged(name)
    })

    const writeEntries: CursorTable["writeEntries"] = Effect.fnUntraced(function* (entries, nameOf) {
      for (const some of chunksOf(entries, rowsPerStatement)) {
        const rows = some.map((entry) => ({
          name: nameOf(entry[0]),
          location: keyOf(entry[0]),
          value: JSON.stringify(toEntry(entry))
        }))
        yield* sql`INSERT INTO ${table} ${sql.insert(rows)} ON CONFLICT (name, location) DO UPDATE SET value = excluded.value`
      }
    })

    const storeChanges: CursorTable["storeChanges"] = Effect.fnUntraced(function* (name, changes) {
      const [gone, kept] = Arr.partition(changes, ([, position]) => position !== undefined)
      for (const some of chunksOf(gone, rowsPerStatement))
        yield* sql`DELETE FROM ${table} WHERE name = ${name} AND location IN ${sql.in(some.map(([id]) => keyOf(id)))}`
      yield* writeEntries(kept, () => name)
    })

    return {
      ...{ name: cursorTable, sql, table, locks, inTransaction },
      ...{ isHead, readHead, ensureHead, raiseEpoch, readEntries, writeEntries, storeChanges }
    }
  })
