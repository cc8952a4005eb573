/** Live tables over large trees. */
import { Array as Arr, Effect, Mailbox, type Scope, Stream } from "effect"
import { Dataset, LocalChannels, SeekableChannelsProvider } from "millrace"
import assert from "node:assert/strict"
import * as fs from "node:fs"
import { join } from "node:path"
import { oneRowFile, trades, tree } from "./support/data.js"
import { interleave, median, quantile, seededRandom } from "./support/measure.js"
import { bound, milliseconds } from "./support/report.js"

const directories = 2000
const bytes = await oneRowFile()
const random = seededRandom()
let listings = 0

const run = <A, E>(
  effect: Effect.Effect<A, E, Scope.Scope | SeekableChannelsProvider.SeekableChannelsProvider>
): Promise<A> =>
  effect.pipe(
    Effect.scoped,
    Effect.updateService(SeekableChannelsProvider.SeekableChannelsProvider, (provider) => ({
      ...provider,
      list: (directory) => (listings++, provider.list(directory))
    })),
    Effect.provide(LocalChannels.layer()),
    Effect.runPromise
  )

const { schema } = await run(Dataset.open(await trades(1, 1)))

/** Follows from now on. The effect that it gives renames a file into the tree, and times the arrival of its row. */
const follow = Effect.fnUntraced(function* (root: string) {
  const table = yield* Dataset.open(root, { refreshing: true, schema })
  const updates = yield* Mailbox.fromStream(table.updates({ from: "now" }))
  assert.equal((yield* updates.take)._tag, "CaughtUp")
  return Effect.gen(function* () {
    const path = `k=${Math.floor(random() * directories)}/new.parquet`
    fs.writeFileSync(join(root, ".staged"), bytes)
    yield* Effect.sleep("5 millis")
    const start = performance.now()
    fs.renameSync(join(root, ".staged"), join(root, path))
    const update = yield* updates.take
    const took = performance.now() - start
    fs.rmSync(join(root, path))
    assert(update._tag === "Added" && update.location === path && update.batch.numRows === 1)
    assert.equal((yield* updates.take)._tag, "Removed")
    return took
  })
})

const small = await tree(directories, 1)
const latencies = await run(Effect.flatMap(follow(small), (addFile) => Effect.replicateEffect(addFile, 1000)))
bound("Rename to row delivered, 2,000 directories, median", median(latencies), 5, milliseconds)
bound("Rename to row delivered, 99th percentile", quantile(latencies, 0.99), 50, milliseconds)

const large = await tree(directories, 50)
const firstBatch = Effect.gen(function* () {
  const start = performance.now()
  const table = yield* Dataset.open(large, { refreshing: true, schema })
  const [batch] = yield* yield* Stream.toPull(table.batches())
  assert.equal(batch?.numRows, 1)
  return performance.now() - start
})
const { opens } = await interleave({ opens: () => run(firstBatch) })
bound("Live table of 100,000 files, first batch", median(opens), 2000, milliseconds)

const cpuMilliseconds = (): number => (process.cpuUsage().user + process.cpuUsage().system) / 1000

/** Idle use is measured from the end of one poll to the end of the next, so that it counts exactly one. */
const awaitPoll = Effect.gen(function* () {
  const before = listings
  while (listings - before <= directories) yield* Effect.sleep("1 second")
  yield* Effect.sleep("1 second")
})

await run(
  Effect.gen(function* () {
    const addFile = yield* follow(large)
    const [cpu, start] = [cpuMilliseconds(), performance.now()]
    yield* awaitPoll
    const share = (100 * (cpuMilliseconds() - cpu)) / (performance.now() - start)
    bound(
      "Live table of 100,000 files, idle, over one poll cycle",
      share,
      2,
      (value) => `${value.toFixed(1)}% of a core`
    )
    const counts = yield* Effect.forEach(Arr.range(1, 7), () => {
      const before = listings
      return Effect.map(addFile, () => listings - before)
    })
    bound(
      "Live table of 100,000 files, a file added and removed",
      median(counts),
      4,
      (value) => `${value} listings`
    )
  })
)
