import { describe, expect } from "@effect/vitest"
import * as Arrow from "apache-arrow"
import { Effect } from "effect"
import { join } from "node:path"
import { parquetOf, put, treeOf, xs } from "../../datasets/test/support/files.js"
import { waitUntil } from "../../datasets/test/support/tables.js"
import {
  allValues,
  errorOf,
  linesOf,
  millrace,
  oddFile,
  oddNames,
  outputOf,
  rowsOf,
  start,
  test,
  values,
  xsOf
} from "./support.js"

describe("values", () => {
  test("prints each type exactly", function* () {
    const root = yield* treeOf({ "a.parquet": parquetOf(allValues) })
    const members = Object.entries(values).map(([name, [, json]]) => `"${name}":${json}`)
    expect(yield* linesOf(root)).toEqual([`{${members.join()}}`])
    const [quoted] = yield* rowsOf(root, "--quote-bigints")
    expect(quoted).toMatchObject({ small: -128, long: "9007199254740993", span: { nanoseconds: "3000000" } })
  })

  test("prints the types that only Arrow has, and a map whose key repeats as pairs", function* () {
    const ints = (...items) => Arrow.vectorFromArray(items, new Arrow.Int32()).data[0]
    const texts = (...items) => Arrow.vectorFromArray(items, new Arrow.Utf8()).data[0]
    const fields = [new Arrow.Field("key", new Arrow.Utf8()), new Arrow.Field("value", new Arrow.Int32())]
    const entries = Arrow.makeData({
      type: new Arrow.Struct(fields),
      length: 3,
      children: [texts("a", "a", "b"), ints(1, 2, 3)]
    })
    const map = new Arrow.Map_(new Arrow.Field("entries", entries.type))
    const union = new Arrow.SparseUnion([0, 1], fields)
    const table = new Arrow.Table({
      map: Arrow.makeVector(
        Arrow.makeData({ type: map, length: 2, valueOffsets: Int32Array.of(0, 2, 3), child: entries })
      ),
      union: Arrow.makeVector(
        Arrow.makeData({
          type: union,
          length: 2,
          typeIds: Int8Array.of(0, 1),
          children: [texts("u", ""), ints(0, 7)]
        })
      ),
      word: Arrow.vectorFromArray(["w", null]),
      took: Arrow.vectorFromArray([-5n, 0n], new Arrow.DurationMillisecond())
    })
    const root = yield* treeOf({ "a.arrow": Arrow.tableToIPC(table, "file") })
    const source = yield* outputOf("schema", root)
    expect(source).toContain("Schema.Array(Schema.Tuple(Schema.String, Schema.Int))")
    expect(source).toContain("took: Schema.NullOr(Schema.BigIntFromSelf)")
    expect(yield* linesOf(root)).toEqual([
      '{"map":[["a",1],["a",2]],"union":"u","word":"w","took":-5000000}',
      '{"map":{"b":3},"union":7,"word":null,"took":0}'
    ])
  })

  test("keeps any column name, in the table's order, and selects by it", function* () {
    const root = yield* treeOf({ "a.ndjson": oddFile })
    expect(yield* linesOf(root)).toEqual([oddFile.trim().replace("\u2028", "\\u2028")])
    for (const [index, name] of oddNames.entries()) {
      const quoted = JSON.stringify(name)
      const [row] = yield* rowsOf(root, "-c", quoted, "-w", `${quoted}=${index}`)
      expect(Object.entries(row)).toEqual([[name, index]])
    }
  })

  test("takes columns in the order given, and stops at the limit", function* () {
    const root = yield* treeOf({ "a.csv": "a,b,c\n1,2,3\n4,5,6\n" })
    expect(yield* linesOf("-n1", root, "--columns=c,a", "-c", "b,a")).toEqual(['{"c":3,"a":1,"b":2}'])
    expect(yield* linesOf(root, "--limit", "0")).toEqual([])
  })
})

describe("filters", () => {
  const cities = parquetOf(
    "SELECT * FROM (VALUES (1, 'Oslo'), (2, 'Paris, TX'), (3, 'null'), (4, NULL), (5, '')) AS t(x, city)"
  )

  test("has every form of `where` but predicates", function* () {
    const root = yield* treeOf({ "a.parquet": cities })
    for (const [filters, expected] of [
      [["city=Oslo"], [1]],
      [["city == 'Oslo'"], [1]],
      [['city=Oslo,"Paris, TX",null'], [1, 2, 4]],
      [["city=null"], [4]],
      [['city="null"'], [3]],
      [['city=""'], [5]],
      [["city!=null"], [1, 2, 3, 5]],
      [["city!=Oslo"], [2, 3, 5]],
      [
        ["x>1", "x<=4", "x!=3"],
        [2, 4]
      ],
      [
        ["x>=2", "x<4", "city!=null"],
        [2, 3]
      ],
      [
        ["x!=1,2", "x!=5"],
        [3, 4]
      ]
    ]) {
      expect(yield* xsOf(root, ...filters.flatMap((filter) => ["-w", filter])), filters.join()).toEqual(
        expected
      )
    }
  })

  test("takes each value as it is printed", function* () {
    const root = yield* treeOf({ "a.parquet": parquetOf(allValues) })
    const unlike = ["never", "span", "bytes", "list", "names", "numbers", "tags", "nested"]
    const filters = Object.entries(values)
      .filter(([name]) => !unlike.includes(name))
      .map(([name, [, json]]) => `${name}=${json}`)
    const args = [...filters, "bytes=base64:AP8=", "list!=null"].flatMap((filter) => ["--where", filter])
    expect(yield* linesOf(root, "-c", "flag", ...args)).toEqual(['{"flag":true}'])
    expect(yield* linesOf(root, "-w", "long=9007199254740992")).toEqual([])
  })

  test("refuses a filter that could only mislead", function* () {
    const root = yield* treeOf({ "a.parquet": cities })
    for (const [filters, message] of [
      [["x"], /is not a column, one of/],
      [["x="], /value is missing/],
      [[""], /needs a value/],
      [["x=1.5"], /"1.5" does not fit Int32/],
      [["x=99999999999"], /: 99999999999 does not fit Int32/],
      [["x>1,2"], /must have one value/],
      [["x>null"], /not null/],
      [["city=Oslo and x>1"], /its own --where/],
      [['city="Oslo'], /starts with a quote/],
      [["x=1", "x=2"], /write a=1,2/],
      [["x>1", "x>2"], /given twice/],
      [["town=Oslo"], /no column "town"; its columns are "x", "city"/]
    ]) {
      expect(yield* errorOf(2, "rows", root, ...filters.flatMap((filter) => ["-w", filter]))).toMatch(message)
    }
  })

  test("names only those forms of a value that a command line has", function* () {
    const root = yield* treeOf({ "a.parquet": parquetOf(allValues) })
    for (const [filter, message] of [
      ["price=cheap", /expected decimal text/],
      ["millis=soon", /expected ISO 8601 text/],
      ["clock=noon", /expected text such as "13:45:00"\n/],
      ["span=1", /only by =null or !=null/]
    ]) {
      expect(yield* errorOf(2, "rows", root, "-w", filter)).toMatch(message)
    }
  })

  test("opens no file of another partition, and gives no rows for one that is missing", function* () {
    const root = yield* treeOf({ "h=1/a.parquet": "damaged", "h=2/a.parquet": xs(2) })
    expect(yield* xsOf(root, "-w", "h=2")).toEqual([2])
    expect(yield* xsOf(root, "-w", "h=3", "--exclude", "h=1")).toEqual([])
  })

  test("compares partitions as numbers once they have a type, and warns before", function* () {
    const root = yield* treeOf({ "h=2/a.parquet": xs(2), "h=9/a.parquet": xs(9), "h=10/a.parquet": xs(10) })
    expect((yield* millrace("rows", root, "-w", "h>=9")).stderr).toMatch(/warning: "h" is text.*--type/)
    expect(yield* xsOf(root, "-w", "h>=9", "--type", "h:Int32")).toEqual([9, 10])
    expect(yield* xsOf(root, "-w", "h>=9", "--partitions", "infer")).toEqual([9, 10])
  })
})

describe("--follow", () => {
  test("prints rows as they arrive, up to the limit", function* () {
    const root = yield* treeOf({ "h=1/a.parquet": xs(1) })
    const { result, stdout } = start(["rows", "-f", root, "-n", "2", "-w", "h!=2"])
    yield* waitUntil(() => stdout.text !== "")
    yield* put(root, "h=2/a.parquet", xs(2))
    yield* put(root, "h=3/a.parquet", xs(3))
    expect(yield* result).toEqual({ code: 0, stdout: '{"h":"1","x":1}\n{"h":"3","x":3}\n', stderr: "" })
  })

  test("waits for a missing file if the columns have types", function* () {
    const root = yield* treeOf({})
    const log = join(root, "app.ndjson")
    expect(yield* errorOf(1, "rows", "-f", log)).toMatch(/to wait for it, name the columns in --columns/)
    const { result } = start([
      "rows",
      "-fn1",
      log,
      "-c",
      "x",
      "--type",
      "x:Int32",
      "-o",
      "pollInterval=10 millis"
    ])
    yield* Effect.sleep("50 millis")
    yield* put(root, "app.ndjson", '{"x":1}\n')
    expect((yield* result).stdout).toBe('{"x":1}\n')
  })

  for (const [location, name, content] of [
    ["app.ndjson", "app.ndjson", '{"x":1}\n'],
    ["app.log", "app.log", '{"x":1}\n'],
    ["", "a.csv", "x\n1\n"],
    ["", "a.parquet", xs(1)]
  ]) {
    test(`waits for the first rows of ${name} in an empty ${location ? "file" : "directory"}`, function* () {
      const root = yield* treeOf(location ? { [location]: "" } : {})
      const { result, stderr } = start(["rows", "-fn1", join(root, location), "-o", "pollInterval=10 millis"])
      yield* waitUntil(() => stderr.text !== "")
      yield* Effect.sleep("30 millis")
      yield* put(root, name, content)
      expect((yield* result).stdout, stderr.text).toBe('{"x":1}\n')
      expect(stderr.text).toBe("millrace: warning: Waiting for the first rows\n")
    })
  }

  test("takes no types from a header alone", function* () {
    const root = yield* treeOf({ "a.csv": "x\n" })
    const { result, stderr } = start(["rows", "-fn1", root, "-w", "x>=60", "-o", "pollInterval=10 millis"])
    yield* waitUntil(() => stderr.text !== "")
    yield* put(root, "a.csv", "x\n7\n100\n")
    expect((yield* result).stdout, stderr.text).toBe('{"x":100}\n')
  })

  test("names the files that it leaves out while it waits", function* () {
    const root = yield* treeOf({ "app.log": '{"x":1}\n' })
    const { result, stderr } = start(["rows", "-fn1", root, "-o", "pollInterval=10 millis"])
    yield* waitUntil(() => stderr.text !== "")
    yield* put(root, "a.parquet", xs(2))
    expect((yield* result).stderr).toMatch(/Waiting for the first rows.*app\.log are ignored/)
  })

  test("gives a last line without its end, once told that files arrive whole", function* () {
    const root = yield* treeOf({ "a.csv": "x\n1\n2" })
    expect(yield* xsOf(root, "-fn2", "-o", "text.wholeFiles=true")).toEqual([1, 2])
  })

  test("fails when a file that it has read is replaced", function* () {
    const root = yield* treeOf({ "a.parquet": xs(1) })
    const { result, stdout } = start(["rows", "--follow", root])
    yield* waitUntil(() => stdout.text !== "")
    yield* put(root, "a.parquet", xs(2))
    const { code, stderr } = yield* result
    expect(stderr).toMatch(/LocationReplaced.*run the command again.*--option identity=path/)
    expect(code).toBe(1)
  })
})
