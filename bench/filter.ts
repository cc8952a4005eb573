/** A few typed rows of many, chosen by `where`. */
import { Dataset, type Table } from "millrace"
import { join } from "node:path"
import { connect, sumOfIds, trades } from "./support/data.js"
import { race } from "./support/measure.js"
import { compare } from "./support/report.js"
import { sumIds, Trade } from "./support/rows.js"

const root = await trades(5_000_000, 20)
const connection = await connect()

const ours = (where: Table.Where) => (): Promise<number> => sumIds(Dataset.open(root), Trade, where)

const duckdb = (condition: string) => async (): Promise<number> => {
  const files = join(root, "*.parquet")
  const result = await connection.runAndReadAll(`FROM read_parquet($files) WHERE ${condition}`, { files })
  return result.getRowObjectsJS().reduce((sum, row) => sum + Number(row["id"]), 0)
}

const [first, end] = [2_600_000, 2_610_000]
const range = await race(
  sumOfIds(end) - sumOfIds(first),
  { ours: ours({ id: { gte: first, lt: end } }), duckdb: duckdb(`id >= ${first} AND id < ${end}`) },
  { rehearse: true, count: 21 }
)
const peer = "DuckDB, as objects"
compare("10,000 typed rows of 5M, by a range of a sorted column", range.ours, [peer, range.duckdb], {
  time: 2
})

const bySymbol = { ours: ours({ symbol: "SYM7" }), duckdb: duckdb("symbol = 'SYM7'") }
const spread = await race(await bySymbol.duckdb(), bySymbol, { rehearse: true })
compare("10,000 typed rows of 5M, by text that is in every row group", spread.ours, [peer, spread.duckdb], {
  time: undefined
})
