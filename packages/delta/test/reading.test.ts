import { Effect, Stream } from "effect"
import { Dataset } from "millrace"
import { DeltaTable } from "millrace/delta"
import * as fs from "node:fs"
import { basename, join } from "node:path"
import { crc32 } from "@millrace/shared"
import { describe, expect } from "vitest"
import { parquetOf, put, tempDirectory, xs } from "../../datasets/test/support/files.js"
import { allX, collect, makeSpy } from "../../datasets/test/support/tables.js"
import { column, handMade, logPath, messageOf, metaData, protocol, readRows, readX, test } from "./support.js"

const dataFiles = (uris) => [
  ...new Set(uris.filter((uri) => !uri.includes("_delta_log")).map((uri) => basename(uri)))
]

describe("a table", () => {
  test("is read at a version, or as of a time", function* () {
    const { root, commit, add } = yield* handMade()
    for (const x of [1, 2, 3]) yield* commit(add(`${x}.parquet`, [x]))
    for (const version of [0, 1, 2, 3]) fs.utimesSync(join(root, logPath(version)), 0, 1000 * (version + 1))
    expect(yield* readX(root, { version: 2n })).toEqual([1, 2])
    expect(yield* readX(root, { timestamp: new Date(2_999_999) })).toEqual([1])
    expect(yield* readX(root, { timestamp: "1970-01-01T00:50:00Z" })).toEqual([1, 2])
    expect(yield* readX(root, { timestamp: new Date() })).toEqual([1, 2, 3])
    expect(yield* messageOf(readX(root, { timestamp: new Date(5) }))).toMatch(
      /^NotFound.*1970-01-01T00:00:00.005Z/
    )
    expect(yield* messageOf(readX(root, { version: 4 }))).toMatch(/^NotFound.*no version 4; the latest is 3/)
  })

  test("with in-commit timestamps goes by those, though its files are newer", function* () {
    const { root, commit, add } = yield* handMade()
    const configuration = {
      "delta.enableInCommitTimestamps": "true",
      "delta.inCommitTimestampEnablementVersion": "1",
      "delta.inCommitTimestampEnablementTimestamp": "1000"
    }
    const at = (inCommitTimestamp) => ({ commitInfo: { inCommitTimestamp } })
    yield* commit(
      at(1000),
      protocol(undefined, ["inCommitTimestamp"]),
      metaData(undefined, { configuration })
    )
    yield* commit(at(2000), add("1.parquet", [1]))
    yield* commit(at(3000), add("2.parquet", [2]))
    expect(yield* readX(root, { timestamp: 2500 })).toEqual([1])
  })

  test("is counted from the log, and opens only the files that may match", function* () {
    const { root, commit, add } = yield* handMade(
      protocol(),
      metaData([column("x", "integer"), column("day", "date")], { partitionColumns: ["day"] })
    )
    const file = (name, day, min, max) => {
      const stats = JSON.stringify({
        numRecords: 2,
        minValues: { x: min },
        maxValues: { x: max },
        nullCount: { x: 0 }
      })
      return add(name, [min, max], { partitionValues: { day }, stats })
    }
    yield* commit(file("a", "2001-03-01", 1, 2), file("b", "2001-03-01", 3, 4), file("c", "2001-03-02", 3, 4))
    const { seen, provide } = makeSpy()
    const table = yield* provide(DeltaTable.open(root))
    expect({ size: yield* table.size, opened: dataFiles(seen.opened) }).toEqual({ size: 6, opened: [] })
    expect(yield* allX(table, { where: { x: null } })).toEqual([])
    expect(yield* allX(table, { where: { day: "2001-03-01", x: { gt: 3 } } })).toEqual([4])
    expect({ opened: dataFiles(seen.opened), listed: seen.listed.map((uri) => basename(uri)) }).toEqual({
      opened: ["b"],
      listed: ["_delta_log"]
    })
    expect(yield* (yield* DeltaTable.open(root, { where: { x: { gte: 2 }, day: "2001-03-01" } })).size).toBe(
      3
    )
  })

  // Each has a file of one value, bounds as some writer would give them, a filter that it meets and one that it cannot.
  const bounds = {
    "a long past 2^53": [
      "long",
      "9007199254740993::BIGINT",
      "9007199254740993",
      9007199254740993n,
      9007199254740992n
    ],
    "text that was cut off": ["string", "'abc😀'", '"abc"', { gt: "abc\uffff" }, { gte: "abe" }],
    "a timestamp cut to milliseconds": [
      ...["timestamp", "TIMESTAMPTZ '2020-01-01 00:00:00.000999+00'", '"2019-12-31T16:00:00.000-08:00"'],
      ...["2020-01-01T00:00:00.000999Z", { gte: "2020-01-01T00:00:00.001Z" }]
    ],
    "a decimal that went through a double": [
      ...["decimal(38,18)", "1.500000000000000001::DECIMAL(38,18)", "1.5"],
      ...[{ gt: "1.5" }, { gt: "1.6" }]
    ],
    "a decimal that was clamped to a long": [
      ...["decimal(38,0)", "100000000000000000001::DECIMAL(38,0)", "9223372036854775807"],
      ...["100000000000000000001", null]
    ],
    "a float in its shortest form": ["float", "0.1::FLOAT", "0.1", { gte: Math.fround(0.1) }, { lt: 0.0625 }],
    "NaN beside bounds that leave it out": ["double", "'NaN'::DOUBLE", "1", NaN, { lt: 0 }]
  }
  for (const [name, [type, value, bound, met, unmet]] of Object.entries(bounds)) {
    test(`loses no row to statistics with ${name}`, function* () {
      const { root, commit, add } = yield* handMade(protocol(), metaData([column("v", type)]))
      const stats = `{"numRecords":1,"minValues":{"v":${bound}},"maxValues":{"v":${bound}},"nullCount":{"v":0}}`
      yield* commit(add("a.parquet", parquetOf(`SELECT ${value} AS v`), { stats }))
      expect(yield* readRows(root, {}, { where: { v: met } })).toHaveLength(1)
      fs.rmSync(join(root, "a.parquet"))
      expect(yield* readRows(root, {}, { where: { v: unmet } })).toEqual([])
    })
  }

  test("matches columns by id, whatever a file calls them", function* () {
    const mapped = (name, type, id) =>
      column(name, type, { "delta.columnMapping.id": id, "delta.columnMapping.physicalName": `col-${id}` })
    const fields = [
      mapped("a", "integer", 1),
      mapped("s", { type: "struct", fields: [mapped("b", "string", 3)] }, 2),
      mapped("late", "long", 4)
    ]
    const { root, commit, add } = yield* handMade(
      protocol(["columnMapping"]),
      metaData(fields, { configuration: { "delta.columnMapping.mode": "id" } })
    )
    const ids = "FIELD_IDS {one: 1, two: {__duckdb_field_id: 2, three: 3}, late: 9}"
    yield* commit(add("a.parquet", parquetOf("SELECT {three: 'x'} AS two, 7 AS one, 5 AS late", ids)))
    expect(yield* readRows(root)).toEqual([{ a: 7, s: { b: "x" }, late: null }])
  })

  test("gives a binary partition as a column, and empty partition text as null", function* () {
    const fields = [column("x", "integer"), column("b", "binary"), column("s", "string")]
    const { root, commit, add } = yield* handMade(
      protocol(),
      metaData(fields, { partitionColumns: ["b", "s"] })
    )
    yield* commit(add("a.parquet", [1], { partitionValues: { b: "\u0001é", s: "" } }))
    expect(yield* readRows(root)).toEqual([{ x: 1, b: new Uint8Array([1, 0xc3, 0xa9]), s: null }])
  })

  test("finds a partition value whose name has another case", function* () {
    const fields = [column("x", "integer"), column("day", "string")]
    const { root, commit, add } = yield* handMade(protocol(), metaData(fields, { partitionColumns: ["Day"] }))
    yield* commit(add("a.parquet", [1], { partitionValues: { Day: "Monday" } }))
    expect(yield* readRows(root)).toEqual([{ x: 1, day: "Monday" }])
  })

  test("follows the absolute paths of a shallow clone", function* () {
    const elsewhere = yield* tempDirectory
    yield* put(elsewhere, "a b.parquet", xs(1, 2))
    const { root, commit } = yield* handMade()
    yield* commit({ add: { path: `file:${elsewhere}/a%20b.parquet`, size: 1, dataChange: true } })
    expect(yield* readX(root)).toEqual([1, 2])
  })
})

describe("a deletion vector", () => {
  const rows = 10_000
  const deleted = Array.from({ length: rows }, (_, row) => row).filter(
    (row) => row % 2 === 1 || (row >= 2048 && row < 4096)
  )

  /** A file with one vector, whose one container is a bitmap. */
  const vectorFile = () => {
    const vector = Buffer.alloc(32 + 8192)
    const header = [1681511377, 1, 0, 0, 12346, 1, (deleted.length - 1) << 16, 16]
    header.forEach((word, index) => vector.writeInt32LE(word, index * 4))
    for (const row of deleted) vector[32 + (row >> 3)] |= 1 << (row & 7)
    const file = Buffer.concat([Buffer.from([1, 0, 0, 0, 0]), vector, Buffer.alloc(4)])
    file.writeUInt32BE(vector.length, 1)
    file.writeUInt32BE(crc32(vector), file.length - 4)
    return file
  }

  const withVector = (bytes, cardinality = deleted.length) =>
    Effect.gen(function* () {
      const { root, commit, add } = yield* handMade(protocol(["deletionVectors"]), metaData())
      const name = "ab/deletion_vector_d2c639aa-8816-431a-aaf6-d3fe2512ff61.bin"
      if (bytes) yield* put(root, name, bytes)
      const deletionVector = {
        storageType: "u",
        pathOrInlineDv: "ab^-aqEH.-t@S}K{vb[*k^",
        offset: 1,
        sizeInBytes: 8224,
        cardinality
      }
      const content = parquetOf(`SELECT range::INTEGER AS x FROM range(${rows})`, "ROW_GROUP_SIZE 2048")
      yield* commit(add("a.parquet", content, { deletionVector, stats: `{"numRecords":${rows}}` }))
      return root
    })

  test("takes its rows out of every row group, under a filter and after a cursor", function* () {
    const table = yield* DeltaTable.open(yield* withVector(vectorFile()))
    const gone = new Set(deleted)
    const kept = Array.from({ length: rows }, (_, row) => row).filter((row) => !gone.has(row))
    expect({ size: yield* table.size, rows: yield* allX(table) }).toEqual({ size: kept.length, rows: kept })
    expect(yield* allX(table, { where: { x: { gte: 9995 } } })).toEqual([9996, 9998])
    const [first] = yield* collect(table.updates())
    expect(yield* allX(table, { from: first.cursor })).toEqual(kept.slice(first.batch.numRows))
  })

  test("that is missing or damaged is an error that names it", function* () {
    const flipped = vectorFile().map((byte, index) => (index === 100 ? ~byte : byte))
    expect(yield* messageOf(readX(yield* withVector(undefined)))).toMatch(
      /^LocationRemoved.*deletion_vector_d2c639aa/
    )
    expect(yield* messageOf(readX(yield* withVector(flipped)))).toMatch(
      /^CorruptFile.*checksum.*deletion_vector_/
    )
    expect(yield* messageOf(readX(yield* withVector(vectorFile(), 5)))).toMatch(/^CorruptFile.*log says 5/)
  })
})

describe("what cannot be read is an error that names it", () => {
  const threeCommits = Effect.tap(handMade(), ({ commit, add }) =>
    Effect.forEach([1, 2, 3], (x) => commit(add(`${x}.parquet`, [x], { stats: '{"numRecords":1}' })))
  )
  const damage = {
    "a missing commit": [
      (root) => fs.rmSync(join(root, logPath(2))),
      /^CorruptFile.*commit 2 is missing.*0002\.json/
    ],
    "a missing first commit": [
      (root) => fs.rmSync(join(root, logPath(0))),
      /^CorruptFile.*commit 0 is missing/
    ],
    "a commit that is cut off": [
      (root) => fs.truncateSync(join(root, logPath(2)), 30),
      /^CorruptFile.*line 1 is no JSON.*0002\.json/
    ],
    "an empty commit": [(root) => fs.truncateSync(join(root, logPath(3))), /^CorruptFile.*empty.*0003\.json/],
    "a commit of nothing": [(root) => put(root, logPath(3), "{}"), /^CorruptFile.*empty.*0003\.json/],
    "an action without its path": [
      (root) => put(root, logPath(4), '{"x":1}\n{"add":{}}'),
      /^CorruptFile.*line 2, at add\.path.*0004\.json/
    ],
    "a stray commit": [(root) => put(root, logPath(1e15), "{}"), /^CorruptFile.*commit 4 is missing/],
    "a checkpoint of something else": [
      (root) => put(root, logPath(3, "checkpoint.parquet"), "no Parquet"),
      /^CorruptFile.*0003\.checkpoint/
    ],
    "a checkpoint that is cut off": [
      (root) => put(root, logPath(3, "checkpoint.parquet"), "PAR1 and no more"),
      /^CorruptFile.*checkpoint of version 3, or delete it.*0003\.checkpoint/
    ],
    "a file that is cut off": [
      (root) => fs.truncateSync(join(root, "2.parquet"), 40),
      /^CorruptFile.*2\.parquet/
    ],
    "a file that is said to have no rows": [
      (root) =>
        put(
          root,
          logPath(4),
          JSON.stringify({ add: { path: "2.parquet", size: 1, stats: '{"numRecords":0}' } })
        ),
      /^CorruptFile.*log says 0.*2\.parquet/
    ],
    "a vacuumed file": [(root) => fs.rmSync(join(root, "2.parquet")), /^LocationRemoved.*VACUUM.*2\.parquet/],
    "a file with other rows": [
      (root) => put(root, "2.parquet", xs(1, 2)),
      /^CorruptFile.*has 2 rows.*2\.parquet/
    ],
    "a path that leaves the table": [
      (root) => put(root, logPath(4), '{"add":{"path":"../a","size":1}}'),
      /^InvalidArgument.*"\.\."/
    ],
    "a reader feature": [
      (root) => put(root, logPath(4), JSON.stringify(protocol(["timeTravel"]))),
      /^Unsupported.*"timeTravel"/
    ],
    "a type": [
      (root) => put(root, logPath(4), JSON.stringify(metaData([column("x", "point")]))),
      /^Unsupported.*"point".*column "x"/
    ],
    "no log": [
      (root) => fs.rmSync(join(root, "_delta_log"), { recursive: true }),
      /^NotFound.*no Delta table/
    ]
  }
  for (const [name, [harm, message]] of Object.entries(damage)) {
    test(name, function* () {
      const { root } = yield* threeCommits
      yield* harm(root) ?? Effect.void
      expect(yield* messageOf(readX(root))).toMatch(message)
    })
  }

  test("an option", function* () {
    const { root } = yield* handMade()
    for (const options of [
      null,
      { version: -1 },
      { timestamp: "soon" },
      { timestamp: "2020-09-31" },
      { startVersion: 0 },
      { version: 0, timestamp: 0 },
      { pollInterval: 0 }
    ]) {
      expect(yield* messageOf(DeltaTable.open(root, options))).toMatch(/^InvalidArgument/)
    }
    expect(yield* messageOf(DeltaTable.openChanges(root, { startingVersion: 0 }))).toMatch(
      /^InvalidArgument.*no option "startingVersion".*startVersion/
    )
    const later = (yield* threeCommits).root
    expect(yield* messageOf(DeltaTable.openChanges(later, { startVersion: 3n, version: 1 }))).toMatch(
      /^InvalidArgument.*startVersion.*from 0 to 2/
    )
  })

  test("limits that are not a Delta table's, or that a file exceeds", function* () {
    const { root } = yield* threeCommits
    for (const name of ["maxFiles", "maxRecordBytes", "maxDirectoryDepth"]) {
      const message = yield* messageOf(DeltaTable.open(root, { limits: { [name]: 1 } }))
      expect(message).toMatch(new RegExp(`^InvalidArgument.*no option "${name}"`))
    }
    const count = (maxFooterBytes) =>
      Effect.flatMap(DeltaTable.open(root, { limits: { maxFooterBytes } }), (table) =>
        Stream.runCount(table.batches())
      )
    expect(yield* messageOf(count(-1))).toMatch(
      /^InvalidArgument.*limits.maxFooterBytes must be zero or more/
    )
    expect(yield* messageOf(count(1))).toMatch(/^LimitExceeded/)
    expect(yield* count(Infinity)).toBe(3)
  })

  test("a Delta table that is opened as a dataset", function* () {
    const { root } = yield* threeCommits
    expect(yield* messageOf(Dataset.open(root))).toMatch(
      /^Unsupported.*`DeltaTable\.open` from "millrace\/delta"/
    )
    expect(yield* readX(root)).toEqual([1, 2, 3])
  })
})
