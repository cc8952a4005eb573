import { describe, expect } from "@effect/vitest"
import * as Arrow from "apache-arrow"
import { BigDecimal, Effect, Random, Record, Schema, Stream } from "effect"
import { Dataset } from "millrace"
import { join } from "node:path"
import { gzipSync } from "node:zlib"
import { duckdb, tempDirectory } from "../support/files.js"
import { allX, captureWarnings, collect, X } from "../support/tables.js"
import { AnyRow, asLog, errorOf, lines, openFiles, range, rowsOf, test, typesOf } from "./support.js"

const declare = (types) =>
  new Arrow.Schema(Object.entries(types).map(([name, type]) => new Arrow.Field(name, type, true)))

describe("inferred types", () => {
  test("lose nothing of CSV cells", function* () {
    const table = yield* openFiles({
      "a.csv":
        "big,zip,price,version,flag,day,at,huge,none\n9007199254740993,01234,1.5,1.1,true,2024-02-29,2024-02-29 10:00:00.25,99999999999999999999,\n-4,90210,2,1.10,FALSE,,2024-03-01 00:00:00,1,\n"
    })
    expect(typesOf(table)).toEqual({
      ...{ big: "Int64", zip: "Utf8", price: "Float64", version: "Utf8", flag: "Bool" },
      ...{ day: "Date32<DAY>", at: "Timestamp<MICROSECOND>", huge: "Utf8", none: "Utf8" }
    })
    expect((yield* collect(table.rows(AnyRow)))[0]).toEqual({
      ...{
        big: 9007199254740993n,
        zip: "01234",
        price: 1.5,
        version: "1.1",
        flag: true,
        day: new Date("2024-02-29")
      },
      ...{ at: 1709200800250000000n, huge: "99999999999999999999", none: null }
    })
  })

  test("nest in JSON, and keep what has no one type as its source", function* () {
    const text = String.raw`{"id":9007199254740993,"n":"12","user":{"tags":["a","é\n"],"geo":[{"x":1.5}]},"mixed":1,"wide":0.5}
      { "user" : {"tags":[], "age":3}, "id":-1, "mixed":{"a":[1]}, "wide":9007199254740993, "__proto__":true}`
    expect(yield* rowsOf({ "a.jsonl": text })).toEqual([
      {
        id: 9007199254740993n,
        n: "12",
        user: { tags: ["a", "é\n"], geo: [{ x: 1.5 }], age: null },
        mixed: "1",
        wide: "0.5",
        ["__proto__"]: null
      },
      {
        id: -1n,
        n: null,
        user: { tags: [], geo: null, age: 3n },
        mixed: '{"a":[1]}',
        wide: "9007199254740993",
        ["__proto__"]: true
      }
    ])
  })

  test("match columns by name across files and formats", function* () {
    const files = { "a.csv": "x,y\n1,a\n", "b.tsv": "z\tx\ntrue\t2.5\n", "c.csv": "w\n" }
    expect(yield* rowsOf(files)).toEqual([
      { x: 1, y: "a", z: null, w: null },
      { x: 2.5, y: null, z: true, w: null }
    ])
    expect(yield* allX(yield* openFiles({ "a.csv": "x\n1", "b.ndjson.gz": gzipSync(lines(2)) }))).toEqual([
      1, 2
    ])
  })

  test("leave out a later column, and tell of it", function* () {
    const told = []
    const onNewColumns = ({ columns }) => Effect.sync(() => told.push(...columns.map(({ name }) => name)))
    const text = `${'{"u":{"a":1}}\n'.repeat(5000)}{"u":{"b":2},"late":1}\n`
    expect((yield* rowsOf({ "a.ndjson": text }, { onNewColumns })).at(-1)).toEqual({ u: { a: null } })
    expect(told).toEqual(["late", "u.b"])
  })
})

describe("a value that does not fit", () => {
  for (const [cell, why] of [
    ["1.5", "without rounding"],
    ["01234", "first character"],
    ["9223372036854775808", "an integer from"],
    ["n/a", '"n/a" does not fit Int64']
  ]) {
    test(`is an error with its place: ${cell}`, function* () {
      const error = yield* errorOf({ "a.csv": `name,x\n"two\nlines",1\n${"a,1\n".repeat(5000)}b,${cell}\n` })
      expect(error).toMatchObject({
        reason: "SchemaMismatch",
        column: "x",
        location: expect.stringMatching(/a\.csv$/)
      })
      expect(error.description).toContain("line 5004, character 3: ")
      expect(error.description).toContain(why)
    })
  }

  test("is never rounded to a declared type", function* () {
    const refused = [
      [new Arrow.Float64(), "9007199254740993"],
      [new Arrow.Float64(), "1e999"],
      [new Arrow.Float32(), "16777217"],
      [new Arrow.Int8(), "128"],
      [new Arrow.Uint32(), "-1"],
      [new Arrow.Decimal(2, 5), "1.005"],
      [new Arrow.TimestampMillisecond(), '"2024-01-01T00:00:00.0005Z"'],
      [new Arrow.TimestampMillisecond(), "1700000000"],
      [new Arrow.TimestampMillisecond(), "1700000000123456"],
      [new Arrow.DateDay(), '"2023-02-29"'],
      [new Arrow.Utf8(), String.raw`"\ud800"`],
      [new Arrow.Bool(), "[true]"],
      [new Arrow.List(new Arrow.Field("", new Arrow.Int32(), true)), "[1,2.5]"]
    ]
    for (const [type, json] of refused) {
      const { reason, column } = yield* errorOf(
        { "a.ndjson": `{"v":${json}}` },
        { format: "ndjson", schema: declare({ v: type }) }
      )
      expect({ json, reason, column }).toEqual({ json, reason: "SchemaMismatch", column: "v" })
    }
  })

  test("is skipped and reported with `onBadFile`, as are malformed lines", function* () {
    const files = { "a.ndjson": `${lines(1, '"two"')}{"x":3\n\n[4]\n${lines(5, "06", 7)}` }
    expect((yield* errorOf(files, asLog)).description).toMatch(/^line 2, character 7: .*`onBadFile`/)
    const errors = []
    const onBadFile = ({ reason, description }) =>
      Effect.sync(() => errors.push(`${reason} ${description.split(":")[0]}`))
    expect(yield* allX(yield* openFiles(files, { ...asLog, onBadFile }))).toEqual([1, 5, 7])
    expect(errors).toEqual([
      "SchemaMismatch line 2, character 7",
      "CorruptFile line 3, character 6",
      "CorruptFile line 5, character 1",
      "CorruptFile line 7, character 7"
    ])
    const { warnings, provide } = captureWarnings()
    yield* provide(rowsOf(files, { ...asLog, onBadFile: "skip" }))
    expect(warnings).toMatchObject([{ message: "Skipping bad records", count: 4 }])
  })

  test("includes a null where the column allows none", function* () {
    const schema = new Arrow.Schema([new Arrow.Field("x", new Arrow.Int32())])
    const error = yield* errorOf({ "a.ndjson": `${lines(1)}{}\n` }, { format: "ndjson", schema })
    expect(error.description).toMatch(/^line 2, .*not nullable/)
  })
})

test("declared types take text, numbers and nested JSON, in both formats", function* () {
  const schema = declare({
    code: new Arrow.Int16(),
    price: new Arrow.Decimal(2, 10),
    at: new Arrow.TimestampMillisecond("Europe/Berlin"),
    time: new Arrow.TimeMillisecond(),
    kind: new Arrow.Dictionary(new Arrow.Utf8(), new Arrow.Int32()),
    counts: new Arrow.Map_(
      new Arrow.Field(
        "",
        new Arrow.Struct(declare({ key: new Arrow.Utf8(), value: new Arrow.Int32() }).fields)
      )
    )
  })
  const row = {
    ...{ code: 7, price: BigDecimal.make(1250n, 2), at: new Date("2024-01-01T11:00:00Z") },
    ...{ time: 32_700_000_000_000n, kind: "5", counts: new Map([["a", 1]]) }
  }
  const json = '{"code":"007","price":12.5,"at":1704106800000,"time":"09:05","kind":5,"counts":{"a":1}}'
  const csv = 'CODE,price,at,time,kind,counts\n007,12.50,2024-01-01 12:00:00,9:05,5,"{""a"":1}"'
  expect(yield* rowsOf({ "a.json": json }, { format: "ndjson", schema })).toEqual([row])
  expect(yield* rowsOf({ "a.txt": csv }, { format: "csv", schema })).toEqual([row])
})

test("objects that Firehose joined without line ends are records", function* () {
  const text = range(30_000)
    .map((x) => `{"x":${x},"s":"}{\\""}`)
    .join("")
  const table = yield* openFiles(
    { "stream-1-2024-01-01-00-00-00-0a1b.gz": gzipSync(text) },
    { ...asLog, limits: { maxRecordBytes: 100 } }
  )
  expect({ xs: yield* allX(table), size: yield* table.size }).toEqual({ xs: range(30_000), size: 30_000 })
})

test("objects may be joined in some lines only, as where gzip members meet", function* () {
  const members = Buffer.concat([lines(1, 2), lines(3, 4)].map((text) => gzipSync(text.trimEnd())))
  expect(yield* allX(yield* openFiles({ "a.ndjson.gz": members }))).toEqual([1, 2, 3, 4])
})

test("a joined object that was cut short takes no other with it", function* () {
  const errors = []
  const onBadFile = (error) => Effect.sync(() => errors.push(error))
  const text = '{"x":1}{"x":2,"s":"a{"x":3,"s":"{"}{"x":4{"x":5}'
  expect(yield* allX(yield* openFiles({ "a.ndjson": text }, { ...asLog, onBadFile }))).toEqual([1, 3, 5])
  expect(errors).toHaveLength(2)
})

test("the zeros that a truncated log starts with are no record", function* () {
  for (const zeros of [3, 100_000])
    expect(yield* allX(yield* openFiles({ "a.ndjson": "\0".repeat(zeros) + lines(1) }, asLog))).toEqual([1])
})

test("a file with no sound record fails with the error of its first", function* () {
  expect((yield* errorOf({ "a.ndjson": '{\n  "x": 1\n}\n' })).description).toMatch(
    /^line 1, .*malformed JSON/
  )
  expect((yield* errorOf({ "a.json": lines(1) })).description).toContain("without a `format`")
})

test("keys may come in any order, and strings have any length", function* () {
  const row = Effect.gen(function* () {
    const keys = [...(yield* Random.shuffle([..."abcdefghij", "ab", ""]))].slice(
      yield* Random.nextIntBetween(0, 12)
    )
    const text = Effect.map(
      Effect.all([Random.nextIntBetween(0, 140), Random.choice(["", '"', "\\", "é"])]),
      ([length, last]) => "z".repeat(length) + last
    )
    return Object.fromEntries(yield* Effect.forEach(keys, (key) => Effect.map(text, (value) => [key, value])))
  })
  const rows = yield* Effect.withRandom(Effect.replicateEffect(row, 300), Random.make(1))
  const read = yield* rowsOf({ "a.ndjson": rows.map((each) => JSON.stringify(each)).join("\n") })
  expect(read.map(Record.filter((value) => value !== null))).toEqual(rows)
})

test("a JSON array is refused with the way to convert it", function* () {
  expect((yield* errorOf({ "a.ndjson": '[{"x":1}]' })).description).toContain("jq -c")
})

test("what DuckDB exports has the values that DuckDB had", function* () {
  const root = yield* tempDirectory
  const query = `SELECT i::INTEGER AS x, ((hash(i) >> 1)::BIGINT >> (i % 60)) * (1 - i % 2 * 2) AS big,
    hash(i)::DOUBLE / 10 ** (i % 40) AS real, (hash(i) % 100000)::DOUBLE / 1000 - 50 AS short,
    ['plain', 'a,b', 'say "hi"', E'two\\nlines', ' padded ', 'é😀\\', NULL][i % 7 + 1] AS text, i % 3 = 0 AS flag,
    DATE '1960-01-01' + (i * 37)::INTEGER AS day, TIMESTAMP '1969-06-01' + to_milliseconds(i * 987654321) AS time FROM range(1500) t(i)`
  const expected = yield* Effect.promise(() => duckdb(query))
  const Row = Schema.Struct({
    ...{ x: Schema.Number, big: Schema.BigIntFromSelf, real: Schema.Number, short: Schema.Number },
    ...{
      text: Schema.NullOr(Schema.String),
      flag: Schema.Boolean,
      day: Schema.DateFromSelf,
      time: Schema.DateFromSelf
    }
  })
  for (const name of ["a.csv", "b.tsv", "c.csv.gz", "d.ndjson", "e.jsonl.gz"]) {
    const format = name.includes("json") ? "ndjson" : "csv"
    const options =
      format === "ndjson" ? "FORMAT json" : `FORMAT csv, DELIMITER '${name.includes("tsv") ? "\t" : ","}'`
    yield* Effect.promise(() => duckdb(`COPY (${query}) TO '${join(root, name)}' (${options})`))
    for (const declared of [{}, { format, schema: Row }]) {
      const table = yield* Dataset.open(join(root, name), { ...declared, readAheadBytes: 0 })
      expect({ name, rows: yield* collect(table.rows(Row)) }).toEqual({ name, rows: expected })
    }
  }
})

test("a damaged line of JSON is refused just when JSON.parse refuses it", function* () {
  const sound = '{"x":1,"a":[-1.5e+3,true,null,{"b":"c d"}],"e":{}}'
  const damage = Effect.map(
    Effect.all([
      Random.nextIntBetween(7, sound.length),
      Random.nextIntBetween(0, 2),
      Random.choice([...'{}[]",:0.e-q ', ""])
    ]),
    ([at, dropped, added]) => sound.slice(0, at) + added + sound.slice(at + dropped)
  )
  const damaged = [sound, ...(yield* Effect.withRandom(Effect.replicateEffect(damage, 1000), Random.make(1)))]
  const refused = []
  const onBadFile = ({ description }) =>
    Effect.sync(() => refused.push(damaged[Number(/\d+/.exec(description)) - 1]))
  yield* Stream.runDrain(
    (yield* openFiles({ "a.ndjson": `${damaged.join("\n")}\n` }, { ...asLog, onBadFile })).rows(X)
  )
  expect(refused).toEqual(
    damaged.filter((line) => !Schema.is(Schema.Object)(Schema.decodeOption(Schema.parseJson())(line).value))
  )
})

test("of a batch that is mostly bad, each bad record is reported once and in order, and the others are given", function* () {
  const kinds = [(x) => `{"x":${x}}`, () => '{"x":oops}', () => '{"x":"text"}']
  const text = range(3000).map((x) => `${kinds[x % 3](x)}\n`)
  const errors = []
  const onBadFile = (error) => Effect.sync(() => errors.push(error))
  const rows = yield* rowsOf({ "a.ndjson": text.join("") }, { ...asLog, onBadFile })
  expect(rows.map(({ x }) => x)).toEqual(range(3000).filter((x) => x % 3 === 0))
  expect(errors.map(({ reason, description }) => `${reason} ${description.split(",")[0]}`)).toEqual(
    range(3000).flatMap((x) =>
      x % 3 === 0 ? [] : `${x % 3 === 1 ? "CorruptFile" : "SchemaMismatch"} line ${x + 1}`
    )
  )
})

test("half of a surrogate pair is named, and its record can be skipped", function* () {
  const text = ["a", "cut \ud83d", "😀"].map((s) => `${JSON.stringify({ s })}\n`).join("")
  expect((yield* errorOf({ "a.ndjson": text })).description).toMatch(
    /^line 2, .*"\\ud83d", half of a surrogate pair.*`onBadFile`/
  )
  expect(yield* rowsOf({ "a.ndjson": text }, { onBadFile: "skip" })).toEqual([{ s: "a" }, { s: "😀" }])
})

test("a free-form field that is declared as unknown is refused with the way to declare it", function* () {
  const files = { "a.ndjson": '{"context":{"a":[1]}}\n' }
  const error = yield* errorOf(files, {
    format: "ndjson",
    schema: Schema.Struct({ context: Schema.Unknown })
  })
  expect(error.description).toContain("Schema.parseJson()")
  const schema = Schema.Struct({ context: Schema.parseJson() })
  expect(yield* rowsOf(files, { format: "ndjson", schema }, schema)).toEqual([{ context: { a: [1] } }])
})
