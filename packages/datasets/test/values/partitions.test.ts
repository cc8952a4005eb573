import * as Arrow from "apache-arrow"
import { BigDecimal, Schema } from "effect"
import { Columns } from "millrace"
import { describe, expect, it } from "vitest"
import { duckdb } from "../support/files.js"
import { dataset, failure, rows, schemaOf, vector } from "./support.js"

/** One row for each text, numbered by `i`. */
const partitioned = (texts) =>
  dataset(Object.fromEntries(texts.map((text, i) => [`p=${text}/a.arrow`, { i: vector([i]) }])))

const valuesOf = async (texts, options) => {
  const read = await rows(await partitioned(texts), Schema.Unknown, options)
  return read.sort((a, b) => a.i - b.i).map(({ p }) => p)
}

describe("partition text", () => {
  it("is decoded leniently, with one marker for null", async () => {
    const decoded = {
      NULL: "NULL",
      "": "",
      __HIVE_DEFAULT_PARTITION__: null,
      "%5F_HIVE_DEFAULT_PARTITION__": "__HIVE_DEFAULT_PARTITION__",
      "04": "04",
      "a=b": "a=b",
      "a%2fb+c": "a/b+c",
      "50%": "50%",
      "%2520": "%20",
      "%C3%A9%FF%20é": "é%FF é",
      "%ED%A0%80": "%ED%A0%80"
    }
    expect(await valuesOf(Object.keys(decoded))).toEqual(Object.values(decoded))
  })

  it.each([
    [new Arrow.Int32(), ["04", "4", ""], [4, 4, null]],
    [new Arrow.Int64(), ["9007199254740993"], [9007199254740993n]],
    [new Arrow.Bool(), ["True", "false"], [true, false]],
    [new Arrow.Float64(), ["1.0E10", "-inf", "nan", "0.10000000000000001"], [1e10, -Infinity, NaN, 0.1]],
    [new Arrow.TimestampMillisecond(), ["1970-01-01 00%3A00%3A01.0"], [new Date(1000)]]
  ])("is read as a declared %s", async (p, texts, expected) => {
    expect(await valuesOf(texts, { partitions: { p } })).toEqual(expected)
  })

  it.each([
    [new Arrow.Int32(), "x"],
    [new Arrow.Int32(), "0x10"],
    [new Arrow.Int32(), "2147483648"],
    [new Arrow.Float64(), "9007199254740993"],
    [new Arrow.Float64(), "1e-400"],
    [new Arrow.DateDay(), "2001-02-29"]
  ])("that is no %s is refused: %s", async (p, text) => {
    const error = await failure(await partitioned([text]), Schema.Unknown, { partitions: { p } })
    expect(error.reason).toBe("InvalidPartition")
    expect(error.message).toContain(`p=${text}`)
  })

  it.each([
    [["1", "-20", "__HIVE_DEFAULT_PARTITION__"], "Int64"],
    [["3.14", "7.0", "100"], "Float64"],
    [["true", "false"], "Bool"],
    [["2001-03-01"], "Date32"],
    [["2001-03-01 10%3A00%3A00"], "Timestamp(us)"],
    [["2001-03-01T10%3A00%3A00Z"], "Timestamp(us, UTC)"],
    [["04", "12"], "Utf8"],
    [["1.1", "1.10"], "Utf8"],
    [["1", ""], "Utf8"],
    [["12e3"], "Utf8"],
    [["9007199254740993", "0.5"], "Utf8"],
    [["9223372036854775808"], "Utf8"],
    [["2001-02-30"], "Utf8"]
  ])("%j is inferred as %s", async (texts, type) => {
    const schema = await schemaOf(await partitioned(texts), { partitions: "infer" })
    expect(Columns.describeType(schema.fields[0].type)).toBe(type)
  })
})

it("reads and selects the typed partitions that DuckDB writes", async () => {
  const root = await dataset({})
  await duckdb(`copy (select i, 'a/b é' as "the name", 1.50 as price, 0.1::float as ratio, date '2001-03-01' + i::int as day,
               timestamptz '1970-01-01 00:00:00.000001+00' as moment, time '00:00:01' as clock from range(2) t(i))
             to '${root}' (format parquet, partition_by ("the name", price, ratio, day, moment, clock))`)
  const partitions = {
    "the name": new Arrow.Utf8(),
    price: new Arrow.Decimal(2, 3),
    ratio: new Arrow.Float32(),
    day: new Arrow.DateDay(),
    moment: new Arrow.TimestampMicrosecond("UTC"),
    clock: new Arrow.TimeMicrosecond()
  }
  const where = { day: "2001-03-02", price: 1.5, ratio: 0.1, clock: "00:00:01" }
  expect(await rows(root, Schema.Unknown, { partitions, where })).toEqual([
    {
      "the name": "a/b é",
      price: BigDecimal.make(150n, 2),
      ratio: Math.fround(0.1),
      day: new Date("2001-03-02"),
      moment: 1000n,
      clock: 1_000_000_000n,
      i: 1n
    }
  ])
})
