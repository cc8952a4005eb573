import * as Arrow from "apache-arrow"
import { Effect, Schema, Stream } from "effect"
import { Dataset, DatasetWriter, MemoryChannels } from "millrace"
import * as fs from "node:fs"
import { join, relative } from "node:path"
import { duckdb } from "../support/files.js"
import { collect, withProvider } from "../support/tables.js"

export const inMemory = Effect.provide(MemoryChannels.layer)

/** A batch of Arrow vectors, or of arrays of text or integers. */
export const batchOf = (columns) => {
  const typeOf = (values) => (values.some((value) => typeof value === "string") ? Arrow.Utf8 : Arrow.Int32)
  const toVector = (values) =>
    Array.isArray(values) ? Arrow.vectorFromArray(values, new (typeOf(values))()) : values
  const entries = Object.entries(columns).map(([name, values]) => [name, toVector(values).data[0]])
  return new Arrow.RecordBatch(Object.fromEntries(entries))
}

export const range = (count, from = 0) => Array.from({ length: count }, (_, index) => from + index)

export const writeBatches = (root, batches, options) =>
  Stream.run(Stream.fromIterable(batches), DatasetWriter.sink(root, options))

export const readRows = (root, options, schema = Schema.Unknown) =>
  Effect.scoped(Effect.flatMap(Dataset.open(root, options), (table) => collect(table.rows(schema))))

/** Every file below the root, hidden ones too. */
export const filesIn = (root) =>
  fs
    .readdirSync(root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(root, join(entry.parentPath, entry.name)))
    .sort()

/** Runs SQL in which `$files` is the glob of the dataset's files. */
export const query = (root, sql) =>
  Effect.promise(() => duckdb(sql.replaceAll("$files", `'${root}/**/*.parquet'`)))

/** Replaces members of each output that the surrounding provider opens. */
export const withOutput = (override) =>
  withProvider((provider) => ({
    getOutputStream: (uri, options) =>
      Effect.map(provider.getOutputStream(uri, options), (output) => ({ ...output, ...override(output) }))
  }))

export const recordCommits = () => {
  const committed = []
  return { committed, onCommit: (file) => Effect.sync(() => committed.push(file)) }
}
