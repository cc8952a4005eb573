import * as Older from "@effect/schema/Schema"
import { expect, it } from "@effect/vitest"
import * as Arrow from "apache-arrow"
import { BigDecimal, Context, DateTime, Duration, Effect, Option, Schema as S, Stream } from "effect"
import { Columns, Dataset, DatasetWriter } from "millrace"
import { tempDirectory } from "../support/files.js"
import { local } from "../support/tables.js"
import { inMemory, query, range, readRows } from "./support.js"

const writeRows = (root, schema, rows, options) =>
  Stream.run(Stream.fromIterable(rows), DatasetWriter.sinkRows(root, schema, options))

const typesIn = (root) =>
  Effect.map(Effect.scoped(Dataset.open(root)), ({ schema }) =>
    Object.fromEntries(schema.fields.map(({ name, type }) => [name, Columns.describeType(type)]))
  )

class Point extends S.Class("Point")({ x: S.Number }) {}
const id = "123e4567-e89b-12d3-a456-426614174000"

// prettier-ignore
const cases = [
  [S.String, ["", "\uFEFFé😀"], "Utf8"],
  [S.Number, [-0, 0.1, NaN, -Infinity], "Float64"],
  [S.Int.pipe(S.positive()), [2 ** 53 - 1], "Int64"],
  [S.Union(S.Int, S.Literal(0.5)), [1, 0.5], "Float64"],
  [S.NumberFromString.pipe(S.int()), [7], "Utf8"],
  [S.UndefinedOr(S.String), ["a", undefined], "Utf8"],
  [S.Array(S.OptionFromUndefinedOr(S.Boolean)), [[Option.some(true), Option.none()]], "List<Bool>"],
  [S.Literal("a", "b"), ["b"], "Utf8"],
  [S.Enums({ low: 1, high: 2 }), [2], "Int64"],
  [S.BigIntFromSelf, [-(2n ** 63n)], "Int64"],
  [S.NullOr(S.Boolean), [true, null, false], "Bool"],
  [S.OptionFromNullOr(S.String), [Option.none(), Option.some("a")], "Utf8"],
  [S.Null, [null], "Null"],
  [S.DateFromSelf, [new Date(-1)], "Timestamp(ms, UTC)"],
  [S.DateTimeUtcFromSelf, [DateTime.unsafeMake(5)], "Timestamp(ms, UTC)"],
  [S.DurationFromSelf, [Duration.nanos(1n), Duration.nanos(2n ** 63n - 1n)], "Duration(ns)"],
  [S.BigDecimalFromSelf, [BigDecimal.make(-15n * 10n ** 17n, 18)], "Decimal128(38, 18)"],
  [S.Uint8ArrayFromSelf, [Uint8Array.of(0, 255)], "Binary"],
  [S.NullOr(S.Array(S.NullOr(S.Int))), [[1, null], null, []], "List<Int64>"],
  [S.NullOr(Point), [null, new Point({ x: 1 })], 'Struct<"x": Float64>'],
  [S.Record({ key: S.String, value: S.Int }), [{ a: 1 }, {}], "Map<Utf8, Int64>"],
  [S.MapFromSelf({ key: S.Int, value: S.String }), [new Map([[1, "a"]])], "Map<Int64, Utf8>"],
  [S.Map({ key: S.String, value: S.Boolean }), [new Map([["a", true]])], "Map<Utf8, Bool>"],
  [S.DurationFromNanos, [Duration.nanos(3000n)], new Arrow.DurationMicrosecond()],
  [S.Number, [255], new Arrow.Uint8()],
  [S.Number, [0.5, NaN], new Arrow.Float32()],
  [S.Number, [-0.5], new Arrow.Float16()],
  [S.Number, [19.99], new Arrow.Decimal(2, 9)],
  [S.String, ["-1.50"], new Arrow.Decimal(2, 20)],
  [S.String, ["2001-03-01"], new Arrow.DateDay()],
  [S.String, ["2001-03-01T13:45:00.000001Z"], new Arrow.TimestampMicrosecond("UTC")],
  [S.String, ["13:45:00.500"], new Arrow.TimeMicrosecond()],
  [S.String, [id], new Arrow.FixedSizeBinary(16)],
  [S.BigIntFromSelf, [2n ** 63n - 1n], new Arrow.TimestampNanosecond()],
  [S.DateFromNumber, [new Date(1234)], new Arrow.TimestampMicrosecond()],
  [S.Unknown, [{ a: 1 }], new Arrow.Struct([new Arrow.Field("a", new Arrow.Int32(), true)])]
]

it.effect.each(cases)("gives back the rows of %s", ([value, values, type]) =>
  Effect.gen(function* () {
    const Row = S.Struct({ value })
    const rows = values.map((value) => ({ value }))
    const isDerived = typeof type === "string"
    yield* writeRows("/t", Row, rows, isDerived ? {} : { types: { value: type } })
    expect(yield* typesIn("/t")).toEqual({ value: isDerived ? type : Columns.describeType(type) })
    expect(yield* readRows("/t", {}, Row)).toEqual(rows)
  }).pipe(inMemory)
)

it.scoped.each([
  ["effect/Schema", S],
  ["@effect/schema", Older]
])("writes rows of %s under their encoded names, as DuckDB reads them", ([, Schema]) =>
  Effect.gen(function* () {
    const root = yield* tempDirectory
    const Order = Schema.Struct({
      day: Schema.DateFromSelf,
      count: Schema.propertySignature(Schema.Int).pipe(Schema.fromKey("n")),
      at: Schema.DateFromSelf,
      note: Schema.optional(Schema.String),
      tags: Schema.Array(Schema.String)
    })
    const day = new Date("2001-03-01")
    const rows = [{ day, count: 2, at: new Date(5), tags: ["a"] }]
    const types = { day: new Arrow.DateDay() }
    yield* writeRows(root, Order, rows, { partitionBy: ["day"], types })
    expect(yield* readRows(root, { partitions: types }, Order)).toEqual(rows)
    expect(yield* query(root, "FROM $files")).toEqual([
      { day, n: 2n, at: new Date(5), note: null, tags: ["a"] }
    ])
  }).pipe(local)
)

it.effect("keeps a long duration exact", () =>
  Effect.gen(function* () {
    yield* writeRows("/t", S.Struct({ d: S.DurationFromSelf }), [{ d: Duration.millis(9_000_000_000_001) }])
    expect(yield* readRows("/t")).toEqual([{ d: 9_000_000_000_001_000_000n }])
  }).pipe(inMemory)
)

it.effect("writes a union of structs as the columns of all its members", () =>
  Effect.gen(function* () {
    const Event = S.Union(S.TaggedStruct("Put", { size: S.Int }), S.TaggedStruct("Delete", { why: S.String }))
    const rows = [
      { _tag: "Put", size: 1 },
      { _tag: "Delete", why: "old" }
    ]
    yield* writeRows("/t", Event, rows)
    expect(yield* readRows("/t", {}, Event)).toEqual(rows)
  }).pipe(inMemory)
)

it.effect("gives a schema the services that it needs", () =>
  Effect.gen(function* () {
    const Prefix = Context.GenericTag("Prefix")
    const encode = (text) => Effect.map(Prefix, (prefix) => prefix + text)
    const Row = S.Struct({ s: S.transformOrFail(S.String, S.String, { decode: Effect.succeed, encode }) })
    yield* Effect.provideService(writeRows("/t", Row, [{ s: "b" }]), Prefix, "a")
    expect(yield* readRows("/t")).toEqual([{ s: "ab" }])
  }).pipe(inMemory)
)

const listOf = (type) => new Arrow.List(new Arrow.Field("item", type, true))

// prettier-ignore
it.effect.each([
  [S.Int, 1.5, undefined, /integer/],
  [S.Number, 256, new Arrow.Uint8(), /0 to 255/],
  [S.Number, 1.5, new Arrow.Int32(), /1.5 does not fit Int32/],
  [S.Number, 0.1, new Arrow.Float32(), /without rounding/],
  [S.Number, 1.005, new Arrow.Decimal(2, 9), /2 after it/],
  [S.BigIntFromSelf, 2n ** 63n, undefined, /does not fit Int64/],
  [S.BigIntFromSelf, 1n, new Arrow.TimestampMicrosecond(), /finer than the unit/],
  [S.DateFromSelf, new Date(1), new Arrow.DateDay(), /midnight/],
  [S.DateFromSelf, new Date(NaN), undefined, /Invalid Date/],
  [S.DurationFromSelf, Duration.infinity, undefined, /finite/],
  [S.String, "\uD800", undefined, /lone surrogates/],
  [S.Array(S.Number), [1, 300], listOf(new Arrow.Int8()), /300 does not fit/],
  [S.Struct({ a: S.BigIntFromSelf }), { a: 2n ** 70n }, undefined, /^At value.a: /],
  [S.Unknown, { b: 1 }, new Arrow.Struct([new Arrow.Field("a", new Arrow.Int32())]), /no field "b"/],
  [S.Array(S.Tuple(S.String, S.Int)), [["a", 1], ["a", 2]], undefined, /distinct/],
  [S.Record({ key: S.String, value: S.Int }), JSON.parse('{"__proto__":1}'), undefined, /__proto__/]
])("names the row and the column of a value that does not fit: %s", ([schema, value, type, description]) =>
  Effect.gen(function* () {
    const rows = Stream.rechunk(Stream.make({ value: null }, { value: null }, { value: null }, { value }), 2)
    const sink = DatasetWriter.sinkRows("/t", S.Struct({ value: S.NullOr(schema) }), type && { types: { value: type } })
    const error = yield* Effect.flip(Stream.run(rows, sink))
    expect(error).toMatchObject({ reason: "InvalidRow", row: 3, column: "value" })
    expect(error.description).toMatch(description)
  }).pipe(inMemory)
)

it.effect("counts rows across the batches of one large chunk", () =>
  Effect.gen(function* () {
    const rows = range(5000).map((x) => ({ x: x === 4999 ? "no" : x }))
    expect(yield* Effect.flip(writeRows("/t", S.Struct({ x: S.Number }), rows))).toMatchObject({ row: 4999 })
  }).pipe(inMemory)
)

const Tree = S.Struct({ left: S.NullOr(S.suspend(() => Tree)), right: S.Array(S.suspend(() => Tree)) })

it.effect.each([
  [S.Struct({ a: S.Unknown }), {}, { reason: "Unsupported", column: "a" }],
  [S.Struct({ a: S.Union(S.String, S.Number) }), {}, { reason: "Unsupported", column: "a" }],
  [S.Struct({ a: Tree }), {}, { reason: "Unsupported", column: "a" }],
  [S.Struct({ a: S.Int }), { types: { b: new Arrow.Int8() } }, { reason: "UnknownColumn", column: "b" }],
  [S.Struct({ a: S.Int }), { types: { a: Arrow.Int8 } }, { reason: "InvalidArgument" }],
  [S.Struct({ a: S.Int }), { partitionBy: ["b"] }, { reason: "UnknownColumn", column: "b" }],
  [S.Record({ key: S.String, value: S.Int }), {}, { reason: "InvalidArgument" }],
  [new Arrow.Schema([]), {}, { reason: "InvalidArgument" }]
])("refuses before the first row comes: %s", ([schema, options, expected]) =>
  Effect.gen(function* () {
    const error = yield* Effect.flip(Stream.run(Stream.never, DatasetWriter.sinkRows("/t", schema, options)))
    expect(error).toMatchObject(expected)
  }).pipe(inMemory)
)
