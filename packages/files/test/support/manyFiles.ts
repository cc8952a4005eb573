// Reads 10,000 files at once: with the default budget, then with a budget that the process cannot honour.
import * as Effect from "effect/Effect"
import { FileHandlePool } from "millrace/files"
import { linkSync } from "node:fs"

const original = process.argv[2]
const paths = Array.from({ length: 10_000 }, (_, index) => `${original}${index}`)
for (const path of paths) linkSync(original, path)

const readAll = (paths, options) =>
  Effect.gen(function* () {
    const read = (path) =>
      Effect.scoped(
        Effect.flatMap(FileHandlePool.open(path), (handle) => handle.readAt(new Uint8Array(3), 0))
      )
    const counts = yield* Effect.forEach(paths, read, { concurrency: "unbounded" })
    return { bytes: counts.reduce((a, b) => a + b), ...(yield* FileHandlePool.stats) }
  }).pipe(Effect.provide(FileHandlePool.layer(options)), Effect.runPromise)

console.log(
  JSON.stringify([await readAll(paths), await readAll(paths.slice(0, 1000), { maxOpenFiles: 300 })])
)
