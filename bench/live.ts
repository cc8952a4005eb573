/** Live tables over large trees. */
import { KeyValueStore } from "@effect/platform"
import { tableFromArrays, tableToIPC } from "apache-arrow"
import { Array as Arr, Effect, Mailbox, Schema, type Scope, Stream } from "effect"
import { Consumer, Dataset, LocalChannels, SeekableChannelsProvider } from "millrace"
import assert from "node:assert/strict"
import * as fs from "node:fs"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { cached, oneRowFile, trades, tree } from "./support/data.js"
import { interleave, median, numbersFrom, quantile, seededRandom } from "./support/measure.js"
import { bound, milliseconds, report } from "./support/report.js"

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

const crowded = join(await tree(1, 200_000), "k=0")
const arrowStream = Buffer.from(tableToIPC(tableFromArrays({ id: Int32Array.of(1) }), "stream")).subarray(
  0,
  -8
)
const arrowBatch = arrowStream.subarray(8 + arrowStream.readInt32LE(4))

/** Each change is timed until a consumer has stored the cursor after it. */
await run(
  Effect.gen(function* () {
    const at = (name: string): string => join(crowded, name)
    const arrive = (name: string, content: Buffer): void => {
      fs.writeFileSync(at(".staged"), content)
      fs.renameSync(at(".staged"), at(name))
    }
    const tidy = Effect.sync(() => {
      for (const name of fs.readdirSync(crowded)) if (name.startsWith("new")) fs.rmSync(at(name))
    })
    yield* Effect.acquireRelease(tidy, () => tidy)

    const store = yield* KeyValueStore.KeyValueStore
    let lastCommit = -Infinity
    const set = (key: string, value: string | Uint8Array) =>
      Effect.tap(store.set(key, value), () => void (lastCommit = performance.now()))
    const commitAfter = Effect.fnUntraced(function* (start: number, quiet: number) {
      do yield* Effect.sleep(quiet)
      while (lastCommit < start || performance.now() - lastCommit < quiet)
    })
    const table = yield* Dataset.open(crowded, { refreshing: true, schema, pollInterval: "1 hour" })
    const options = { name: "bench", schema: Schema.Struct({ id: Schema.Int }), handle: () => Effect.void }
    const cpuOf = Effect.fnUntraced(function* (change: () => void) {
      const [cpu, start] = [cpuMilliseconds(), performance.now()]
      change()
      yield* commitAfter(start, 50)
      return cpuMilliseconds() - cpu
    })
    const measure = Effect.gen(function* () {
      yield* commitAfter(0, 5000)
      const before = listings
      const round = (n: number) =>
        Effect.all({
          "an arrival": cpuOf(() => arrive(`new-${n}.parquet`, bytes)),
          "a rename": cpuOf(() => fs.renameSync(at(`new-${n}.parquet`), at(`newer-${n}.parquet`))),
          "a removal": cpuOf(() => fs.rmSync(at(`newer-${n}.parquet`))),
          "an append": cpuOf(() => fs.appendFileSync(at("new.arrows"), arrowBatch))
        })
      yield* cpuOf(() => arrive("new.arrows", arrowStream))
      const rounds = yield* Effect.forEach(Arr.range(1, 21), round)
      assert.equal(listings, before)
      for (const change of ["an arrival", "a rename", "a removal", "an append"] as const) {
        const cpu = median(rounds.map((round) => round[change]))
        bound(`One directory of 200,000 files, CPU for ${change}`, cpu, 20, milliseconds)
      }
    })
    const consumer = Consumer.run(table, { ...options, from: "now", commitInterval: 0 })
    yield* Effect.raceFirst(
      Effect.provideService(consumer, KeyValueStore.KeyValueStore, { ...store, set }),
      measure
    )
  }).pipe(Effect.provide(KeyValueStore.layerMemory))
)

const start = performance.now()
const refusal = await run(
  Effect.flip(Dataset.open(crowded, { refreshing: true, limits: { maxFiles: 10_000 } }))
)
assert.equal(refusal.reason, "LimitExceeded")
report({
  work: "Refusing 200,000 files at a limit of 10,000",
  millrace: milliseconds(performance.now() - start)
})

const bytesForEachFile = async (
  root: string,
  files: number,
  kind: "declared" | "merged"
): Promise<number> => {
  const script = fileURLToPath(new URL("support/liveOnce.js", import.meta.url))
  const [held = NaN] = numbersFrom("--expose-gc", script, root, await trades(1, 1), kind, String(files))
  return held / files
}

const kibibytes = (value: number): string => `${(value / 1024).toFixed(2)} KiB`
const medium = await tree(1000, 50)
for (const kind of ["declared", "merged"] as const) {
  const held = await bytesForEachFile(medium, 50_000, kind)
  bound(`Live table of 50,000 files, ${kind} schema, memory for each`, held, 2048, kibibytes)
}

const growing = await cached("growing-10000", (root) => {
  fs.mkdirSync(root)
  for (let file = 0; file < 10_000; file++) fs.writeFileSync(join(root, `${file}.arrows`), arrowStream)
})
report({
  work: "Live table of 10,000 files that can grow, memory for each",
  millrace: kibibytes(await bytesForEachFile(growing, 10_000, "merged"))
})
