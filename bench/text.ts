/** Typed rows from NDJSON and CSV. */
import { parse } from "csv-parse"
import { Schema } from "effect"
import assert from "node:assert/strict"
import { once } from "node:events"
import * as fs from "node:fs"
import { join } from "node:path"
import { createInterface } from "node:readline"
import { fileURLToPath } from "node:url"
import { cached, connect, sumOfIds } from "./support/data.js"
import { numbersFrom, race } from "./support/measure.js"
import { bound, compare, growth, milliseconds } from "./support/report.js"
import { DatedTrade, type Format, onlyFileOf, readTrades, Trade } from "./support/text.js"

const million = 1_000_000
const names = { ndjson: "NDJSON", csv: "CSV" }
const duckDb = await connect()

/** A directory with one file, as DuckDB writes it. */
const textTrades = (rows: number, name: string): Promise<string> =>
  cached(`text-${rows}-${name}`, async (root) => {
    fs.mkdirSync(root)
    await duckDb.run(
      `COPY (
         SELECT i::INTEGER AS id, (hash(i) % 100000)::DOUBLE / 100 AS price, (hash(i + 1) % 1000)::INTEGER AS quantity,
                'SYM' || hash(i + 2) % 500 AS symbol, hash(i + 3) % 2 = 0 AS buy,
                strftime(TIMESTAMP '2024-01-01' + to_milliseconds(i * 10), '%Y-%m-%dT%H:%M:%S.%gZ') AS time
         FROM range(${rows}) t(i)
       ) TO '${join(root, `trades.${name}`)}' (FORMAT ${name.startsWith("csv") ? "csv" : "json"})`
    )
  })

type Visit = (row: unknown) => void

/** Each by its events, which are quicker than its async iterator. */
const peers: Record<Format, readonly [name: string, read: (path: string, visit: Visit) => Promise<unknown>]> =
  {
    ndjson: [
      "readline, JSON.parse",
      (path, visit) =>
        once(
          createInterface({ input: fs.createReadStream(path), crlfDelay: Infinity }).on("line", (line) =>
            visit(JSON.parse(line))
          ),
          "close"
        )
    ],
    csv: [
      "csv-parse",
      (path, visit) =>
        once(
          fs
            .createReadStream(path)
            .pipe(parse({ fromLine: 2 }))
            .on("data", ([id, price, quantity, symbol, buy, time]: Array<string>) =>
              visit({
                id: Number(id),
                price: Number(price),
                quantity: Number(quantity),
                symbol,
                buy: buy === "true",
                time
              })
            ),
          "end"
        )
    ]
  }

const readWithDuckDb = async (format: Format, path: string, visit: Visit): Promise<void> => {
  const columns =
    "{id: 'INTEGER', price: 'DOUBLE', quantity: 'INTEGER', symbol: 'TEXT', buy: 'BOOLEAN', time: 'TEXT'}"
  const call =
    format === "csv"
      ? `read_csv($path, header = true, columns = ${columns})`
      : `read_ndjson($path, columns = ${columns})`
  const result = await duckDb.stream(`FROM ${call}`, { path })
  for await (const rows of result.yieldRowObjectJs()) rows.forEach(visit)
}

const compareRows = async <A extends { readonly id: number }, I>(
  format: Format,
  work: string,
  schema: Schema.Schema<A, I>,
  { withDuckDb = false } = {}
): Promise<void> => {
  const root = await textTrades(million, format)
  const [[peer, readWithPeer], path] = [peers[format], onlyFileOf(root)]
  const decode = Schema.decodeUnknownSync(schema)
  const summing = (read: (visit: Visit) => Promise<unknown>) => async () => {
    let sum = 0
    await read((row) => (sum += decode(row).id))
    return sum
  }
  const contenders = {
    ours: () => readTrades(root, format, schema),
    peer: summing((visit) => readWithPeer(path, visit))
  }
  const label = `${names[format]}, ${work}`
  const took = await race(sumOfIds(million), contenders)
  compare(label, took.ours, [`${peer} and the same Schema`, took.peer], { speedUp: 1.5 })
  if (!withDuckDb) return
  const other = await race(
    sumOfIds(million),
    { duckDb: summing((visit) => readWithDuckDb(format, path, visit)) },
    { count: 1 }
  )
  compare(`${label}, beside DuckDB`, took.ours, ["DuckDB and the same Schema", other.duckDb])
}

/** In a fresh process. */
const measure = async (rows: number, format: Format, suffix = "") => {
  const script = fileURLToPath(new URL("support/textOnce.js", import.meta.url))
  const root = await textTrades(rows, format + suffix)
  const [sum, took = NaN, memory = NaN, stall = NaN] = numbersFrom(script, root, format)
  assert.equal(sum, sumOfIds(rows))
  return { took, memory, stall }
}

for (const format of ["ndjson", "csv"] as const) {
  await compareRows(format, "1M typed rows", Trade, { withDuckDb: true })
  await compareRows(format, "1M typed rows, with a transformation", DatedTrade)
}

for (const [format, suffix] of [
  ["ndjson", ""],
  ["csv", ""],
  ["ndjson", ".gz"]
] as const) {
  const name = names[format] + (suffix && ", gzipped")
  const [small, large] = [await measure(million, format, suffix), await measure(10 * million, format, suffix)]
  growth(`${name}, 1M to 10M rows: time`, [small.took, large.took], milliseconds, 12)
  growth(
    `${name}, 1M to 10M rows: peak memory`,
    [small.memory, large.memory],
    (value) => `${value.toFixed(0)} MiB`,
    1.5
  )
  bound(`${name}, 10M rows: longest stall`, large.stall, 50, milliseconds)
}
duckDb.closeSync()
