import { expect } from "@effect/vitest"
import { Effect } from "effect"
import { Dataset, LocalChannels, Syscalls } from "millrace"
import * as fs from "node:fs"
import { join } from "node:path"
import { put, xs } from "../support/files.js"
import { followUpdates } from "../support/tables.js"
import { numbered, readRows, readX, refusal, test } from "./support.js"

const link = (root, links) => {
  for (const [path, target] of Object.entries(links)) {
    fs.rmSync(join(root, path), { force: true })
    fs.symlinkSync(target, join(root, path))
  }
}

const pathsOf = (location, options) =>
  Effect.gen(function* () {
    const table = yield* Dataset.open(location, options)
    return (yield* (yield* followUpdates(table)).take(yield* table.size)).map((line) => line.split(" ")[0])
  })

test("the real path wins over a link, whatever their names and depths", function* () {
  const root = yield* numbered("v1/a.parquet", "v2/deep/a.parquet")
  link(root, { latest: "v2/deep", a: "latest", z: "v1", "v2/back": "../v1" })
  const viaLink = join(yield* numbered(), "root")
  fs.symlinkSync(root, viaLink)
  for (const location of [
    root,
    viaLink,
    `${root}/**/*.parquet`,
    [`${root}/latest`, `${root}/v2`, `${root}/v1`]
  ])
    expect(yield* pathsOf(location)).toEqual(["v1/a.parquet", "v2/deep/a.parquet"])
})

test("links are told by the Syscalls that are provided, or by Node's if those cannot", function* () {
  const root = yield* numbered("a/a.parquet", "b/a.parquet")
  link(root, { latest: "b" })
  const pathsWith = (linkTarget) =>
    pathsOf(root).pipe(
      Effect.provide(LocalChannels.layer()),
      Effect.provideService(Syscalls.Syscalls, { ...Syscalls.Syscalls.defaultValue(), linkTarget })
    )
  const allLeadToB = (path) => (/\/(?:a|latest)$/.test(path) ? join(root, "b") : undefined)
  expect(yield* pathsWith(allLeadToB)).toEqual(["b/a.parquet"])
  expect(yield* pathsWith(undefined)).toEqual(["a/a.parquet", "b/a.parquet"])
})

test("a link is no partition value, and no layout", function* () {
  const root = yield* numbered("k=1/a.parquet", "k=2/a.parquet", "mirror/k=3/a.parquet")
  link(root, { latest: "k=2", current: "k=2", "mirror/k=1": "../k=1" })
  expect(yield* readX(root)).toEqual([1, 2, 3])
  expect(yield* readX(root, { where: { k: "1" } })).toEqual([1])
  const years = yield* numbered("2024/a.parquet")
  link(years, { latest: "2024" })
  expect(yield* readRows(years, { pathTemplate: "{y}" })).toEqual([{ y: "2024", x: 1 }])
})

test("a link named as a partition is one", function* () {
  const root = yield* numbered("k=a/a.parquet")
  link(root, { "k=b": "k=a", "k=%61": "k=a" })
  expect((yield* readRows(root)).map(({ k }) => k)).toEqual(["a", "a", "b"])
})

test("a link gives what the table does not reach otherwise", function* () {
  const root = yield* numbered("v1/a.parquet", "v1/b.parquet", ".store/a.parquet")
  const outside = yield* numbered("v9/a.parquet")
  link(outside, { newest: "v9" })
  link(root, { latest: "v1", hidden: ".store", far: outside })
  expect(yield* pathsOf(root, { exclude: "v1" })).toEqual([
    "far/v9/a.parquet",
    "hidden/a.parquet",
    "latest/a.parquet",
    "latest/b.parquet"
  ])
  expect(yield* readX(`${root}/latest/*.parquet`)).toEqual([1, 2])
  expect(yield* pathsOf([`${root}/latest`, `${root}/v1/a.parquet`])).toEqual([
    "latest/b.parquet",
    "v1/a.parquet"
  ])
  link(root, { again: ".store" })
  expect(yield* refusal(root)).toMatch(/^InvalidLayout.*link/)
})

test("a link may appear, move or replace a directory under a live table", function* () {
  const root = yield* numbered("v1/a.parquet")
  const table = yield* Dataset.open(root, { refreshing: true, pollInterval: "1 hour" })
  const updates = yield* followUpdates(table)
  yield* updates.take(2)
  link(root, { latest: "v1" })
  expect(yield* table.size).toBe(1)
  yield* put(root, "v2/a.parquet", xs(2))
  link(root, { latest: "v2" })
  expect(yield* updates.take()).toEqual(["v2/a.parquet + 2"])
  expect(yield* table.size).toEqual(2)
  fs.renameSync(join(root, "v2"), join(root, "v3"))
  link(root, { v2: "v3" })
  expect(yield* updates.take(2)).toEqual(["v2/a.parquet removed", "v3/a.parquet + 2"])
  expect(yield* table.size).toBe(2)
})

test("a link to a file gives way to its real path, if the table has that in the same partition", function* () {
  const root = yield* numbered("a.parquet", "old/b.parquet", ".store/c.parquet")
  link(root, { "latest.parquet": "a.parquet", "b.parquet": "old/b.parquet", "c.parquet": ".store/c.parquet" })
  expect(yield* pathsOf(root)).toEqual(["a.parquet", "c.parquet", "old/b.parquet"])
  expect(yield* readX(`${root}/latest.parquet`)).toEqual([1])
  expect(yield* pathsOf(`${root}/*.parquet`)).toEqual(["a.parquet", "b.parquet", "c.parquet"])

  const parts = yield* numbered("k=1/a.parquet", "k=2/b.parquet")
  link(parts, { "k=2/a.parquet": "../k=1/a.parquet", "latest.parquet": "k=2/b.parquet" })
  expect(yield* pathsOf(parts)).toEqual(["k=1/a.parquet", "k=2/a.parquet", "k=2/b.parquet"])
})

test("a link to the present log repeats no row as it moves on", function* () {
  const root = yield* numbered()
  yield* put(root, "1.ndjson", '{"x":1}\n')
  link(root, { "current.ndjson": "1.ndjson" })
  const table = yield* Dataset.open(root, { refreshing: true })
  const updates = yield* followUpdates(table)
  yield* updates.take(2)
  yield* put(root, "2.ndjson", '{"x":2}\n')
  link(root, { "current.ndjson": "2.ndjson" })
  expect(yield* updates.take()).toEqual(["2.ndjson + 2"])
  expect(yield* table.size).toBe(2)
})

test("of the links to a file outside the table, the one with its name stands for it", function* () {
  const [root, outside] = [yield* numbered(), yield* numbered("a.parquet")]
  link(root, { "a.parquet": join(outside, "a.parquet"), "latest.parquet": "a.parquet" })
  expect(yield* pathsOf(root)).toEqual(["a.parquet"])
})

test("a link and its target are never both left out", function* () {
  const root = yield* numbered("tmp_a.parquet")
  link(root, { "a.parquet": "tmp_a.parquet" })
  expect(yield* readX(root)).toEqual([1])
})

test("a log that is a link to a dated file has the rows of that file", function* () {
  const root = yield* numbered()
  yield* put(root, "app.log.20240101", '{"x":1}\n')
  yield* put(root, "app.log.20240102", '{"x":2}\n')
  link(root, { "app.log": "app.log.20240102" })
  expect(yield* readX(join(root, "app.log"), { format: "ndjson" })).toEqual([2])
  expect(yield* readX(root, { format: "ndjson" })).toEqual([1, 2])
})
