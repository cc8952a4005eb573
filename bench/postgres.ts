// Scans PostgreSQL tables of 100,000 and 1,000,000 rows. Paging by key keeps the time for each row level.
// Run with: npx tsx bench/postgres.ts
import { NodeRuntime } from "@effect/platform-node"
import { PgClient } from "@effect/sql-pg"
import { Console, Duration, Effect, Layer, Stream } from "effect"
import { PostgresTable } from "millrace/postgres"
import * as assert from "node:assert/strict"
import { startServer } from "../packages/postgres/test/support/server.js"

const repeats = 3

/** All rows come from one transaction, which is the hardest case for a key that starts with its id. */
const load = Effect.fnUntraced(function* (rows: number) {
  const sql = yield* PgClient.PgClient
  yield* sql`DROP TABLE IF EXISTS trades`
  yield* sql`
    CREATE TABLE trades (
      id bigint NOT NULL, tx xid8 NOT NULL DEFAULT pg_current_xact_id(),
      venue text NOT NULL, symbol text, price float8, at timestamptz)`
  yield* sql`
    INSERT INTO trades (id, venue, symbol, price, at)
    SELECT n, 'V' || n % 10, 'S' || n % 1000, n / 7.0, now() + n * interval '1 microsecond'
    FROM generate_series(1, ${rows}::int) n`
  yield* sql`CREATE UNIQUE INDEX ON trades (tx, id)`
  yield* sql`CREATE INDEX ON trades (venue, tx, id)`
  yield* sql`VACUUM ANALYZE trades`
})

const scan = Effect.fnUntraced(function* (rows: number, partitionBy: ReadonlyArray<string>) {
  const table = yield* PostgresTable.open({
    table: "trades",
    transactionColumn: "tx",
    orderBy: "id",
    partitionBy
  })
  const [counting] = yield* Effect.timed(table.size)
  const [reading, read] = yield* Effect.timed(
    Stream.runFold(table.batches(), 0, (sum, it) => sum + it.numRows)
  )
  assert.equal(read, rows)
  return { count: Duration.toMillis(counting), read: Duration.toMillis(reading) }
}, Effect.scoped)

const median = (values: ReadonlyArray<number>): number =>
  Math.round(values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN)

const program = Effect.gen(function* () {
  const results = []
  for (const rows of [100_000, 1_000_000]) {
    yield* load(rows)
    for (const partitionBy of [[], ["venue"]]) {
      const runs = yield* Effect.replicateEffect(scan(rows, partitionBy), repeats)
      const count = median(runs.map((run) => run.count))
      const read = median(runs.map((run) => run.read))
      results.push({
        rows,
        partitions: partitionBy.length === 0 ? 1 : 10,
        "count, ms": count,
        "read, ms": read,
        "µs a row": Number((((count + read) * 1000) / rows).toFixed(2))
      })
    }
  }
  yield* Console.table(results)
})

program.pipe(Effect.provide(Layer.unwrapScoped(Effect.map(startServer, PgClient.layer))), NodeRuntime.runMain)
