import { describe, expect, it } from "@effect/vitest"
import { Field, Int32, Schema as ArrowSchema } from "apache-arrow"
import { Effect, Option, Schedule, Schema, Stream, TestClock } from "effect"
import { ChannelError, Dataset } from "millrace"
import * as fs from "node:fs"
import { join } from "node:path"
import { parquetOf, put, tempDirectory, treeOf, xs } from "./support/files.js"
import {
  captureWarnings,
  describeUpdate,
  follow,
  followUpdates,
  local,
  makeSpy,
  waitUntil,
  withProvider,
  X
} from "./support/tables.js"

const schema = new ArrowSchema([new Field("x", new Int32(), true)])
const byHintsAlone = { refreshing: true, pollInterval: "1 hour" }
const withoutWatcher = withProvider(() => ({ makeWatcher: () => Effect.succeedNone }))
const followX = (table) => follow(Stream.map(table.rows(X), (row) => row.x))
const channelError = (reason) =>
  new ChannelError({ reason, operation: "test", uri: "file:///", description: "injected" })

describe.each([
  ["hints", byHintsAlone, (effect) => effect],
  ["polls", { refreshing: true, pollInterval: 10 }, withoutWatcher]
])("a live dataset, by %s alone", (_name, options, provide) => {
  const test = (name, body) => it.scopedLive(name, () => Effect.gen(body).pipe(provide, local))

  test("gives the present rows, then new files and nested directories, each once", function* () {
    const root = yield* treeOf({ "a=1/b=1/f.parquet": xs(1) })
    const table = yield* Dataset.open(root, options)
    const updates = yield* followUpdates(table)
    expect(yield* updates.take(2)).toEqual(["a=1/b=1/f.parquet + 1", "caught up"])
    yield* put(root, "a=1/b=1/e.parquet", xs(2))
    expect(yield* updates.take()).toEqual(["a=1/b=1/e.parquet + 2"])
    const bytes = yield* xs(3)
    const paths = Array.from({ length: 30 }, (_, index) => `a=${index % 5}/b=${index}/g.parquet`)
    for (const path of paths) yield* Effect.zipRight(put(root, path, bytes), Effect.sleep(0))
    expect((yield* updates.take(30)).sort()).toEqual(paths.map((path) => `${path} + 3`).sort())
    yield* put(root, "a=9/b=9/last.parquet", xs(4))
    expect(yield* updates.take()).toEqual(["a=9/b=9/last.parquet + 4"])
    expect(yield* table.size).toBe(33)
  })

  test("keeps an unfinished file pending until it is whole", function* () {
    const bytes = yield* xs(2, 3)
    const root = yield* treeOf({
      "k=1/a.parquet": bytes.subarray(0, -8),
      "k=1/b.parquet": xs(1),
      "k=1/c.parquet": ""
    })
    const table = yield* Dataset.open(root, options)
    const [updates, rows] = [yield* followUpdates(table), yield* followX(table)]
    expect(yield* updates.take(2)).toEqual(["k=1/b.parquet + 1", "caught up"])
    expect(yield* rows.take()).toEqual([1])
    fs.rmSync(join(root, "k=1/c.parquet"))
    fs.appendFileSync(join(root, "k=1/a.parquet"), bytes.subarray(-8))
    expect(yield* updates.take()).toEqual(["k=1/a.parquet + 2,3"])
    yield* put(root, "k=1/d.parquet", xs(4))
    expect(yield* rows.take(3)).toEqual([2, 3, 4])
  })

  test("waits for a root that does not exist yet", function* () {
    const root = join(yield* tempDirectory, "not", "yet")
    const waiting = { ...options, pollInterval: options === byHintsAlone ? undefined : options.pollInterval }
    const table = yield* Dataset.open(root, { ...waiting, schema, partitions: { k: new Int32() } })
    expect(yield* table.size).toBe(0)
    const rows = yield* follow(table.rows(Schema.Struct({ k: Schema.Number, x: Schema.Number })))
    yield* put(root, "k=7/a.parquet", xs(1))
    expect(yield* rows.take()).toEqual([{ k: 7, x: 1 }])
  })

  test("tells of a deleted file, and its rows go on", function* () {
    const root = yield* treeOf({ "k=1/a.parquet": xs(1), "k=2/b.parquet": xs(2) })
    const table = yield* Dataset.open(root, options)
    const [updates, rows] = [yield* followUpdates(table), yield* followX(table)]
    yield* Effect.zip(updates.take(3), rows.take(2))
    fs.rmSync(join(root, "k=1"), { recursive: true })
    expect(yield* updates.take()).toEqual(["k=1/a.parquet removed"])
    yield* put(root, "k=1/c.parquet", xs(3))
    expect(yield* updates.take()).toEqual(["k=1/c.parquet + 3"])
    expect(yield* rows.take()).toEqual([3])
  })

  test("tells of an overwritten file, and its rows fail", function* () {
    const root = yield* treeOf({ "a.parquet": xs(1) })
    const table = yield* Dataset.open(root, options)
    const [updates, rows] = [yield* followUpdates(table), yield* followX(table)]
    yield* Effect.zip(updates.take(2), rows.take())
    fs.writeFileSync(join(root, "a.parquet"), yield* xs(5, 6))
    expect(yield* updates.take(2)).toEqual(["a.parquet replaced", "a.parquet + 5,6"])
    expect((yield* Effect.flip(rows.take())).message).toMatch(/LocationReplaced.*a\.parquet/)
  })

  test("follows a single file through replacements", function* () {
    const root = yield* treeOf({ "a.parquet": xs(1) })
    const updates = yield* followUpdates(yield* Dataset.open(join(root, "a.parquet"), options))
    yield* updates.take(2)
    for (const value of [2, 3]) {
      yield* put(root, "a.parquet", xs(value))
      expect(yield* updates.take(2)).toEqual(["a.parquet replaced", `a.parquet + ${value}`])
    }
  })

  test("follows a directory that is deleted and made again at once", function* () {
    const root = yield* treeOf({ "k=1/a.parquet": xs(1) })
    const bytes = yield* xs(2)
    const updates = yield* followUpdates(yield* Dataset.open(root, options))
    yield* updates.take(2)
    fs.rmSync(join(root, "k=1"), { recursive: true })
    fs.mkdirSync(join(root, "k=1"))
    expect(yield* updates.take()).toEqual(["k=1/a.parquet removed"])
    yield* put(root, "k=1/b.parquet", bytes)
    expect(yield* updates.take()).toEqual(["k=1/b.parquet + 2"])
  })

  test("fails on a partition value that does not fit its declared type", function* () {
    const root = yield* treeOf({ "k=1/a.parquet": xs(1) })
    const rows = yield* followX(yield* Dataset.open(root, { ...options, partitions: { k: new Int32() } }))
    yield* rows.take()
    yield* put(root, "k=x/a.parquet", xs(2))
    expect((yield* Effect.flip(rows.take())).message).toMatch(/InvalidPartition.*k=x/)
  })
})

describe("a live dataset", () => {
  it.scopedLive("lists one directory for one new file, and opens nothing outside `where`", () => {
    const { seen, provide } = makeSpy()
    return Effect.gen(function* () {
      const root = yield* treeOf({ "k=1/a.parquet": xs(1), "k=2/a.parquet": xs(2), "k=3/a.parquet": xs(3) })
      const table = yield* Dataset.open(root, { ...byHintsAlone, schema })
      const updates = yield* followUpdates(table, { where: { k: "2" } })
      yield* updates.take(2)
      seen.listed.length = 0
      yield* put(root, "k=2/b.parquet", xs(4))
      expect(yield* updates.take()).toEqual(["k=2/b.parquet + 4"])
      expect(seen.listed.length).toBeGreaterThan(0)
      expect([...seen.listed, ...seen.opened].filter((uri) => !uri.includes("k=2"))).toEqual([])
    }).pipe(provide, local)
  })

  it.scopedLive("never loses rows silently when a file goes before a slow stream reads it", () =>
    Effect.gen(function* () {
      const root = yield* treeOf({ "a.parquet": xs(1), "b.parquet": xs(2), "c.parquet": xs(3) })
      const table = yield* Dataset.open(root, byHintsAlone)
      const rows = yield* Stream.toPull(table.rows(X))
      const updates = yield* Stream.toPull(Stream.map(table.updates(), describeUpdate))
      yield* Effect.zip(rows, updates)
      fs.rmSync(join(root, "c.parquet"))
      const error = yield* Effect.flip(Effect.forever(rows))
      expect(Option.getOrThrow(error).message).toMatch(/LocationRemoved.*c\.parquet/)
      const seen = []
      while (!seen.includes("caught up")) seen.push(...(yield* updates))
      expect(seen.sort()).toEqual(["b.parquet + 2", "c.parquet removed unread", "caught up"])
    }).pipe(local)
  )

  it.scopedLive("goes on for others while one stream is stalled", () =>
    Effect.gen(function* () {
      const root = yield* treeOf({ "0.parquet": xs(0) })
      const table = yield* Dataset.open(root, byHintsAlone)
      const stalled = yield* Stream.toPull(table.rows(X))
      yield* stalled
      const rows = yield* followX(table)
      yield* rows.take()
      yield* put(root, "1.parquet", xs(1))
      expect(yield* rows.take()).toEqual([1])
      expect(Array.from(yield* stalled)).toEqual([{ x: 1 }])
    }).pipe(local)
  )

  it.scoped("publishes what one poll finds as one change, removals first", () =>
    Effect.gen(function* () {
      const root = yield* treeOf({ "k=1/a.parquet": xs(1), "k=1/b.parquet": xs(2) })
      const updates = yield* followUpdates(yield* Dataset.open(root, { refreshing: true }))
      yield* updates.take(3)
      yield* put(root, "k=1/0.parquet", xs(1, 2))
      for (const name of ["a", "b"]) fs.rmSync(join(root, `k=1/${name}.parquet`))
      yield* TestClock.adjust("5 seconds")
      expect(yield* updates.take(3)).toEqual([
        "k=1/a.parquet removed",
        "k=1/b.parquet removed",
        "k=1/0.parquet + 1,2"
      ])
    }).pipe(withoutWatcher, local)
  )

  it.scopedLive.each([
    ["is silent", () => Effect.void],
    ["has no room", () => Effect.fail(channelError("NoSpace"))]
  ])("polls and warns once if the watcher %s", ([, add]) => {
    const { warnings, provide } = captureWarnings()
    const watcher = { add, remove: () => Effect.void, take: Effect.never }
    return Effect.gen(function* () {
      const root = yield* treeOf({ "k=0/a.parquet": xs(0) })
      const updates = yield* followUpdates(yield* Dataset.open(root, { refreshing: true, pollInterval: 10 }))
      yield* updates.take(2)
      for (const k of [1, 2, 3]) {
        yield* put(root, `k=${k}/a.parquet`, xs(k))
        expect(yield* updates.take()).toEqual([`k=${k}/a.parquet + ${k}`])
      }
      expect(warnings.map(({ message }) => message)).toEqual([expect.stringContaining("polling alone")])
    }).pipe(
      withProvider(() => ({ makeWatcher: () => Effect.succeedSome(watcher) })),
      provide,
      local
    )
  })

  it.scopedLive("removes nothing after a partial listing, and can retry it", () => {
    const { warnings, provide } = captureWarnings()
    let broken = false
    const breakListing = withProvider((provider) => ({
      list: (uri) =>
        broken
          ? Stream.concat(Stream.take(provider.list(uri), 1), Stream.fail(channelError("Io")))
          : provider.list(uri)
    }))
    return Effect.gen(function* () {
      const root = yield* treeOf({ "a.parquet": xs(1), "b.parquet": xs(2) })
      const options = { refreshing: true, pollInterval: 10 }
      const plain = yield* followUpdates(yield* Dataset.open(root, options))
      const retrying = yield* followUpdates(
        yield* Dataset.open(root, { ...options, retry: Schedule.spaced(10) })
      )
      yield* Effect.zip(plain.take(3), retrying.take(3))
      broken = true
      expect((yield* Effect.flip(plain.take())).reason).toBe("Io")
      yield* waitUntil(() => warnings.length > 0)
      yield* put(root, "c.parquet", xs(3))
      broken = false
      expect(yield* retrying.take()).toEqual(["c.parquet + 3"])
    }).pipe(breakListing, withoutWatcher, provide, local)
  })

  it.scopedLive("fails, and does not spin, on a store whose reads never match its listing", () =>
    Effect.gen(function* () {
      const root = yield* treeOf({ "a.parquet": xs(1) })
      const rows = yield* followX(yield* Dataset.open(root, { ...byHintsAlone, schema }))
      expect((yield* Effect.flip(rows.take())).message).toMatch(/^Io.*a\.parquet/)
    }).pipe(
      withProvider(() => ({ readRanges: () => Effect.fail(channelError("FileChanged")) })),
      local
    )
  )

  it.scopedLive("reports a file that stays unfinished, once", () => {
    const { warnings, provide } = captureWarnings()
    return Effect.gen(function* () {
      const root = yield* treeOf({ "a.parquet": "PAR1" })
      const options = { refreshing: true, schema, pollInterval: 5, pendingWarningAfter: 20 }
      yield* followX(yield* Dataset.open(root, options))
      yield* waitUntil(() => warnings.length > 0)
      yield* Effect.sleep(30)
      expect(warnings).toEqual([
        expect.objectContaining({ reason: "IncompleteFile", file: expect.stringContaining("a.parquet") })
      ])
    }).pipe(provide, local)
  })

  it.scopedLive("leaves out a column that appears later, with one warning, and fails on a wider type", () => {
    const { warnings, provide } = captureWarnings()
    return Effect.gen(function* () {
      const root = yield* treeOf({ "a.parquet": xs(1) })
      const rows = yield* followX(yield* Dataset.open(root, byHintsAlone))
      yield* rows.take()
      yield* put(root, "b.parquet", parquetOf("SELECT 2 AS x, 'new' AS y"))
      yield* put(root, "c.parquet", parquetOf("SELECT 'new' AS y, 3::SMALLINT AS x"))
      expect(yield* rows.take(2)).toEqual([2, 3])
      expect(warnings).toEqual([expect.objectContaining({ columns: ["y"] })])
      yield* put(root, "d.parquet", parquetOf("SELECT 4000000000 AS x"))
      expect((yield* Effect.flip(rows.take())).message).toMatch(/SchemaMismatch.*d\.parquet.*"x"/)
    }).pipe(provide, local)
  })

  it.scopedLive("fills a column of its schema from directories that came after it was opened", () =>
    Effect.gen(function* () {
      const root = yield* tempDirectory
      const withK = new ArrowSchema([new Field("k", new Int32(), true), ...schema.fields])
      const table = yield* Dataset.open(root, { ...byHintsAlone, schema: withK })
      const rows = yield* follow(table.rows(Schema.Struct({ k: Schema.Number, x: Schema.Number })))
      yield* put(root, "k=4/a.parquet", xs(1))
      expect(yield* rows.take()).toEqual([{ k: 4, x: 1 }])
    }).pipe(local)
  )

  it.scopedLive("asks for a schema when it has no file to take one from", () =>
    Effect.gen(function* () {
      const root = yield* tempDirectory
      for (const location of [root, join(root, "missing")]) {
        expect((yield* Effect.flip(Dataset.open(location, byHintsAlone))).message).toMatch(
          /NotFound.*declare/
        )
      }
    }).pipe(local)
  )
})
