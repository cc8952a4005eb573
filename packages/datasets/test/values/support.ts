import * as Arrow from "apache-arrow"
import { Effect } from "effect"
import { Dataset } from "millrace"
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { dirname, join } from "node:path"
import { onTestFinished } from "vitest"
import { duckdb } from "../support/files.js"
import { collect, local } from "../support/tables.js"

/** A dataset of the given files: SQL text becomes Parquet through DuckDB, and columns become an Arrow file. */
export const dataset = async (files) => {
  const root = mkdtempSync(join(tmpdir(), "millrace-values-"))
  onTestFinished(() => rmSync(root, { recursive: true }))
  for (const [name, content] of Object.entries(files)) {
    const path = join(root, name)
    mkdirSync(dirname(path), { recursive: true })
    if (typeof content === "string") await duckdb(`copy (${content}) to '${path}' (format parquet)`)
    else
      writeFileSync(
        path,
        Arrow.tableToIPC(content instanceof Arrow.Table ? content : new Arrow.Table(content), "file")
      )
  }
  return root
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
