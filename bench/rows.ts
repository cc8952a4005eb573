/** Typed rows, decoded by a Schema. */
import { Schema } from "effect"
import { asyncBufferFromFile, parquetReadObjects } from "hyparquet"
import { Dataset } from "millrace"
import assert from "node:assert/strict"
import * as fs from "node:fs"
import { join } from "node:path"
import { sumOfIds, trades, wide } from "./support/data.js"
import { longestStall, race } from "./support/measure.js"
import { bound, compare, milliseconds } from "./support/report.js"
import { sumIds, Trade } from "./support/rows.js"

const rows = 1_000_000
const root = await trades(rows, 4)

/** A transformation sends every row through the Schema's parser, where a plain struct is only checked. */
const TransformedTrade = Schema.Struct({ ...Trade.fields, symbol: Schema.Trim })

const compareRows = async <A extends { readonly id: number }, I>(
  work: string,
  schema: Schema.Schema<A, I>
): Promise<void> => {
  const decode = Schema.decodeUnknownSync(schema)
  const took = await race(sumOfIds(rows), {
    ours: () => sumIds(Dataset.open(root), schema),
    hyparquet: async () => {
      let sum = 0
      for (const name of fs.readdirSync(root)) {
        for (const row of await parquetReadObjects({ file: await asyncBufferFromFile(join(root, name)) }))
          sum += decode(row).id
      }
      return sum
    }
  })
  compare(work, took.ours, ["hyparquet and the same Schema", took.hyparquet], { speedUp: 1 })
}

await compareRows("1M typed rows", Trade)
await compareRows("1M typed rows, with a transformation", TransformedTrade)

const [wideRows, columns] = [5000, 2000]
const wideRoot = await wide(wideRows, columns)
const others = Array.from(
  { length: columns - 1 },
  (_, index) => [`c${index + 1}`, index % 4 === 0 ? Schema.String : Schema.Number] as const
)
const WideRow = Schema.Struct({ id: Schema.Number, ...Object.fromEntries(others) })
const stall = await longestStall(async () =>
  assert.equal(await sumIds(Dataset.open(wideRoot), WideRow), sumOfIds(wideRows))
)
bound("5,000 typed rows of 2,000 columns, longest event-loop stall", stall, 50, milliseconds)
