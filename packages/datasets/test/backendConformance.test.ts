import { describe, it } from "@effect/vitest"
import { RecordBatchStreamWriter, tableToIPC, Utf8 } from "apache-arrow"
import { Effect } from "effect"
import { Dataset } from "millrace"
import { BackendConformance } from "millrace/testing"
import * as fs from "node:fs"
import { join } from "node:path"
import { toArrow } from "../../tables/test/support/conformance.js"
import { put, tempDirectory } from "./support/files.js"
import { local } from "./support/tables.js"

const directoryOf = (part) => `part=${encodeURIComponent(part)}`

/** Each append is a new file. */
const sealedFiles = (root) => {
  let count = 0
  return (part, rows) => put(root, `${directoryOf(part)}/${count++}.arrow`, tableToIPC(toArrow(rows), "file"))
}

/** Each partition is one Arrow stream that grows. */
const growingFiles = (root) => {
  const streamOf = (table) => RecordBatchStreamWriter.writeAll(table).toUint8Array(true)
  const endMarker = 8
  return (part, rows) =>
    Effect.suspend(() => {
      const bytes = streamOf(toArrow(rows)).subarray(0, -endMarker)
      const schemaEnd = 8 + Buffer.from(bytes).readInt32LE(4)
      const path = `${directoryOf(part)}/log.arrows`
      if (!fs.existsSync(join(root, path)))
        return put(root, path, bytes.subarray(0, rows.length ? undefined : schemaEnd))
      return Effect.sync(() => fs.appendFileSync(join(root, path), bytes.subarray(schemaEnd)))
    })
}

const subjectOf = (makeAppend) =>
  Effect.gen(function* () {
    const root = yield* tempDirectory
    const append = makeAppend(root)
    const backend = yield* Dataset.makeBackend({
      refreshing: true,
      schema: BackendConformance.schema.columns,
      partitions: { part: new Utf8() },
      pollInterval: 50
    })
    return {
      backend,
      table: root,
      append,
      addEmpty: (part) => append(part, []),
      remove: (part) => Effect.sync(() => fs.rmSync(join(root, directoryOf(part)), { recursive: true }))
    }
  })

describe.each([
  ["a file for each append", sealedFiles],
  ["growing files", growingFiles]
])("the dataset backend with %s", (_, makeAppend) => {
  for (const { name, run } of BackendConformance.checks) {
    it.scopedLive(name, () => local(Effect.flatMap(subjectOf(makeAppend), run)))
  }
})
