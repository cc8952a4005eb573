import { readFileSync } from "node:fs"
import * as Arrow from "apache-arrow"
import { describe, expect, it } from "vitest"
import { craftParquet, crc32, int32s, int64s } from "./support/craftParquet.js"
import { expectValues, read, refusal, run, scan, scratchFiles } from "./support/files.js"
import { columnsOf, duck, quoted } from "./support/values.js"

const { write, fromDuck } = scratchFiles()

const expectAsDuck = async (path) => expectValues(path, await duck(`FROM read_parquet(${quoted(path)})`))

/** An SQL expression in `i`, and the Arrow type that it is read as. */
const columns = {
  bool: ["i % 2 = 0", "Bool"],
  int8: ["(i - 128)::TINYINT", "Int8"],
  uint16: ["(65535 - i)::USMALLINT", "Uint16"],
  uint32: ["(4294967295 - i)::UINTEGER", "Uint32"],
  int64: ["9223372036854775807 - i", "Int64"],
  uint64: ["(18446744073709551615 - i)::UBIGINT", "Uint64"],
  float: ["(i / 7)::FLOAT", "Float32"],
  double: ["['nan', 'inf', '-0.0', '0.1'][i % 4 + 1]::DOUBLE", "Float64"],
  small: ["(i * -1.25)::DECIMAL(9, 2)", "Decimal[9e+2]"],
  wide: ["('-1234567890123456789012345678.01234567' || i)::DECIMAL(38, 10)", "Decimal[38e+10]"],
  text: ["repeat('é😀', i % 4)", "Utf8"],
  bytes: ["unhex('00ff') || encode(i::TEXT)", "Binary"],
  uuid: ["('f0000000-0000-4000-8000-0000000000' || (10 + i))::UUID", "FixedSizeBinary[16]"],
  date: ["DATE '1969-12-20' + i::INTEGER", "Date32<DAY>"],
  time: ["TIME '23:00:00.000001' + to_seconds(i)", "Time64<MICROSECOND>"],
  millis: ["make_timestamp(i * 1000)::TIMESTAMP_MS", "Timestamp<MILLISECOND>"],
  nanos: ["make_timestamp_ns(1700000000123456789 + i)", "Timestamp<NANOSECOND>"],
  zoned: ["make_timestamp(i)::TIMESTAMPTZ", "Timestamp<MICROSECOND, UTC>"],
  interval: ["to_months(i) + to_days(2) + to_milliseconds(3)", "Interval<MONTH_DAY_NANO>"],
  list: ["[[i, NULL], [], NULL][1:i % 4]", "List<List<Int64>>"],
  struct: ["{a: nullif(i, 1), b: [to_months(i)]}", "Struct<{a:Int64, b:List<Interval<MONTH_DAY_NANO>>}>"],
  map: ["MAP {'k' || i: i, 'none': NULL}", "Map<{key:Utf8, value:Int64}>"]
}

const everyType = `SELECT ${Object.entries(columns)
  .map(([name, [sql]]) => `CASE WHEN i % 5 <> 3 THEN ${sql} END AS "${name}"`)
  .join(", ")} FROM range(40) AS rows(i)`

describe("Parquet types", () => {
  it.each(["V1", "V2"])("reads every type exactly, in the encodings of %s", async (version) => {
    const { types } = await expectAsDuck(await fromDuck(everyType, `PARQUET_VERSION ${version}`))
    expect(types).toEqual(Object.fromEntries(Object.entries(columns).map(([name, [, type]]) => [name, type])))
  })

  it("reads the 32-bit deltas that DuckDB lets grow wider", async () => {
    const random = "(hash(i) % 4294967296)::BIGINT"
    const query = `SELECT ${random}::UINTEGER AS unsigned, (${random} - 2147483648)::INTEGER AS signed,
      ([2147483647, 100, -2147483000][i % 3 + 1] - i)::INTEGER AS wide_rise,
      {text: i::TEXT, list: [${random}::UINTEGER, NULL]} AS nested FROM range(300) AS rows(i)`
    await expectAsDuck(await fromDuck(query, "PARQUET_VERSION V2"))
  })

  it("gives batches that apache-arrow can count, slice and write", async () => {
    const { batches, values, schema } = await read(await fromDuck(everyType))
    expect(batches[0].data.children.map((column) => column.nullCount)).toEqual(schema.names.map(() => 8))
    const again = Arrow.tableFromIPC(Arrow.tableToIPC(new Arrow.Table(batches)))
    expect(columnsOf(schema.names, again.batches)).toEqual(values)
    const sliced = columnsOf(schema.names, [batches[0].slice(11, 20)])
    for (const name of schema.names) expect(sliced[name]).toEqual(values[name].slice(11, 20))
  })

  it("reads an ENUM as text", async () => {
    const body = Buffer.concat([int32s(3), Buffer.from("red")])
    await expectValues(write(craftParquet({ physical: 6, rows: 1, body, element: { 6: 4 } })), { x: ["red"] })
  })

  const writtenAs = (type, element) => {
    const schema = Arrow.tableToIPC(new Arrow.Table(new Arrow.Schema([new Arrow.Field("x", type)])))
    const metadata = { "ARROW:schema": Buffer.from(schema).toString("base64") }
    return write(craftParquet({ physical: 2, rows: 1, body: int64s(5n), element, metadata }))
  }

  it("takes the zone from the writer's Arrow schema, and the unit from the file", async () => {
    const path = writtenAs(new Arrow.TimestampSecond("Asia/Tokyo"), { 6: 9 })
    const { types } = await expectValues(path, { x: [5_000_000n] })
    expect(types.x).toBe("Timestamp<MILLISECOND, Asia/Tokyo>")
  })

  it("restores a duration, which is stored as a bare integer", async () => {
    const { types } = await expectValues(writtenAs(new Arrow.DurationMicrosecond()), { x: [5_000n] })
    expect(types.x).toBe("Duration<MICROSECOND>")
  })
})

describe("INT96", () => {
  const nanosPerDay = 86_400_000_000_000n
  const int96 = (day, nanos, metadata) =>
    write(
      craftParquet({
        physical: 3,
        rows: 1,
        body: Buffer.concat([int64s(nanos), int32s(2_440_588 + day)]),
        metadata
      })
    )
  const spark = { "org.apache.spark.sql.parquet.row.metadata": "{}" }
  const lastDayOf9999 = 2_932_896

  it("keeps nanoseconds", () => expectValues(int96(-1, 1n), { x: [1n - nanosPerDay] }))

  it("reads Spark's year 9999, as microseconds", async () => {
    const { types } = await expectValues(int96(lastDayOf9999, 1000n, spark), {
      x: [BigInt(lastDayOf9999) * nanosPerDay + 1000n]
    })
    expect(types.x).toBe("Timestamp<MICROSECOND>")
  })

  it("neither wraps nor rounds a value that does not fit", async () => {
    for (const path of [int96(lastDayOf9999, 0n), int96(0, 1n, spark)]) {
      expect(await refusal(path)).toMatchObject({ reason: "Unsupported", column: "x" })
    }
  })
})

describe("Parquet files", () => {
  const manyRows = "SELECT i, 'v' || i % 7 AS text FROM range(5000) AS rows(i)"
  const twoNumbers = { physical: 1, rows: 2, body: int32s(7, 8) }

  it.each(["uncompressed", "snappy", "gzip", "zstd", "brotli", "lz4_raw"])(
    "reads %s, over several row groups",
    async (codec) => {
      const { batches } = await expectAsDuck(
        await fromDuck(manyRows, `COMPRESSION ${codec}, ROW_GROUP_SIZE 2048`)
      )
      expect(batches.map((batch) => batch.numRows)).toEqual([2048, 2048, 904])
    }
  )

  it("gives columns in the order asked, also when they are decoded apart", async () => {
    const path = await fromDuck(
      "SELECT i AS a, -i AS b, i * 2 AS c FROM range(200000) AS rows(i)",
      "ROW_GROUP_SIZE 200000"
    )
    const { batches } = await run(scan(path, { columns: ["c", "a", "b"] }))
    expect(batches[0].schema.names).toEqual(["c", "a", "b"])
    expect(batches.at(-1).at(-1).toArray()).toEqual([399_998n, 199_999n, -199_999n])
  })

  it("reads a footer longer than the first look at it", async () => {
    const metadata = { note: "x".repeat(70_000) }
    await expectValues(write(craftParquet({ ...twoNumbers, metadata })), { x: [7, 8] })
  })

  it("reads a file with no rows", async () => {
    await expectValues(await fromDuck("SELECT 1 AS x WHERE false"), { x: [] })
  })

  it("goes by content, whatever the name", async () => {
    const bytes = readFileSync(await fromDuck("SELECT 1 AS x"))
    for (const extension of ["", ".PARQUET", ".arrow"]) {
      await expectValues(write(bytes, extension), { x: [1] })
    }
  })

  it("verifies page checksums", async () => {
    const page = { 4: crc32(twoNumbers.body) }
    await expectValues(write(craftParquet({ ...twoNumbers, page })), { x: [7, 8] })
    const error = await refusal(write(craftParquet({ ...twoNumbers, body: int32s(7, 9), page })))
    expect(error).toMatchObject({
      reason: "CorruptFile",
      column: "x",
      description: expect.stringContaining("CRC")
    })
  })

  it.each([
    ["an encrypted footer", Buffer.from("PARE....\x04\0\0\0PARE"), /encrypted/],
    ["encrypted columns", craftParquet({ ...twoNumbers, footer: { 8: { 1: {} } } }), /encrypted/],
    ["LZO", craftParquet({ ...twoNumbers, chunk: { 4: 3 } }), /LZO/]
  ])("refuses %s by name", async (_, bytes, description) => {
    expect(await refusal(write(bytes))).toMatchObject({
      reason: "Unsupported",
      description: expect.stringMatching(description)
    })
  })

  it.each([
    ["the file's row count is not its groups'", { footer: { 3: 3n } }],
    ["a page has fewer values than its chunk", { page: { 5: { 1: 1, 2: 0, 3: 3, 4: 3 } } }],
    ["a page is too short for its values", { rows: 3 }],
    ["a chunk lies outside the file", { chunk: { 9: 1_000_000n } }]
  ])("is corrupt if %s", async (_, change) => {
    expect((await refusal(write(craftParquet({ ...twoNumbers, ...change })))).reason).toBe("CorruptFile")
  })
})
