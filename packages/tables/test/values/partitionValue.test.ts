import * as Arrow from "apache-arrow"
import { BigDecimal, DateTime, Either, FastCheck } from "effect"
import { PartitionValue } from "millrace/tables"
import { describe, expect, it } from "vitest"

const march = new Date("2001-03-01T00:00:00Z")
const marchNanos = 983_404_800_000_000_000n

describe("PartitionValue.fromUnknown", () => {
  it.each([
    [new Arrow.Int64(), 4, 4n],
    [new Arrow.Int8(), -128n, -128],
    [new Arrow.Int32(), -0, 0],
    [new Arrow.Uint64(), 2n ** 64n - 1n, 2n ** 64n - 1n],
    [new Arrow.Float32(), 0.1, Math.fround(0.1)],
    [new Arrow.Float32(), Math.fround(0.1), Math.fround(0.1)],
    [new Arrow.Float16(), 0.1, 0.0999755859375],
    [new Arrow.Float64(), NaN, NaN],
    [new Arrow.Decimal(2, 5), "-1.5", BigDecimal.make(-150n, 2)],
    [new Arrow.Decimal(2, 5), 999.99, BigDecimal.make(99999n, 2)],
    [new Arrow.DateDay(), "2001-03-01", march],
    [new Arrow.DateDay(), "0001-01-01", new Date("0001-01-01T00:00:00Z")],
    [new Arrow.TimestampSecond(), DateTime.unsafeMake(march), march],
    [new Arrow.TimestampMicrosecond(), march, marchNanos],
    [new Arrow.TimestampNanosecond("UTC"), "2001-02-28T18:30:00.000000001-05:30", marchNanos + 1n],
    [new Arrow.TimestampMillisecond("Asia/Tokyo"), "2001-03-01 09:00:00", march],
    [new Arrow.TimeMillisecond(), "00:00:01.5", 1_500_000_000n],
    [new Arrow.Bool(), null, null]
  ])("%s takes %s", (type, value, canonical) => {
    expect(Either.getOrThrow(PartitionValue.fromUnknown(type, value))).toEqual(canonical)
  })

  it.each([
    [new Arrow.Int32(), 1.5],
    [new Arrow.Int32(), "4"],
    [new Arrow.Int8(), 128],
    [new Arrow.Uint8(), -1],
    [new Arrow.Int64(), 2 ** 53],
    [new Arrow.Utf8(), 4],
    [new Arrow.Utf8(), undefined],
    [new Arrow.Utf8(), "\ud800"],
    [new Arrow.Bool(), "true"],
    [new Arrow.Float32(), 16_777_217],
    [new Arrow.Float16(), 70_000],
    [new Arrow.Decimal(2, 5), "1.234"],
    [new Arrow.Decimal(2, 5), 1000],
    [new Arrow.Decimal(2, 5), "1e999999999"],
    [new Arrow.Decimal(2, 5), BigDecimal.make(1n, -2_000_000_000)],
    [new Arrow.DateDay(), "2001-02-30"],
    [new Arrow.DateDay(), new Date("2001-03-01T05:00:00Z")],
    [new Arrow.DateDay(), new Date(NaN)],
    [new Arrow.TimestampSecond(), "2001-03-01 00:00:00.5"],
    [new Arrow.TimestampNanosecond(), "2300-01-01"],
    [new Arrow.TimestampSecond("Europe/Paris"), "2021-10-31 02:30:00"],
    [new Arrow.TimeSecond(), "24:00:00"]
  ])("%s refuses %s", (type, value) => {
    expect(Either.merge(PartitionValue.fromUnknown(type, value))).toMatch(/does not fit .*: expected/)
  })

  it("refuses a type that cannot partition, even for null", () => {
    expect(PartitionValue.fromUnknown(new Arrow.Binary(), null)).toEqual(
      Either.left("Binary cannot be the type of a partition column")
    )
  })
})

describe("PartitionValue.Order", () => {
  it("puts null first and compares numbers with bigints exactly", () => {
    const sorted = [null, -Infinity, -1n, 0.5, 2 ** 53, 2n ** 53n + 1n, 2 ** 53 + 2, Infinity, NaN]
    expect(sorted.toReversed().sort(PartitionValue.Order)).toEqual(sorted)
    expect(PartitionValue.Order(4, 4n)).toBe(0)
  })

  it("is total over every kind of value", () => {
    const value = FastCheck.oneof(
      FastCheck.constantFrom(null, NaN, true, false),
      FastCheck.double(),
      FastCheck.bigInt(),
      FastCheck.string(),
      FastCheck.date(),
      FastCheck.bigInt().map((unscaled) => BigDecimal.make(unscaled, 2))
    )
    const isConsistent = (values) =>
      values
        .sort(PartitionValue.Order)
        .every((a, index) =>
          values.slice(index).every((b) => PartitionValue.Order(a, b) <= 0 && PartitionValue.Order(b, a) >= 0)
        )
    FastCheck.assert(FastCheck.property(FastCheck.array(value), isConsistent), { seed: 1 })
  })
})
