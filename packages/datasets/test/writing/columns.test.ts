import { expect, it } from "@effect/vitest"
import * as Arrow from "apache-arrow"
import { BigDecimal, Effect, FastCheck, Schema, Stream } from "effect"
import { Columns, Dataset, DatasetWriter } from "millrace"
import * as fs from "node:fs"
import { join } from "node:path"
import { parquetOf, put, tempDirectory } from "../support/files.js"
import { collect, local } from "../support/tables.js"
import { batchOf, filesIn, inMemory, query, range, readRows, writeBatches } from "./support.js"

const field = (name, type) => new Arrow.Field(name, type, true)
const vector = Arrow.vectorFromArray
const constant = (type, value) => new Arrow.Vector([Columns.constant(type, value, 1)])
const raw = (type, data) => new Arrow.Vector([Arrow.makeData({ type, length: 1, data })])

const everyType = `
  SELECT i::INT AS i, (i % 3)::VARCHAR AS k, COLUMNS(* EXCLUDE i) FROM (SELECT i, unnest(CASE WHEN i % 5 != 0 THEN {
    b: i % 2 = 0, tiny: (i - 50)::TINYINT, big: 18446744073709551615::UBIGINT - i::UBIGINT, f: (i / 7)::FLOAT, d: i / 7,
    small_dec: (i / -4)::DECIMAL(4, 2), wide_dec: (i - 1e25)::DECIMAL(38, 10), s: repeat('é', i), bytes: encode(i::VARCHAR),
    day: DATE '1969-12-01' + i::INT, ns: make_timestamp_ns(i * 1001), tz: to_timestamp(i), t: TIME '01:02:03.000004',
    list: [range(i % 4), NULL], map: MAP {i::VARCHAR: [i], 'z': NULL},
    nested: {a: nullif(i % 3, 0), c: [{flag: i % 4 = 1}]}} END) FROM range(90) t(i))`

it.scoped("writes slices of every type so that DuckDB finds the same values and types", () =>
  Effect.gen(function* () {
    const directory = yield* tempDirectory
    const [source, root] = [join(directory, "in.parquet"), join(directory, "out")]
    yield* put(directory, "in.parquet", parquetOf(everyType))
    const [batch] = yield* collect((yield* Dataset.open(source)).batches())
    const slices = [0, 1, 12, 13, 47].map((start, index, all) => batch.slice(start, all[index + 1] ?? 90))
    yield* writeBatches(root, slices, { partitionBy: ["k"], maxRowGroupRows: 11 })

    const written = `SELECT i, k, * EXCLUDE (i, k) FROM read_parquet($files, hive_types_autocast = 0) ORDER BY i`
    const asText = (sql) => query(root, `SELECT COLUMNS(*)::VARCHAR FROM (${sql})`)
    expect(yield* asText(written)).toEqual(yield* asText(`FROM '${source}'`))
    expect(yield* query(root, `DESCRIBE ${written}`)).toEqual(yield* query(root, `DESCRIBE FROM '${source}'`))
    expect((yield* readRows(root)).sort((a, b) => a.i - b.i)).toEqual(yield* readRows(source))
  }).pipe(local)
)

const texts = ["short", null, "longer than twelve bytes", "short"]
const lists = [[1, 2], null, [3, null], [5, 6]]
const twoChunks = () => {
  const type = new Arrow.Dictionary(new Arrow.Utf8(), new Arrow.Int8())
  const dictionary = vector(["a", null], new Arrow.Utf8()).concat(vector(["b"], new Arrow.Utf8()))
  return new Arrow.Vector([Arrow.makeData({ type, data: Int8Array.of(0, 2, 1, 0), dictionary })])
}

it.effect.each(
  [
    [vector(texts, new Arrow.LargeUtf8()), texts],
    [vector(texts, new Arrow.Utf8View()), texts],
    [vector(texts, new Arrow.Dictionary(new Arrow.Utf8(), new Arrow.Int32())), texts],
    [twoChunks(), ["a", "b", null, "a"]],
    [vector(lists, new Arrow.FixedSizeList(2, field("item", new Arrow.Int32()))), lists],
    [vector(lists, new Arrow.LargeList(field("item", new Arrow.Int32()))), lists],
    [vector([null, null, null, null], new Arrow.Null()), [null, null, null, null]]
  ].map(([column, values]) => [Columns.describeType(column.type), column, values])
)("keeps the values of %s", ([, v, values]) =>
  Effect.gen(function* () {
    const batch = batchOf({ v })
    yield* writeBatches("/t", [batch.slice(1, 4), batch])
    expect((yield* readRows("/t")).map((row) => row.v)).toEqual([...values.slice(1), ...values])
  }).pipe(inMemory)
)

it.scoped.each([
  [9, 32],
  [18, 64],
  [1, 128],
  [20, 256],
  [76, 256]
])("keeps the extremes of a decimal of %i digits in %i bits", ([precision, bits]) =>
  Effect.gen(function* () {
    const values = [1n, -1n].map((sign) => BigDecimal.make(sign * (10n ** BigInt(precision) - 1n), 1))
    const batches = values.map((value) =>
      batchOf({ v: constant(new Arrow.Decimal(1, precision, bits), value) })
    )
    yield* writeBatches("/t", batches)
    expect((yield* readRows("/t")).map(({ v }) => v.value)).toEqual(values.map(({ value }) => value))
  }).pipe(inMemory)
)

const strayKey = () => {
  const type = new Arrow.Dictionary(new Arrow.Utf8(), new Arrow.Int8())
  const dictionary = vector(["a"], new Arrow.Utf8())
  return new Arrow.Vector([Arrow.makeData({ type, data: Int8Array.of(5), dictionary })])
}

it.effect.each([
  ["Unsupported", constant(new Arrow.TimestampSecond(), 0n)],
  ["Unsupported", constant(new Arrow.TimeSecond(), 0n)],
  ["Unsupported", constant(new Arrow.DateMillisecond(), 0n)],
  ["Unsupported", constant(new Arrow.Decimal(-2, 9), 100)],
  ["Unsupported", raw(new Arrow.IntervalYearMonth(), Int32Array.of(-1))],
  ["Unsupported", vector([[]], new Arrow.List(field("item", new Arrow.Struct([]))))],
  ["InvalidData", raw(new Arrow.Decimal(0, 4), Uint32Array.of(1, 1, 0, 0))],
  ["InvalidData", strayKey()],
  [
    "InvalidData",
    new Arrow.Vector([vector([Uint8Array.of(255)], new Arrow.Binary()).data[0].clone(new Arrow.Utf8())])
  ]
])("refuses what Parquet would alter, as %s", ([reason, v]) =>
  Effect.gen(function* () {
    expect(yield* Effect.flip(writeBatches("/t", [batchOf({ v })]))).toMatchObject({ reason, column: "v" })
  }).pipe(inMemory)
)

/** Two halves of one character, which are valid UTF-8 only together. */
const halves = new Arrow.Vector([
  Arrow.makeData({ type: new Arrow.Utf8(), data: Buffer.from("é"), valueOffsets: Int32Array.of(0, 1, 2) })
])

it.effect("refuses a partition value that is not text, and does not mend it", () =>
  Effect.gen(function* () {
    const writing = writeBatches("/t", [batchOf({ k: halves, x: [1, 2] })], { partitionBy: ["k"] })
    expect(yield* Effect.flip(writing)).toMatchObject({ reason: "InvalidData", column: "k" })
  }).pipe(inMemory)
)

it.effect("gives a typed error for rows that the encoder refuses, and encodes the next ones", () =>
  Effect.gen(function* () {
    expect((yield* Effect.flip(writeBatches("/t", [batchOf({ v: halves })]))).reason).toBe("InvalidData")
    yield* writeBatches("/t", [batchOf({ v: ["é"] })])
    expect(yield* readRows("/t")).toEqual([{ v: "é" }])
  }).pipe(inMemory)
)

it.effect("refuses a batch of another schema whole, and stays usable", () =>
  Effect.gen(function* () {
    const writer = yield* DatasetWriter.make("/t", { partitionBy: ["k"] })
    yield* writer.write(batchOf({ k: ["a"], x: [1] }))
    for (const [column, columns] of [
      ["x", { k: ["a"], x: ["1"] }],
      ["k", { k: [1], x: [1] }],
      ["x", { k: ["a"] }],
      ["y", { k: ["a"], x: [1], y: [1] }]
    ]) {
      expect(yield* Effect.flip(writer.write(batchOf(columns)))).toMatchObject({
        reason: "SchemaMismatch",
        column
      })
    }
    const table = new Arrow.Table(batchOf({ k: ["a"], x: [1] }))
    expect((yield* Effect.flip(writer.write(table))).message).toMatch(/expected an Arrow RecordBatch/)
    yield* writer.write(batchOf({ k: vector(["a"]), x: [null] }))
    yield* writer.flush
    expect((yield* readRows("/t")).map(({ x }) => x)).toEqual([1, null])
  }).pipe(Effect.scoped, inMemory)
)

// Every code point but the surrogates. The unit "binary" means the same, and takes a second to set up.
const anyCharacter = FastCheck.nat(0x10ffff - 0x800).map((n) =>
  String.fromCodePoint(n < 0xd800 ? n : n + 0x800)
)
const anyText = FastCheck.array(anyCharacter, { maxLength: 6 }).map((characters) => characters.join(""))

it.scoped("gives any partition text back, here and in DuckDB, from inside the root", () =>
  Effect.gen(function* () {
    const directory = yield* tempDirectory
    const root = join(directory, "root")
    const awkward = ["a/b", "a=b", "50%", "%41", "é", "..", "../../up", ".", "", " ", "a+b c", "NULL", "null"]
    const more = ["__HIVE_DEFAULT_PARTITION__", "\uFEFFa", "\0", "\n", "*?[a]", "\\", "'", "#", null]
    const random = FastCheck.sample(anyText, { seed: 6, numRuns: 10 })
    const rows = [...awkward, ...more, ...random].map((k, x) => ({ k, x }))
    const Row = Schema.Struct({ k: Schema.NullOr(Schema.String), x: Schema.Number })
    yield* Stream.run(Stream.fromIterable(rows), DatasetWriter.sinkRows(root, Row, { partitionBy: ["k"] }))

    expect(fs.readdirSync(directory)).toEqual(["root"])
    for (const path of filesIn(root)) expect(path).toMatch(/^k=[^/]*\/part-[^/]+\.parquet$/)
    expect((yield* readRows(root)).sort((a, b) => a.x - b.x)).toEqual(rows)
    // The driver drops a leading byte order mark from text, so the bytes are compared.
    const hex = (k) => k && Buffer.from(k).toString("hex").toUpperCase()
    expect(yield* query(root, "SELECT hex(k) AS k FROM $files ORDER BY x")).toEqual(
      rows.map(({ k }) => ({ k: hex(k) }))
    )
  }).pipe(local)
)

it.scoped("gives typed partition values back, here and in DuckDB", () =>
  Effect.gen(function* () {
    const root = yield* tempDirectory
    const columns = {
      _flag: [new Arrow.Bool(), true, "BOOLEAN", "true"],
      id: [new Arrow.Uint64(), 2n ** 64n - 1n, "UBIGINT", "18446744073709551615"],
      f: [new Arrow.Float32(), Math.fround(0.1), "FLOAT", "0.1"],
      price: [new Arrow.Decimal(2, 9), BigDecimal.make(-150n, 2), "DECIMAL(9, 2)", "-1.50"],
      day: [new Arrow.DateDay(), new Date("1969-12-31"), "DATE", "1969-12-31"],
      ns: [new Arrow.TimestampNanosecond(), -1n, "TIMESTAMP_NS", "1969-12-31 23:59:59.999999999"],
      s: [new Arrow.TimestampSecond(), new Date(1000), "TIMESTAMP", "1970-01-01 00:00:01"],
      t: [new Arrow.TimeMicrosecond(), 1000n, "TIME", "00:00:00.000001"]
    }
    const each = (f) => Object.fromEntries(Object.entries(columns).map(([name, it]) => [name, f(it)]))
    const batch = batchOf({ ...each(([type, value]) => constant(type, value)), x: [1] })
    yield* writeBatches(root, [batch], { partitionBy: Object.keys(columns) })
    expect(yield* readRows(root, { partitions: each(([type]) => type) })).toEqual([
      { ...each((it) => it[1]), x: 1 }
    ])
    const types = Object.entries(columns).map(([name, it]) => `${name}: '${it[2]}'`)
    expect(
      yield* query(
        root,
        `SELECT COLUMNS(* EXCLUDE x)::VARCHAR FROM read_parquet($files, hive_types = {${types}})`
      )
    ).toEqual([each((it) => it[3])])
  }).pipe(local)
)

it.scoped("names a partition value that is too long for the store, and leaves nothing behind", () =>
  Effect.gen(function* () {
    const root = yield* tempDirectory
    const long = "é".repeat(50)
    const batch = batchOf({ a: ["short"], b: [long], x: [1] })
    const error = yield* Effect.flip(writeBatches(root, [batch], { partitionBy: ["a", "b"] }))
    expect(error).toMatchObject({ reason: "InvalidPartition", column: "b" })
    expect(error.message).toContain(long)
    expect(fs.readdirSync(root)).toEqual([])
  }).pipe(local)
)

it.effect.each([
  [{ partitionBy: [".k"] }, /hidden/],
  [{ partitionBy: ["k", "x", "list"] }, /cannot be the type of a partition column/],
  [{ partitionBy: ["k", "k"] }, /twice/],
  [{ partitionBy: ["day"] }, /they have \["k","x","list"\]/],
  [{ partitionBy: "k" }, /array/],
  [{ maxFileBytes: 0 }, /maxFileBytes/],
  [{ maxBufferedBytes: NaN }, /maxBufferedBytes/],
  [{ maxFileAge: "soon" }, /maxFileAge/],
  [{ compression: "lzo" }, /zstd, snappy/]
])("refuses the options %j", ([options, message]) =>
  Effect.gen(function* () {
    const batch = batchOf({ k: range(1), x: range(1), list: vector([[1]]) })
    expect((yield* Effect.flip(writeBatches("/t", [batch], options))).message).toMatch(message)
  }).pipe(inMemory)
)

it.effect("refuses rows that are all partition columns", () =>
  Effect.gen(function* () {
    const error = yield* Effect.flip(writeBatches("/t", [batchOf({ k: [1] })], { partitionBy: ["k"] }))
    expect(error.message).toMatch(/^InvalidArgument: every column is a partition column/)
  }).pipe(inMemory)
)
