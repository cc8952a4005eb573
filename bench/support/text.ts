/** The same trades as NDJSON and as CSV, and Millrace's way to read them. */
import { Schema } from "effect"
import { Dataset } from "millrace"
import * as fs from "node:fs"
import { join } from "node:path"
import { sumIds } from "./rows.js"

export type Format = "ndjson" | "csv"

export const Trade = Schema.Struct({
  id: Schema.Number,
  price: Schema.Number,
  quantity: Schema.Number,
  symbol: Schema.String,
  buy: Schema.Boolean,
  time: Schema.String
})

/** Parsing each time adds the same work to every contender. */
export const DatedTrade = Schema.Struct({ ...Trade.fields, time: Schema.Date })

export const onlyFileOf = (root: string): string => join(root, fs.readdirSync(root)[0] ?? "")

/** Gives the sum of the ids. */
export const readTrades = <A extends { readonly id: number }, I>(
  root: string,
  format: Format,
  schema: Schema.Schema<A, I>
): Promise<number> => sumIds(Dataset.open(root, { format, schema }), schema)
