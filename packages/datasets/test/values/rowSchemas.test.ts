import * as OlderSchema from "@effect/schema/Schema"
import { Context, Effect, Either, Option, Schema as CurrentSchema } from "effect"
import { describe, expect, it, onTestFinished, vi } from "vitest"
import { collect } from "../support/tables.js"
import { dataset, failure, rows, withTable } from "./support.js"

const flights = () =>
  dataset({
    "a.parquet": `select * from (values ('SFO', 5::bigint, date '2001-03-01', null), ('JFK', -2, date '2001-03-02', 'B4'))
                  t(origin, delay, day, gate)`
  })

describe.each([
  ["effect/Schema", CurrentSchema],
  ["@effect/schema", OlderSchema]
])("a row schema from %s", (_, Schema) => {
  const Delay = Schema.Struct({ delay: Schema.Number })

  it("decodes a class, with values in the forms that it takes", async () => {
    class Flight extends Schema.Class("Flight")({
      from: Schema.propertySignature(Schema.String).pipe(Schema.fromKey("origin")),
      delay: Schema.Int,
      day: Schema.DateFromSelf,
      gate: Schema.OptionFromNullOr(Schema.String)
    }) {}
    expect(await rows(await flights(), Flight)).toStrictEqual([
      new Flight({ from: "SFO", delay: 5, day: new Date("2001-03-01"), gate: Option.none() }),
      new Flight({ from: "JFK", delay: -2, day: new Date("2001-03-02"), gate: Option.some("B4") })
    ])
  })

  it("finds its columns through renames, transformations, unions and records", async () => {
    const root = await flights()
    const minutes = Schema.transform(Delay, Schema.Number, {
      decode: ({ delay }) => delay,
      encode: (delay) => ({ delay })
    })
    expect(await rows(root, Schema.rename(Delay, { delay: "late" }))).toEqual([{ late: 5 }, { late: -2 }])
    expect(
      await rows(
        root,
        Schema.suspend(() => minutes)
      )
    ).toEqual([5, -2])
    expect(await rows(root, Schema.Union(Schema.Struct({ other: Schema.String }), minutes))).toEqual([5, -2])
    expect(await rows(root, Schema.Struct({}))).toEqual([{}, {}])
    const [all] = await rows(root, Schema.Record({ key: Schema.String, value: Schema.Unknown }))
    expect(all).toEqual({ origin: "SFO", delay: 5n, day: new Date("2001-03-01"), gate: null })
  })

  it("gives its fields in its own order", async () => {
    const Row = Schema.Struct({
      gate: Schema.NullOr(Schema.String),
      day: Schema.DateFromSelf,
      delay: Schema.Int
    })
    const [row] = await rows(await flights(), Row)
    expect(JSON.stringify(row)).toBe('{"gate":null,"day":"2001-03-01T00:00:00.000Z","delay":5}')
  })

  it("may be recursive", async () => {
    const Tree = Schema.Union(
      Schema.Number,
      Schema.Record({ key: Schema.String, value: Schema.suspend(() => Tree) })
    )
    const root = await dataset({ "a.parquet": "select { b: map { 'c': 1::bigint } } as a" })
    expect(await rows(root, Tree)).toEqual([{ a: { b: { c: 1 } } }])
  })

  it("leaves an optional field out when the column is missing or null", async () => {
    const Row = Schema.Struct({ gate: Schema.optional(Schema.String), crew: Schema.optional(Schema.String) })
    const Nullable = Schema.Struct({ gate: Schema.optional(Schema.NullOr(Schema.String)) })
    const root = await flights()
    expect(await rows(root, Row)).toStrictEqual([{}, { gate: "B4" }])
    expect(await rows(root, Nullable)).toStrictEqual([{ gate: null }, { gate: "B4" }])
  })

  it("names an unknown column and lists those that exist", async () => {
    const error = await failure(await flights(), Schema.Struct({ dealy: Schema.Number }))
    expect(error).toMatchObject({ reason: "UnknownColumn", column: "dealy" })
    expect(error.message).toContain('"origin", "delay", "day", "gate"')
  })

  it("keeps its messages and fallbacks", async () => {
    const root = await flights()
    const Late = Schema.Number.pipe(Schema.positive({ message: () => "left early" }))
    expect(await failure(root, Schema.Struct({ delay: Late }))).toMatchObject({
      row: 1,
      description: "left early"
    })
    const lenient = Schema.Struct({ delay: Late.annotations({ decodingFallback: () => Either.right(0) }) })
    expect(await rows(root, lenient)).toEqual([{ delay: 5 }, { delay: 0 }])
  })

  it("decodes each field as the parser does", async () => {
    const texts = ["12", " 7 ", "2001-03-01", "[1]", "x", null]
    const list = texts.map((text) => (text === null ? "(null)" : `('${text}')`))
    const root = await dataset({ "a.parquet": `select * from (values ${list}) t(v)` })
    const Even = Schema.NumberFromString.pipe(Schema.filter((number) => number % 2 === 0))
    for (const field of [
      Schema.Union(Even, Schema.Date, Schema.Trim, Schema.Null),
      Schema.NullOr(
        Schema.Union(Schema.compose(Schema.Trim, Schema.BigInt), Schema.Literal("x"), Schema.Uppercase)
      ),
      Schema.Union(Schema.parseJson(Schema.Array(Schema.Int)), Schema.OptionFromNullOr(Schema.String))
    ]) {
      const Row = Schema.Struct({ v: field })
      expect(await rows(root, Row), String(field)).toEqual(texts.map((v) => Schema.decodeSync(Row)({ v })))
    }
    expect(await failure(root, Schema.Struct({ v: Even }))).toMatchObject({ row: 1, column: "v" })
  })

  it("runs effects that need services", async () => {
    const Cities = Context.GenericTag("Cities")
    const City = Schema.transformOrFail(Schema.String, Schema.String, {
      decode: (code) => Effect.flatMap(Cities, (cities) => Effect.promise(async () => cities[code])),
      encode: Effect.succeed
    })
    const read = withTable(await flights(), {}, (table) =>
      collect(table.rows(Schema.Struct({ origin: City })))
    )
    const provided = Effect.provideService(read, Cities, { SFO: "San Francisco", JFK: "New York" })
    expect(await Effect.runPromise(provided)).toEqual([{ origin: "San Francisco" }, { origin: "New York" }])
  })

  it("keeps __proto__ as data", async () => {
    const root = await dataset({ "a.parquet": `select { a: 1 } as "__proto__", map { '__proto__': 2 } as m` })
    const record = Schema.Record({ key: Schema.String, value: Schema.Unknown })
    const [struct] = await rows(root, Schema.Struct({ ["__proto__"]: record, m: record }))
    expect(JSON.stringify(struct)).toBe('{"m":{"__proto__":2},"__proto__":{"a":1}}')
    const [whole] = await rows(root, record)
    expect(Object.keys(whole).sort()).toEqual(["__proto__", "m"])
    expect(whole.a).toBeUndefined()
  })
})

const Schema = CurrentSchema

it.each([
  ["is allowed", false],
  ["is forbidden", true]
])("keeps any column name as data where generating code %s", async (label, isForbidden) => {
  const names = [label, "`${a}`", "\\", "]; throw 1 //", "'", "constructor", "0"]
  const root = await dataset({
    "a.parquet": `select ${names.map((name, index) => `${index} as "${name}"`)}, null::int as absent`
  })
  const fields = Object.fromEntries(names.map((name) => [name, Schema.Number]))
  const Row = Schema.Struct({ ...fields, absent: Schema.optional(Schema.Number) })
  const construct = vi.fn(
    isForbidden
      ? () => {
          throw new EvalError("Code generation from strings disallowed for this context")
        }
      : Reflect.construct
  )
  vi.stubGlobal("Function", new Proxy(Function, { construct }))
  onTestFinished(() => void vi.unstubAllGlobals())
  const expected = Object.fromEntries(names.map((name, index) => [name, index]))
  expect(await rows(root, Row)).toStrictEqual([expected])
  expect(construct).toHaveBeenCalled()
  expect(construct.mock.calls.map(([, source]) => source).join()).not.toContain(label)
})

it("names the file, the column and the first row that does not decode", async () => {
  const root = await dataset({ "a.parquet": "select 1 as ok, { n: i } as s from range(20000) t(i)" })
  const Small = Schema.NullOr(Schema.Struct({ n: Schema.Number.pipe(Schema.lessThan(17_001)) }))
  const error = await failure(root, Schema.Struct({ ok: Schema.Number, s: Small }))
  expect(error).toMatchObject({ _tag: "TableDataException", reason: "InvalidRow", row: 17_001, column: "s" })
  expect(error.location).toMatch(/a\.parquet$/)
  expect(error.description).toMatch(/^At s\.n: .*17001/)
})

it.each([Schema.String, { origin: Schema.String }, undefined])(
  "refuses what is no schema of rows (%#)",
  async (schema) => {
    expect(await failure(await flights(), schema)).toMatchObject({ reason: "InvalidArgument" })
  }
)
