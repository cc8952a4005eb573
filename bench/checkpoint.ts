/** The cost of a commit after few files and after many, in the store that the docs recommend. */
import { Chunk, Effect, Option, Stream } from "effect"
import { ChannelKeyValueStore, Checkpoint, Dataset, LocalChannels } from "millrace"
import assert from "node:assert/strict"
import * as fs from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { tree } from "./support/data.js"
import { interleave, mapValues, median } from "./support/measure.js"
import { growth, milliseconds } from "./support/report.js"

/** A whole number of pages, so that the mean has its share of them. */
const commits = 128
const work = fs.mkdtempSync(join(tmpdir(), "millrace-bench-"))

const prepare = Effect.fnUntraced(function* (name: string, root: string) {
  const table = yield* Dataset.open(root)
  const cursors = Stream.map(table.updates({ columns: [] }), (update) => update.cursor)
  const rounds = 7
  const [first, ...later] = Chunk.toArray(
    yield* Stream.runCollect(Stream.takeRight(cursors, rounds * commits + 1))
  )
  const checkpoint = yield* Checkpoint.make(name)
  assert(first)
  yield* checkpoint.commit(first)
  const verify = Effect.gen(function* () {
    const from = Option.getOrThrow(yield* checkpoint.load)
    assert.equal(yield* Stream.runCount(table.batches({ from })), 0)
  })
  const round = async (): Promise<number> => {
    const start = performance.now()
    await Effect.runPromise(Effect.forEach(later.splice(0, commits), checkpoint.commit))
    return (performance.now() - start) / commits
  }
  return { round, rounds, verify }
})

const [fewFiles, manyFiles] = [await tree(20, 50), await tree(2000, 50)]

await Effect.gen(function* () {
  const [few, many] = [yield* prepare("few", fewFiles), yield* prepare("many", manyFiles)]
  const took = mapValues(
    yield* Effect.promise(() => interleave({ few: few.round, many: many.round }, few.rounds)),
    median
  )
  yield* Effect.zip(few.verify, many.verify)
  growth("A checkpoint commit, 1,000 to 100,000 files read", [took.few, took.many], milliseconds)
}).pipe(
  Effect.scoped,
  Effect.provide(ChannelKeyValueStore.layer(work)),
  Effect.provide(LocalChannels.layer()),
  Effect.runPromise
)

fs.rmSync(work, { recursive: true })
