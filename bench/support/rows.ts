/** Typed rows of the trades in Parquet. */
import { Chunk, Effect, Schema, Stream } from "effect"
import { type Dataset, LocalChannels, type Table } from "millrace"

export const Trade = Schema.Struct({
  id: Schema.Number,
  price: Schema.Number,
  quantity: Schema.BigIntFromSelf,
  symbol: Schema.String,
  buy: Schema.Boolean,
  time: Schema.DateFromSelf
})

/** Opens a dataset and sums the ids of its rows: by the chunk, as the peers sum arrays. */
export const sumIds = <A extends { readonly id: number }, I>(
  open: ReturnType<typeof Dataset.open>,
  schema: Schema.Schema<A, I>,
  where?: Table.Where
): Promise<number> =>
  open.pipe(
    Effect.flatMap((table) =>
      Stream.runFold(Stream.chunks(table.rows(schema, { where })), 0, (sum, chunk) =>
        Chunk.reduce(chunk, sum, (sum, row) => sum + row.id)
      )
    ),
    Effect.scoped,
    Effect.provide(LocalChannels.layer()),
    Effect.runPromise
  )
