import * as Arrow from "apache-arrow"
import { BigDecimal, DateTime, Duration, Schema } from "effect"
import { describe, expect, it } from "vitest"
import { dataset, failure, field, rows, stored, vector } from "./support.js"

const columnOf = (column) =>
  dataset(
    typeof column === "string" ? { "a.parquet": `select ${column} as v` } : { "a.arrow": { v: column } }
  )

const values = async (column, schema = Schema.Unknown) =>
  (await rows(await columnOf(column), Schema.Struct({ v: schema }))).map(({ v }) => v)

const micros = "timestamp '1969-12-31 23:59:59.123456'"

describe("a Parquet value", () => {
  it.each([
    ["9007199254740993::bigint", Schema.Unknown, 9007199254740993n],
    ["18446744073709551615::ubigint", Schema.BigIntFromSelf, 2n ** 64n - 1n],
    ["4294967295::uinteger", Schema.Unknown, 2 ** 32 - 1],
    ["-9007199254740991::bigint", Schema.Int, -9007199254740991],
    ["7::bigint", Schema.Literal(7), 7],
    ["7::tinyint", Schema.BigIntFromSelf, 7n],
    ["7::bigint", Schema.Union(Schema.Number, Schema.BigIntFromSelf), 7n],
    ["-0.05::decimal(4, 2)", Schema.String, "-0.05"],
    ["12.30::decimal(18, 2)", Schema.Number, 12.3],
    ["12::decimal(18, 2)", Schema.BigIntFromSelf, 12n],
    [
      `'-${"9".repeat(28)}.${"9".repeat(10)}'::decimal(38, 10)`,
      Schema.BigDecimalFromSelf,
      BigDecimal.make(1n - 10n ** 38n, 10)
    ],
    ["date '1969-12-31'", Schema.Unknown, new Date("1969-12-31")],
    ["date '2001-03-01'", Schema.String, "2001-03-01"],
    [micros, Schema.Unknown, -876_544_000n],
    [micros, Schema.String, "1969-12-31T23:59:59.123456Z"],
    [micros, Schema.Date, new Date(-877)],
    ["timestamp '2001-03-01 10:00:00.5'", Schema.ValidDateFromSelf, new Date("2001-03-01T10:00:00.5Z")],
    ["timestamptz '1970-01-01 02:00:01+02'", Schema.DateFromNumber, new Date(1000)],
    ["timestamp '1970-01-01 00:00:01'", Schema.DateTimeUtcFromSelf, DateTime.unsafeMake(1000)],
    ["timestamp_ns '2001-03-01 00:00:00.000000001'", Schema.BigIntFromSelf, 983_404_800_000_000_001n],
    ["time '13:45:00.000001'", Schema.String, "13:45:00.000001"],
    ["uuid '0e3a1b2c-0000-4000-8000-00000000abcd'", Schema.UUID, "0e3a1b2c-0000-4000-8000-00000000abcd"],
    ["'ab'::blob", Schema.Unknown, Uint8Array.of(97, 98)],
    ["'ab'::blob", Schema.String, "ab"],
    [
      "[[1::bigint, null], null, []]",
      Schema.Array(Schema.NullOr(Schema.Array(Schema.NullOr(Schema.Number)))),
      [[1, null], null, []]
    ],
    [`{ n: 1::bigint, unread: ${micros} }`, Schema.Struct({ n: Schema.Number }), { n: 1 }],
    ["map { 1::bigint: { a: [1.5] } }", Schema.Unknown, new Map([[1n, { a: [BigDecimal.make(15n, 1)] }]])],
    [
      "map { 1::bigint: 2 }",
      Schema.MapFromSelf({ key: Schema.Number, value: Schema.BigIntFromSelf }),
      new Map([[1, 2n]])
    ],
    [
      "map { 1::bigint: 2 }",
      Schema.Map({ key: Schema.Number, value: Schema.BigIntFromSelf }),
      new Map([[1, 2n]])
    ],
    ["map { 'a': 2::bigint }", Schema.Record({ key: Schema.String, value: Schema.Number }), { a: 2 }]
  ])("%s is read exactly (%#)", async (column, schema, expected) => {
    expect(await values(column, schema)).toEqual([expected])
  })

  it.each([
    ["9007199254740993::bigint", Schema.Number, "9007199254740993"],
    ["{ a: [9007199254740993::bigint] }", Schema.Struct({ a: Schema.Array(Schema.Number) }), "At v.a"],
    ["1234567890123456789.25::decimal(30, 2)", Schema.Number, "1234567890123456789.25"],
    ["1.5", Schema.BigIntFromSelf, "1.5 is not an integer"],
    [micros, Schema.DateFromSelf, "1969-12-31T23:59:59.123456Z"],
    [micros, Schema.Number, "whole number of milliseconds"],
    ["date 'infinity'", Schema.DateFromSelf, "out of the range"],
    ["'\\xFF'::blob", Schema.String, "UTF-8"],
    ["7", Schema.String, "Expected string"],
    ["null::int", Schema.Number, "null"]
  ])("%s is refused where it would change (%#)", async (column, schema, why) => {
    const error = await failure(await columnOf(column), Schema.Struct({ v: schema }))
    expect(error).toMatchObject({ reason: "InvalidRow", column: "v", row: 0 })
    expect(error.message).toContain(why)
  })
})

describe("an Arrow column", () => {
  const texts = ["", "short", null, "longer than an inline view", "\uFEFFé😀", "\uFFFD"]

  it.each([
    new Arrow.Utf8(),
    new Arrow.LargeUtf8(),
    new Arrow.Utf8View(),
    new Arrow.Dictionary(new Arrow.Utf8(), new Arrow.Int8())
  ])("of %s keeps its text, byte order mark included", async (type) => {
    expect(await values(vector(texts, type))).toEqual(texts)
  })

  it.each([
    [vector([1.5, null, -Infinity], new Arrow.Float16()), [1.5, null, -Infinity]],
    [vector([null, null], new Arrow.Null()), [null, null]],
    [stored(new Arrow.Decimal(1, 9, 32), [-15]), [BigDecimal.make(-15n, 1)]],
    [stored(new Arrow.Decimal(0, 76, 256), [0, 0, 0, 0, 0, 0, 0, -1]), [BigDecimal.make(-(2n ** 224n), 0)]],
    [stored(new Arrow.TimestampSecond(), [-1n]), [new Date(-1000)]],
    [stored(new Arrow.DurationSecond(), [2n ** 62n]), [2n ** 62n * 10n ** 9n]],
    [stored(new Arrow.IntervalMonthDayNano(), [1, 2, -3, -1]), [{ months: 1, days: 2, nanoseconds: -3n }]],
    [
      vector(
        [
          [1, 2],
          [3, 4]
        ],
        new Arrow.FixedSizeList(2, field("item", new Arrow.Int8()))
      ),
      [
        [1, 2],
        [3, 4]
      ]
    ]
  ])("of other types gives plain values (%#)", async (column, expected) => {
    expect(await values(column)).toEqual(expected)
  })

  it("of durations gives a Duration", async () => {
    const [duration] = await values(stored(new Arrow.DurationMicrosecond(), [1500n]), Schema.DurationFromSelf)
    expect(Duration.unsafeToNanos(duration)).toBe(1_500_000n)
  })

  it("of a union gives each member's value", async () => {
    const type = new Arrow.DenseUnion([3, 7], [field("n", new Arrow.Int64()), field("s", new Arrow.Utf8())])
    const children = [vector([1n, null], new Arrow.Int64()).data[0], vector(["a"], new Arrow.Utf8()).data[0]]
    const data = Arrow.makeData({ type, typeIds: [3, 7, 3], valueOffsets: [0, 0, 1], children })
    expect(await values(Arrow.makeVector(data))).toEqual([1n, "a", null])
  })

  it("with invalid UTF-8 is refused", async () => {
    const data = Arrow.makeData({
      type: new Arrow.Utf8(),
      valueOffsets: [0, 1, 2],
      data: Uint8Array.of(97, 0xff)
    })
    const error = await failure(await columnOf(Arrow.makeVector(data)), Schema.Struct({ v: Schema.String }))
    expect(error).toMatchObject({ reason: "CorruptFile", column: "v" })
  })
})

it("keeps nulls, booleans and nested values in their rows across a large row group", async () => {
  const root = await dataset({
    "a.parquet": `select if(i % 3 = 0, null, i % 2 = 0) as b, if(i % 5 = 0, null, { l: ['x' || i], i: i }) as s
                  from range(10001) t(i)`
  })
  const expected = Array.from({ length: 10_001 }, (_, i) => ({
    b: i % 3 === 0 ? null : i % 2 === 0,
    s: i % 5 === 0 ? null : { l: [`x${i}`], i: BigInt(i) }
  }))
  expect(await rows(root, Schema.Unknown)).toEqual(expected)
})
