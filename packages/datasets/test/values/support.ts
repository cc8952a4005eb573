import * as Arrow from "apache-arrow"
import { Effect, Exit, Record, Scope } from "effect"
import { Dataset } from "millrace"
import { onTestFinished } from "vitest"
import { parquetOf, treeOf } from "../support/files.js"
import { collect, local } from "../support/tables.js"

const toFile = (content) => {
  if (typeof content === "string") return parquetOf(content)
  return Arrow.tableToIPC(content instanceof Arrow.Table ? content : new Arrow.Table(content), "file")
}

/** A dataset of the given files: SQL text becomes Parquet through DuckDB, and columns become an Arrow file. */
export const dataset = (files) => {
  const scope = Effect.runSync(Scope.make())
  onTestFinished(() => Effect.runPromise(Scope.close(scope, Exit.void)))
  return Effect.runPromise(Scope.extend(treeOf(Record.map(files, toFile)), scope))
}

export const withTable = (root, options, use) =>
  Effect.flatMap(Dataset.open(root, options), use).pipe(Effect.scoped, local)

const read = (root, schema, { where, ...options } = {}) =>
  withTable(root, options, (table) => collect(table.rows(schema, { where })))

export const rows = (...args) => Effect.runPromise(read(...args))

export const failure = (...args) => Effect.runPromise(Effect.flip(read(...args)))

export const schemaOf = (root, options) =>
  Effect.runPromise(withTable(root, options, (table) => Effect.succeed(table.schema)))

export const vector = Arrow.vectorFromArray

/** A column from its stored integers, which apache-arrow's builders would take as milliseconds. */
export const stored = (type, values) =>
  Arrow.makeVector(Arrow.makeData({ type, data: type.ArrayType.from(values) }))

export const field = (name, type, nullable = true) => new Arrow.Field(name, type, nullable)
