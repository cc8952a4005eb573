import { DuckDBInstance } from "@duckdb/node-api"
import * as Arrow from "apache-arrow"
import { Effect, Stream } from "effect"
import { Dataset, LocalChannels } from "millrace"
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { dirname, join } from "node:path"
import { onTestFinished } from "vitest"

let database

/** A dataset of the given files: SQL text becomes Parquet through DuckDB, and columns become an Arrow file. */
export const dataset = async (files) => {
  const root = mkdtempSync(join(tmpdir(), "millrace-values-"))
  onTestFinished(() => rmSync(root, { recursive: true }))
  for (const [name, content] of Object.entries(files)) {
    const path = join(root, name)
    mkdirSync(dirname(path), { recursive: true })
    if (typeof content === "string") await sql(`copy (${content}) to '${path}' (format parquet)`)
    else
      writeFileSync(
        path,
        Arrow.tableToIPC(content instanceof Arrow.Table ? content : new Arrow.Table(content), "file")
      )
  }
  return root
}

export const sql = async (statement) => {
  database ??= DuckDBInstance.create(":memory:", {
    autoinstall_known_extensions: "false",
    threads: "1"
  }).then((instance) => instance.connect())
  await (await database).run(statement)
}

export const withTable = (root, options, use) =>
  Effect.flatMap(Dataset.open(root, options), use).pipe(Effect.scoped, Effect.provide(LocalChannels.layer()))

export const collect = (stream) => Effect.map(Stream.runCollect(stream), (chunk) => [...chunk])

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
