import { describe, expect } from "@effect/vitest"
import { Effect, Schema, Stream } from "effect"
import { ChannelKeyValueStore, Consumer, Dataset, TableDataService } from "millrace"
import * as fs from "node:fs"
import { join } from "node:path"
import { gzipSync } from "node:zlib"
import { tempDirectory, treeOf, xs } from "../support/files.js"
import { allX, captureWarnings, collect, failureOf, makeSpy, X } from "../support/tables.js"
import { asLog, errorOf, lines, openFiles, range, rowsOf, test } from "./support.js"

const many = range(200_000)
  .map((x) => `{"x":${x}}\n`)
  .join("")

describe("which files are read", () => {
  test("text stays ignored beside Parquet, and under a schema without a format", function* () {
    const files = { "a.parquet": xs(1), "b.csv": "x\n2\n", "c.ndjson": lines(3) }
    expect(yield* allX(yield* openFiles(files))).toEqual([1])
    expect(yield* allX(yield* openFiles(files, { format: "csv" }))).toEqual([2])
    expect(yield* allX(yield* Dataset.open(join(yield* treeOf(files), "*.ndjson")))).toEqual([3])
    const { warnings, provide } = captureWarnings()
    expect(yield* provide(rowsOf({ "b.csv": "x\n2\n" }, { schema: X }))).toEqual([])
    expect(warnings).toMatchObject([{ message: expect.stringContaining("`format`") }])
  })

  test("text in another compression is not left out in silence", function* () {
    const { warnings, provide } = captureWarnings()
    const files = { "a.ndjson": lines(1), "a.ndjson.1.zst": "?", "notes.zst": "?" }
    expect(yield* provide(rowsOf(files, {}, X))).toEqual([{ x: 1 }])
    expect(warnings).toMatchObject([{ file: expect.stringMatching(/a\.ndjson\.1\.zst$/) }])
  })

  test("a format admits other names", function* () {
    const others = { "README.md": "#", _SUCCESS: "", ".a.log.crc": "?", "d.tmp": "?", "e.csv": "x\n9\n" }
    const files = { "a.log": lines(1), b: lines(2), "c.json.gz": gzipSync(lines(3)), ...others }
    expect(yield* allX(yield* openFiles(files, { format: "ndjson" }))).toEqual([1, 2, 3])
  })

  test("a file that is named is read alone, as what it holds", function* () {
    const root = yield* treeOf({ "a.CSV": "x\n1\n", "a.CSV.1": "x\n2\n", "b.csv": xs(3), "c.dat": "x\n4\n" })
    expect(yield* allX(yield* Dataset.open(join(root, "a.CSV")))).toEqual([1])
    expect(yield* allX(yield* Dataset.open(join(root, "b.csv")))).toEqual([3])
    expect((yield* Effect.flip(Dataset.open(join(root, "c.dat")))).description).toContain("set `format`")
    expect(yield* allX(yield* Dataset.open(join(root, "c.dat"), { format: "csv" }))).toEqual([4])
    expect((yield* Effect.flip(Dataset.open(join(root, "d.csv"), { format: "csv" }))).reason).toBe("NotFound")
  })

  test("equal files are all read, but not a file and its compressed copy", function* () {
    const text = "x\n1\n"
    const files = {
      "k=1/a.csv": text,
      "k=2/a.csv": text,
      "k=2/a.csv.gz": gzipSync(text),
      "k=2/a.csv.1": text,
      "k=3/a.csv": text,
      "k=3/a.csv.gz": gzipSync("x\n2\n")
    }
    const table = yield* openFiles(files)
    expect(yield* allX(table)).toEqual([1, 1, 1, 1, 2])
    expect(yield* table.size).toBe(5)
  })

  test("of a file and a longer compressed one that starts alike, the longer is read", function* () {
    const files = { "a.ndjson": lines(...range(8000)), "a.ndjson.gz": gzipSync(lines(...range(9000))) }
    expect(yield* allX(yield* openFiles(files, asLog))).toEqual(range(9000))
  })
})

test("partitions, filters and shards work as for Parquet", function* () {
  const files = Object.fromEntries(
    range(6).map((k) => [`k=${k}/a.csv`, `x,k\n${2 * k},stored\n${2 * k + 1},stored\n`])
  )
  const table = yield* openFiles(files, { partitions: "infer" })
  const Row = Schema.Struct({ k: Schema.Number, x: Schema.Number })
  expect(yield* collect(table.rows(Row, { where: { k: [1, 4], x: { gt: 2 } } }))).toEqual([
    { k: 1, x: 3 },
    { k: 4, x: 8 },
    { k: 4, x: 9 }
  ])
  expect(yield* collect(table.rows(Schema.Struct({ k: Schema.Number }), { where: { k: 5 } }))).toEqual([
    { k: 5 },
    { k: 5 }
  ])
  const shares = yield* Effect.forEach([0, 1], (index) => allX(table, { shard: { index, count: 2 } }))
  expect(shares.flat().sort((a, b) => a - b)).toEqual(range(12))
})

test("a backend with a format serves partitioned tables and ranges of rows", function* () {
  const root = yield* treeOf({ "k=1/a.ndjson": lines(1, 2, 3) })
  const service = yield* TableDataService.make(yield* Dataset.makeBackend({ format: "ndjson" }))
  const [{ table, key }] = yield* (yield* service.makePartitionedTable(root)).constituents
  expect({ path: key.path, size: yield* table.size, xs: yield* allX(table) }).toEqual({
    path: "k=1/a.ndjson",
    size: 3,
    xs: [1, 2, 3]
  })
  const backend = yield* Dataset.makeBackend({ format: "ndjson" })
  const [segment] = yield* backend.readColumns(root, key, { columns: ["x"], offset: 1, rows: 1 })
  expect([...(yield* Effect.flatten(segment.fetch)).getChild("x")]).toEqual([1n, 2n, 3n])
})

test("a consumer gets batches of its size, and each row once over several runs", function* () {
  const root = yield* treeOf({ "a.ndjson": lines(...range(25)) })
  const store = ChannelKeyValueStore.layer(yield* tempDirectory)
  const batches = []
  const run = (last) => {
    const handle = (rows) =>
      rows[0].x > last ? Effect.fail("stop") : Effect.sync(() => batches.push(rows.map(({ x }) => x)))
    const options = { name: "job", schema: X, batchSize: 10, handle }
    return Effect.flatMap(Dataset.open(root), (table) => Consumer.run(table, options)).pipe(
      Effect.provide(store),
      Effect.either
    )
  }
  yield* run(0)
  yield* run(Infinity)
  expect(batches).toEqual([range(10), range(10, 10), range(5, 20)])
})

describe("gzip", () => {
  test("may have several members, cut anywhere", function* () {
    const members = [many.slice(0, 5), "", many.slice(5, 999_999), many.slice(999_999)].map((part) =>
      gzipSync(part, { level: 1 })
    )
    const found = yield* allX(yield* openFiles({ "a.ndjson.gz": Buffer.concat(members) }, asLog))
    expect({ length: found.length, firstWrong: found.findIndex((x, index) => x !== index) }).toEqual({
      length: 200_000,
      firstWrong: -1
    })
  })

  test("may have zeros after each member", function* () {
    const member = (x) => gzipSync(lines(x))
    for (const zeros of [1, 512, 2 ** 15 - member(1).length, 100_000]) {
      const padded = Buffer.concat([1, 2].flatMap((x) => [member(x), Buffer.alloc(zeros)]))
      expect(yield* allX(yield* openFiles({ "a.ndjson.gz": padded }, asLog)), `${zeros} zeros`).toEqual([
        1, 2
      ])
    }
  })

  test("that is cut off or damaged is a bad file", function* () {
    const whole = gzipSync(lines(1, 2))
    const damaged = Buffer.from(whole).fill(0, whole.length - 8, whole.length - 4)
    expect(yield* errorOf({ "a.ndjson.gz": whole.subarray(0, -1) })).toMatchObject({
      reason: "IncompleteFile",
      location: expect.stringMatching(/gz$/)
    })
    expect((yield* errorOf({ "a.ndjson.gz": damaged }, asLog)).reason).toBe("CorruptFile")
    const onBadFile = () => Effect.void
    expect(
      yield* allX(yield* openFiles({ "a.ndjson.gz": damaged, "b.ndjson.gz": whole }, { onBadFile }))
    ).toEqual([1, 2])
  })
})

describe("a large file", () => {
  test("gives its first rows before it is read through", function* () {
    const { seen, provide } = makeSpy()
    const table = yield* provide(openFiles({ "a.ndjson": many }, { ...asLog, readAheadBytes: 2 ** 16 }))
    expect(yield* collect(Stream.take(table.rows(X), 1))).toEqual([{ x: 0 }])
    expect(seen.bytes).toBeLessThan(100_000)
  })

  test("is refused soon after a quote that is not closed, or passed over from the next line", function* () {
    const { seen, provide } = makeSpy()
    const files = { "a.csv": `x\n1\n"2\n${"3\n".repeat(1_000_000)}` }
    const options = { format: "csv", schema: X, limits: { maxRecordBytes: 100_000 } }
    const error = yield* provide(errorOf(files, options))
    expect(error).toMatchObject({
      reason: "LimitExceeded",
      description: expect.stringMatching(/^line 3: .*maxRecordBytes/)
    })
    expect(seen.bytes).toBeLessThan(1_000_000)
    const table = yield* openFiles(files, { ...options, onBadFile: () => Effect.void })
    expect(yield* collect(Stream.take(table.rows(X), 3))).toEqual([{ x: 1 }, { x: 3 }, { x: 3 }])
  })

  for (const [format, start] of Object.entries({ csv: "x\n1\n", ndjson: lines(1) })) {
    test(`of ${format} is refused long before the end of an endless line`, function* () {
      const { seen, provide } = makeSpy()
      const options = { format, schema: X, limits: { maxRecordBytes: 100_000 } }
      const error = yield* provide(errorOf({ a: `${start}${"2".repeat(20_000_000)}\n` }, options))
      expect(error.reason).toBe("LimitExceeded")
      expect(seen.bytes).toBeLessThan(4_000_000)
    })
  }

  test("may have a record longer than a read, up to the limit", function* () {
    const files = { "a.ndjson": `{"x":1,"s":"${"a".repeat(600_000)}"}\n${lines(2)}` }
    expect(yield* allX(yield* openFiles(files, asLog))).toEqual([1, 2])
    const limited = { ...asLog, limits: { maxRecordBytes: 1000 } }
    expect((yield* errorOf(files, limited)).reason).toBe("LimitExceeded")
    expect(yield* allX(yield* openFiles(files, { ...limited, onBadFile: () => Effect.void }))).toEqual([2])
  })
})

test("a static table is the bytes that it was opened with, under any name", function* () {
  const root = yield* treeOf({ "a.csv": "x\n1\n2", "b.csv": "x\n3\n" })
  const table = yield* Dataset.open(root)
  fs.appendFileSync(join(root, "a.csv"), "0\n4\n")
  fs.renameSync(join(root, "b.csv"), join(root, "b.csv.1"))
  expect(yield* allX(table)).toEqual([1, 3])
  fs.rmSync(join(root, "b.csv.1"))
  expect((yield* failureOf(table.rows(X))).reason).toBe("LocationRemoved")
})
