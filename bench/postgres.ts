/** Scans of PostgreSQL tables. Paging by key keeps the time for each row level. */
import { PgClient } from "@effect/sql-pg"
import { Effect, Layer, ManagedRuntime, Stream } from "effect"
import { PostgresTable } from "millrace/postgres"
import assert from "node:assert/strict"
import { startServer } from "../packages/postgres/test/support/server.js"
import { interleave, mapValues, median } from "./support/measure.js"
import { growth, milliseconds } from "./support/report.js"

const runtime = ManagedRuntime.make(Layer.unwrapScoped(Effect.map(startServer, PgClient.layer)))
const nameOf = (rows: number): string => `trades_${rows}`

/** All rows come from one transaction, which is the hardest case for a key that starts with its id. */
const load = Effect.fnUntraced(function* (rows: number) {
  const sql = yield* PgClient.PgClient
  const table = sql(nameOf(rows))
  yield* sql`
    CREATE TABLE ${table} (
      id bigint NOT NULL, tx xid8 NOT NULL DEFAULT pg_current_xact_id(),
      venue text NOT NULL, symbol text, price float8, at timestamptz)`
  yield* sql`
    INSERT INTO ${table} (id, venue, symbol, price, at)
    SELECT n, 'V' || n % 10, 'S' || n % 1000, n / 7.0, now() + n * interval '1 microsecond'
    FROM generate_series(1, ${rows}::int) n`
  yield* sql`CREATE UNIQUE INDEX ON ${table} (tx, id)`
  yield* sql`VACUUM ANALYZE ${table}`
})

const scan = (rows: number) => (): Promise<number> =>
  Effect.gen(function* () {
    const start = performance.now()
    const table = yield* PostgresTable.open({ table: nameOf(rows), transactionColumn: "tx", orderBy: "id" })
    assert.equal(yield* Stream.runFold(table.batches(), 0, (sum, batch) => sum + batch.numRows), rows)
    return performance.now() - start
  }).pipe(Effect.scoped, runtime.runPromise)

try {
  await runtime.runPromise(Effect.forEach([1e5, 1e6], load))
  const took = mapValues(await interleave({ small: scan(1e5), large: scan(1e6) }), median)
  growth("PostgreSQL scan, 100,000 to 1M rows", [took.small, took.large], milliseconds)
} finally {
  await runtime.dispose()
}
