import { expect, it } from "@effect/vitest"
import { vectorFromArray } from "apache-arrow"
import { Clock, Deferred, Effect, Fiber, Queue, Stream, TestClock } from "effect"
import { DatasetWriter, LocalChannels } from "millrace"
import * as fs from "node:fs"
import { join } from "node:path"
import { tempDirectory } from "../support/files.js"
import { local, withProvider } from "../support/tables.js"
import { batchOf, filesIn, inMemory, query, range, readRows, recordCommits, writeBatches } from "./support.js"

const xsOf = (root) => Effect.map(readRows(root), (rows) => rows.map(({ x }) => x))

it.scoped("commits everything on success, and reports each file and the totals", () =>
  Effect.gen(function* () {
    const root = join(yield* tempDirectory, "new", "root")
    const { committed, onCommit } = recordCommits()
    const batches = [batchOf({ k: ["a", "b", "a"], x: [1, 2, 3] }), batchOf({ x: [4], k: ["a"] })]
    const summary = yield* writeBatches(root, batches, { partitionBy: ["k"], onCommit })

    const paths = filesIn(root)
    const sizes = paths.map((path) => fs.statSync(join(root, path)).size)
    expect(summary).toEqual({ files: 2, rows: 4, bytes: sizes[0] + sizes[1] })
    expect(committed.toSorted((a, b) => a.path.localeCompare(b.path))).toEqual([
      { path: paths[0], uri: `file://${root}/${paths[0]}`, rows: 3, bytes: sizes[0] },
      { path: paths[1], uri: `file://${root}/${paths[1]}`, rows: 1, bytes: sizes[1] }
    ])
    const rows = [1, 3, 4, 2].map((x) => ({ k: x === 2 ? "b" : "a", x }))
    expect(yield* readRows(root)).toEqual(rows)
    expect(yield* query(root, "SELECT k, x FROM $files ORDER BY k, x")).toEqual(rows)
  }).pipe(local)
)

it.scoped("sorts the files of successive writers in order while the clock stands still", () =>
  Effect.gen(function* () {
    const root = yield* tempDirectory
    for (const x of range(8)) yield* writeBatches(root, [batchOf({ x: [x] })])
    expect(yield* xsOf(root)).toEqual(range(8))
  }).pipe(local)
)

it.scoped("writes no file for no rows", () =>
  Effect.gen(function* () {
    const root = yield* tempDirectory
    expect(yield* writeBatches(root, [])).toEqual({ files: 0, rows: 0, bytes: 0 })
    expect((yield* writeBatches(root, [batchOf({ x: [1] }).slice(0, 0)])).files).toBe(0)
    expect(fs.readdirSync(root)).toEqual([])
  }).pipe(local)
)

it.scoped.each(["zstd", "snappy", "gzip", "none"])("joins row groups with statistics, in %s", (compression) =>
  Effect.gen(function* () {
    const root = yield* tempDirectory
    const batches = range(7).map((n) => batchOf({ x: range(300, n * 300), s: range(300).map(String) }))
    expect((yield* writeBatches(root, batches, { maxRowGroupRows: 100, compression })).files).toBe(1)
    expect(yield* xsOf(root)).toEqual(range(2100))
    expect(
      yield* query(
        root,
        `SELECT row_group_num_rows::INT AS size, stats_min_value::INT AS least, compression
         FROM parquet_metadata($files) WHERE path_in_schema = 'x' ORDER BY row_group_id`
      )
    ).toEqual(
      range(21).map((group) => ({
        size: 100,
        least: group * 100,
        compression: compression === "none" ? "UNCOMPRESSED" : compression.toUpperCase()
      }))
    )
    expect(yield* query(root, "SELECT s FROM $files WHERE x = 2042")).toEqual([{ s: "242" }])
  }).pipe(local)
)

it.scoped("rolls by size inside one batch, under names that keep the order of the rows", () =>
  Effect.gen(function* () {
    const root = yield* tempDirectory
    const { committed, onCommit } = recordCommits()
    yield* writeBatches(root, [batchOf({ x: range(12_000) })], { maxFileBytes: 4000, onCommit })
    expect(committed.length).toBeGreaterThan(4)
    for (const { bytes } of committed) expect(bytes).toBeLessThan(10_000)
    expect(committed.map(({ path }) => path)).toEqual(filesIn(root))
    expect(yield* xsOf(root)).toEqual(range(12_000))
  }).pipe(local)
)

it.scoped("rolls each file at its own age while the upstream is idle", () =>
  Effect.gen(function* () {
    const root = yield* tempDirectory
    const commits = yield* Queue.unbounded()
    const writer = yield* DatasetWriter.make(root, {
      partitionBy: ["k"],
      maxFileAge: "10 seconds",
      onCommit: (file) => Queue.offer(commits, file)
    })
    yield* writer.write(batchOf({ k: ["a"], x: [1] }))
    yield* TestClock.adjust("6 seconds")
    yield* writer.write(batchOf({ k: ["a", "b"], x: [2, 3] }))
    yield* TestClock.adjust("3999 millis")
    expect(fs.readdirSync(root)).toEqual([])
    yield* TestClock.adjust("1 millis")
    expect(yield* commits.take).toMatchObject({ rows: 2, path: expect.stringMatching(/^k=a.*T000010000Z/) })
    expect(fs.readdirSync(root)).toEqual(["k=a"])
    yield* TestClock.adjust("6 seconds")
    expect((yield* commits.take).path).toMatch(/^k=b.*T000016000Z/)
    yield* writer.write(batchOf({ k: ["a"], x: [4] }))
    yield* TestClock.adjust("10 seconds")
    expect((yield* commits.take).rows).toBe(1)
  }).pipe(Effect.scoped, local)
)

it.scopedLive("rolls by age in a sink too", () =>
  Effect.gen(function* () {
    const root = yield* tempDirectory
    const committed = yield* Deferred.make()
    const sink = DatasetWriter.sink(root, {
      maxFileAge: 5,
      onCommit: () => Deferred.succeed(committed, true)
    })
    const running = yield* Effect.fork(
      Stream.run(Stream.concat(Stream.make(batchOf({ x: [1] })), Stream.never), sink)
    )
    yield* committed
    yield* Fiber.interrupt(running)
    expect(yield* xsOf(root)).toEqual([1])
  }).pipe(local)
)

it.effect("rolls by age while a busy producer keeps timers from firing", () => {
  let nanos = 0n
  const stalled = Object.assign(Clock.make(), {
    currentTimeNanos: Effect.sync(() => nanos),
    sleep: () => Effect.never
  })
  return Effect.gen(function* () {
    const { committed, onCommit } = recordCommits()
    const writer = yield* DatasetWriter.make("/t", { maxFileAge: "2 seconds", onCommit })
    for (const x of range(7)) {
      yield* writer.write(batchOf({ x: [x] }))
      nanos += 1_000_000_000n
    }
    expect(committed.map(({ rows }) => rows)).toEqual([3, 3])
  }).pipe(Effect.scoped, Effect.withClock(stalled), inMemory)
})

it.scoped("keeps names rising when the clock is set back", () =>
  Effect.gen(function* () {
    const root = yield* tempDirectory
    const writer = yield* DatasetWriter.make(root)
    for (const [x, time] of [5000, 1000, 9000].entries()) {
      yield* TestClock.setTime(time)
      yield* writer.write(batchOf({ x: [x] }))
      expect((yield* writer.flush).rows).toBe(x + 1)
    }
    expect(yield* xsOf(root)).toEqual([0, 1, 2])
  }).pipe(local)
)

it.scoped("lets writers share a root at the same instant", () =>
  Effect.gen(function* () {
    const root = yield* tempDirectory
    const write = (x) => writeBatches(root, [batchOf({ k: ["a", "b"], x: [x, x] })], { partitionBy: ["k"] })
    yield* Effect.forEach(range(5), write, { concurrency: "unbounded" })
    expect((yield* xsOf(root)).sort()).toEqual(range(10).map((n) => n >> 1))
  }).pipe(local)
)

it.scoped.each([1, 2])(
  "finishes rows in turn to 3 partitions under a budget of %i descriptors",
  (maxOpenFiles) =>
    Effect.gen(function* () {
      const root = yield* tempDirectory
      const batches = range(12).map((x) => batchOf({ k: [x % 3], x: [x] }))
      const options = { partitionBy: ["k"], maxFileBytes: 8 }
      yield* Effect.gen(function* () {
        expect(
          yield* writeBatches(root, [...batches, batchOf({ k: range(3), x: range(3) })], options)
        ).toMatchObject({
          files: 9
        })
        expect(yield* xsOf(root)).toEqual([0, 3, 6, 9, 0, 1, 4, 7, 10, 1, 2, 5, 8, 11, 2])
      }).pipe(Effect.provide(LocalChannels.layer({ maxOpenFiles })))
    })
)

it.effect("holds no more partitions than the byte budget has room for", () =>
  Effect.gen(function* () {
    const { committed, onCommit } = recordCommits()
    const options = { partitionBy: ["k"], maxBufferedBytes: 50_000, compression: "none", onCommit }
    const writer = yield* DatasetWriter.make("/many", options)
    for (const step of range(4)) {
      yield* writer.write(batchOf({ k: range(50, step * 50), x: range(50) }))
      expect((step + 1) * 50 - committed.length).toBeLessThan(25)
    }
    expect(yield* writer.flush).toMatchObject({ files: 200, rows: 200 })
  }).pipe(Effect.scoped, inMemory)
)

it.effect("opens no output for 10,000 partitions until it commits, and then only a few at a time", () => {
  let opened = 0
  const getOutputStream = () => Effect.suspend(() => (opened++, Effect.never))
  return Effect.gen(function* () {
    const writer = yield* DatasetWriter.make("/many", { partitionBy: ["k"] })
    yield* writer.write(batchOf({ k: range(10_000), x: range(10_000) }))
    expect(opened).toBe(0)
    const flushing = yield* Effect.fork(writer.flush)
    yield* TestClock.adjust("1 second")
    expect(opened).toBe(8)
    yield* Fiber.interrupt(flushing)
    expect((yield* Effect.flip(writer.flush)).reason).toBe("IllegalState")
  }).pipe(
    Effect.scoped,
    withProvider(() => ({ getOutputStream })),
    inMemory
  )
})

it.effect("lets a flush in between the writes of a fiber that never pauses", () =>
  Effect.gen(function* () {
    const writer = yield* DatasetWriter.make("/t")
    const batch = batchOf({ x: [1] })
    const flushing = yield* Effect.fork(Effect.zipRight(Effect.yieldNow(), writer.flush))
    yield* Effect.repeatN(writer.write(batch), 199)
    expect((yield* flushing).rows).toBeLessThan(5)
  }).pipe(Effect.scoped, inMemory)
)

it.effect("counts a dictionary's values at their full size", () =>
  Effect.gen(function* () {
    const { committed, onCommit } = recordCommits()
    const writer = yield* DatasetWriter.make("/t", {
      partitionBy: ["k"],
      maxBufferedBytes: 200_000,
      onCommit
    })
    const text = vectorFromArray(Array(100).fill("a".repeat(10_000)))
    yield* writer.write(batchOf({ k: range(100).map((row) => row % 25), text }))
    expect(committed.reduce((sum, { rows }) => sum + rows, 0)).toBeGreaterThanOrEqual(80)
  }).pipe(Effect.scoped, inMemory)
)

it.scoped("copies rows, so that a batch is neither kept nor read after `write`", () =>
  Effect.gen(function* () {
    const root = yield* tempDirectory
    const writer = yield* DatasetWriter.make(root, { maxBufferedBytes: 10_000 })
    const parent = batchOf({ x: range(20_000) })
    yield* writer.write(parent.slice(5, 8))
    parent.data.children[0].values.fill(-1)
    expect(filesIn(root)).toEqual([])
    yield* writer.flush
    expect(yield* xsOf(root)).toEqual([5, 6, 7])
  }).pipe(local)
)
