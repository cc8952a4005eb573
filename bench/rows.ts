/** Typed rows, decoded by a Schema. */
import { Chunk, Effect, Schema, Stream } from "effect"
import { asyncBufferFromFile, parquetReadObjects } from "hyparquet"
import { Dataset, LocalChannels } from "millrace"
import * as fs from "node:fs"
import { join } from "node:path"
import { sumOfIds, trades } from "./support/data.js"
import { race } from "./support/measure.js"
import { compare } from "./support/report.js"

const rows = 1_000_000
const root = await trades(rows, 4)

const Trade = Schema.Struct({
  id: Schema.Number,
  price: Schema.Number,
  quantity: Schema.BigIntFromSelf,
  symbol: Schema.String,
  buy: Schema.Boolean,
  time: Schema.DateFromSelf
})

/** A transformation sends every row through the Schema's parser, where a plain struct is only checked. */
const TransformedTrade = Schema.Struct({ ...Trade.fields, symbol: Schema.Trim })

const compareRows = async <A extends { readonly id: number }, I>(
  work: string,
  schema: Schema.Schema<A, I>
): Promise<void> => {
  const decode = Schema.decodeUnknownSync(schema)
  const took = await race(sumOfIds(rows), {
    ours: () =>
      Dataset.open(root).pipe(
        Effect.flatMap((table) =>
          Stream.runFold(Stream.chunks(table.rows(schema)), 0, (sum, chunk) =>
            Chunk.reduce(chunk, sum, (sum, row) => sum + row.id)
          )
        ),
        Effect.scoped,
        Effect.provide(LocalChannels.layer()),
        Effect.runPromise
      ),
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
