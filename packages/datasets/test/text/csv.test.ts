import { describe, expect } from "@effect/vitest"
import { Effect, Schema } from "effect"
import { allX, captureWarnings, X } from "../support/tables.js"
import { errorOf, openFiles, rowsOf, test } from "./support.js"

const Sale = Schema.Struct({
  id: Schema.Int,
  name: Schema.NullOr(Schema.String),
  price: Schema.Number,
  day: Schema.DateFromSelf
})
const sales = [
  { id: 1, name: "Zoë €", price: 1234.5, day: new Date("2024-03-01") },
  { id: 2, name: 'a, b; "c"\nd', price: -0.125, day: new Date("2024-12-25") },
  { id: 3, name: null, price: 7, day: new Date("2023-01-02") }
]

/** The sales, as some program would save them. */
const save = ({
  delimiter = ",",
  end = "\n",
  prices = ["1234.5", "-0.125", "7"],
  days = ["2024-03-01", "2024-12-25", "2023-01-02"]
} = {}) =>
  [
    ["id", "name", "price", "day"],
    ...["Zoë €", '"a, b; ""c""\nd"', ""].map((name, row) => [row + 1, name, prices[row], days[row]])
  ]
    .map((cells) => cells.join(delimiter) + end)
    .join("")
const clean = save()
const utf16 = (text) => Buffer.from(text, "utf16le")

describe("a file as people save it gives the rows of a clean one", () => {
  const variants = {
    clean,
    "a byte-order mark": `\ufeff${clean}`,
    "UTF-16 with tabs": utf16(`\ufeff${save({ delimiter: "\t", end: "\r\n" })}`),
    "big-endian UTF-16": utf16(`\ufeff${clean}`).swap16(),
    "UTF-16 without a mark": utf16(clean),
    "Windows-1252": Buffer.from(clean.replace("€", "\x80"), "latin1"),
    bars: save({ delimiter: "|" }),
    "spaces after commas": save({ delimiter: ", " }),
    CR: save({ end: "\r" }),
    "no last line end": clean.trimEnd(),
    "empty rows": save({ end: "\n\n  \n,,,\r\n" }),
    "a delimiter after each row": save({ end: ",\n" }),
    "all cells quoted": clean.replace("id,name", '"id","name"').replace("3,,7", '"3","","7"'),
    "a title": `Sales, by day,,\n\n${clean}`,
    "details of the export": `Report\nExported;2024-12-31\n\n${save({ delimiter: ";" })}`,
    "details as wide as the table": `# from,to,by,for\n${clean}`,
    "a narrower table above": `Balance,Amount\n${"Some day,1.00\n".repeat(5)}\n${clean}`,
    "Ctrl-Z at the end": `${clean}\x1a`,
    "negatives in brackets": save({ prices: ["1234.5", "(0.125)", "7"] }),
    "a minus after the number": save({ delimiter: ";", prices: ["1234,5", "0,125-", "7"] }),
    "dots and short years": save({ days: ["01.03.24", "25.12.24", "02.01.23"] }),
    "Excel's hint": `sep=;\n${save({ delimiter: ";" })}`,
    "decimal commas": save({ delimiter: ";", prices: ["1.234,5", "-0,125", "7"] }),
    "quoted decimal commas": save({ prices: ['"1\u00a0234,5"', '"−0,125"', "7"] }),
    "thousands and exponents": save({ prices: ['"1,234.5"', "-1.25E-01", "7.0"] }),
    "days first": save({ days: ["01/03/2024", "25/12/2024", "02/01/2023"] }),
    "months first": save({ days: ["3/1/2024", "12/25/2024", "1/2/2023"] }),
    "dots in dates": save({ days: ["1.3.2024", "25.12.2024", "02.01.2023"] }),
    "names of months": save({ days: ["1 Mar 2024", '"December 25, 2024"', "02-Jan-23"] }),
    "years first": save({ days: ["2024/03/01", "2024/12/25", "2023/1/2"] })
  }
  for (const [name, content] of Object.entries(variants)) {
    test(name, function* () {
      const files = { "a.csv": content }
      expect(yield* rowsOf(files, {}, Sale), "inferred").toEqual(sales)
      expect(yield* rowsOf(files, { format: "csv", schema: Sale }, Sale), "declared").toEqual(sales)
    })
  }
})

describe("the error names the option that settles", () => {
  const Day = Schema.Struct({ day: Schema.DateFromSelf })
  const Name = Schema.Struct({ name: Schema.String })
  const cases = [
    ["01/02/03", "day\n01/02/03\n", Day, { dateOrder: "ymd" }, [{ day: new Date("2001-02-03") }]],
    [
      "a time after such a date",
      "day\n1/2/2003 1:05 PM\n",
      Day,
      { dateOrder: "mdy" },
      [{ day: new Date("2003-01-02T13:05Z") }]
    ],
    ["1.234 among semicolons", "x;y\n1.234;a\n", X, { decimal: "," }, [{ x: 1234 }]],
    ["1,234", 'x,y\n"1,234",a\n', X, { decimal: "," }, [{ x: 1.234 }]],
    [
      "another code page",
      Buffer.from("name\n\xd2\xee\xec\xe0\n", "latin1"),
      Name,
      { encoding: "cp1251" },
      [{ name: "Тома" }]
    ],
    ["one column of decimal commas", "x\n1,5\n2,5\n", X, { header: 1 }, [{ x: 1.5 }, { x: 2.5 }]],
    [
      "one column with semicolons",
      "name\nA; B\nC; D\n",
      Name,
      { header: 1 },
      [{ name: "A; B" }, { name: "C; D" }]
    ],
    ["48.137 beside decimal commas", "y;x\n1,5;48.137\n", X, { decimal: "," }, [{ x: 48137 }]],
    ["a row of groups above the header", "Details,Values\nname,x\na,1\n", X, { header: 2 }, [{ x: 1 }]],
    ["a quotation among tabs", 'x\ty\n1\t"a\n2\tb"\n', X, { quotes: false }, [{ x: 1 }, { x: 2 }]],
    ["a line break among tabs", 'x\ty\n1\t"a\n2\tb"\n', X, { quotes: true }, [{ x: 1 }]],
    ["a header of numbers below a title", "Title\nx,10,20\n1,2,3\n", X, { header: 2 }, [{ x: 1 }]]
  ]
  for (const [name, content, schema, text, rows] of cases) {
    test(name, function* () {
      const error = yield* errorOf({ "a.csv": content })
      expect(error.description).toMatch(new RegExp(`line 2.*\`text.${Object.keys(text)[0]}\``))
      expect(yield* rowsOf({ "a.csv": content }, { text }, schema)).toEqual(rows)
    })
  }

  test("a file without a header", function* () {
    const [files, options] = [{ "a.csv": "a;1\nb;NA\n" }, { format: "csv", schema: X }]
    expect((yield* errorOf(files, options)).description).toContain("`text.header`")
    expect((yield* errorOf({ "a.csv": "1,2\n3,4\n" })).description).toContain("`text.header`")
    expect((yield* errorOf({ "a.csv": "1,a,2024-01-01\n2,b,2024-01-02\n" })).description).toContain(
      "`text.header`"
    )
    const text = { header: ["name", "x"], nulls: ["NA"] }
    expect(yield* rowsOf(files, { ...options, text })).toEqual([{ x: 1 }, { x: null }])
  })
})

describe("inference", () => {
  for (const [name, content, rows] of [
    ["takes years for names above other numbers", "a,2023\nb,1\n", [{ a: "b", 2023: 1n }]],
    ["passes over a detail of two cells", "Report:,Sales\nx,y\na,b\n", [{ x: "a", y: "b" }]],
    [
      "takes a first row of n/a for a row",
      "x,y\na,n/a\nb,1\n",
      [
        { x: "a", y: "n/a" },
        { x: "b", y: "1" }
      ]
    ],
    ["keeps addresses as text", "ip,x\n192.168.100.200,1.234\n", [{ ip: "192.168.100.200", x: 1.234 }]],
    ["keeps footnotes as text", "x\n(1)\n", [{ x: "(1)" }]],
    ["takes periods for groups where one column shows it", "x;y\n1.200;1.234,5\n", [{ x: 1200n, y: 1234.5 }]],
    [
      "takes infinity among decimal commas",
      "x;y\n0,5;a\ninf;a\n",
      [
        { x: 0.5, y: "a" },
        { x: Infinity, y: "a" }
      ]
    ],
    ["takes a zero with an exponent", "x\n0E-01\n1.5E+01\n", [{ x: 0 }, { x: 15 }]]
  ]) {
    test(name, function* () {
      expect(yield* rowsOf({ "a.csv": content })).toEqual(rows)
    })
  }
})

test("a declared column takes more spellings of its name and its numbers", function* () {
  const Price = Schema.Struct({ unit_price: Schema.Number })
  const read = (content) => rowsOf({ "a.csv": content }, { format: "csv", schema: Price })
  const prices = (...all) => all.map((unit_price) => ({ unit_price }))
  expect(yield* read('Unit Price\n"$1,002.50"\n($3)\n"1,23,456.5"\n１２．５\n')).toEqual(
    prices(1002.5, -3, 123456.5, 12.5)
  )
  expect(yield* read("unitPrice\n1,50 €\n2,75\n")).toEqual(prices(1.5, 2.75))
})

test("a row of empty cells is kept if it is written on purpose, or if asked", function* () {
  expect(yield* rowsOf({ "a.csv": 'x\n1\n""\n\n3\n' })).toEqual([{ x: 1n }, { x: null }, { x: 3n }])
  expect(yield* rowsOf({ "a.csv": "x,y\n1,2\n,\n\n" }, { text: { keepEmptyRows: true } })).toEqual([
    { x: 1n, y: 2n },
    { x: null, y: null }
  ])
})

test("errors name their causes", function* () {
  const Day = Schema.Struct({ day: Schema.DateFromSelf })
  for (const [content, options, cause] of [
    ["x\nn/a\n", { format: "csv", schema: X }, "`text.nulls`"],
    ["day\n45352\n", { format: "csv", schema: Day }, "no date in a known spelling"],
    ["x,y\n1,a\n\ufeffx,y\n2,b\n", {}, "line 3, character 1: the row repeats the header"],
    ["x,y\n1,a\n2,b\n3\n", {}, "line 1 as `text.header`"],
    ["x\n1\n", { text: { header: 99 } }, "the file ends before line 99"],
    [utf16("名前,b\n").swap16(), {}, "`text.encoding`"]
  ])
    expect((yield* errorOf({ "a.csv": content }, options)).description).toContain(cause)
})

test("a quote that is not closed takes no later row with it", function* () {
  const files = { "a.csv": 'x,y\n0,a\n1,"open\n2,a\n3,"b"\n4,a\n' }
  expect((yield* errorOf(files)).description).toMatch(/^line 3, character 3: /)
  expect(yield* allX(yield* openFiles(files, { onBadFile: () => Effect.void }))).toEqual([0, 2, 3, 4])
})

test("a date in the other order than its file's is refused", function* () {
  const error = yield* errorOf({ "a.csv": `day\n${"13/01/2024\n".repeat(5000)}01/13/2024\n` })
  expect(error.description).toMatch(/^line 5002.*`text.dateOrder` is "dmy"/)
})

test("text keeps its spaces and the quotes within it", function* () {
  expect(yield* rowsOf({ "a.csv": 'a,b\n x ,5" disk\n' })).toEqual([{ a: " x ", b: '5" disk' }])
  expect(yield* rowsOf({ "a.tsv": 'a\tb\n"Hi" she said\t1,2,x\n' })).toEqual([
    { a: '"Hi" she said', b: "1,2,x" }
  ])
})

test("a column without a name is called by its place, and two of one name are refused", function* () {
  expect(yield* rowsOf({ "a.csv": ",x\n0,5\n" })).toEqual([{ column1: 0n, x: 5n }])
  const files = { "a.csv": "y,x,y\n1,2,3\n" }
  expect(yield* errorOf(files)).toMatchObject({ reason: "Unsupported", column: "y" })
  expect(yield* rowsOf(files, { format: "csv", schema: X })).toEqual([{ x: 2 }])
})

test("rows with too few or too many cells, or a stray quote, are bad records", function* () {
  const errors = []
  const onBadFile = ({ description }) => Effect.sync(() => errors.push(description.slice(0, 46)))
  const table = yield* openFiles({ "a.csv": 'x,y\n1,a\n2\n3,a,b\n4,"a"b\n5,a\n6,"a\n7,a\n' }, { onBadFile })
  expect(yield* allX(table)).toEqual([1, 5, 7])
  expect(errors).toEqual([
    "line 3, character 1: the row has 1 cell and th",
    "line 4, character 1: the row has 3 cells and t",
    "line 5, character 3: a cell starts with a quot",
    "line 7: a quote is never closed"
  ])
})

test("options are checked", function* () {
  for (const options of [
    { format: "tsv" },
    { text: { delimiter: "||" } },
    { text: { encoding: "klingon" } },
    { text: { header: 0 } },
    { text: { quote: "'" } }
  ])
    expect({ options, reason: (yield* errorOf({ "a.csv": "x\n1\n" }, options)).reason }).toEqual({
      options,
      reason: "InvalidArgument"
    })
})

describe("commas between digits", () => {
  const column = (cells, other = "a") => `x,y\n${cells.map((cell) => `"${cell}",${other}\n`).join("")}`
  const xsOf = (content, options) =>
    Effect.map(rowsOf({ "a.csv": content }, options), (rows) => rows.map(({ x }) => x))

  for (const [cells, other] of [
    [["101,102"], "1.5"],
    [["101,102", "103,104,105", "7"]],
    [["1001,1002"]],
    [["1,2", "3,4", "5"]],
    [["9,10", "2,3"]],
    [["7,12", "3,45"], "1.5"]
  ]) {
    test(`stay text where they may part a list: ${cells.join(" ")}`, function* () {
      expect(yield* xsOf(column(cells, other))).toEqual(cells)
    })
  }

  test("stay text among semicolons only if the items are long", function* () {
    expect(yield* rowsOf({ "a.csv": "x;y\n101,102;1,5\n" })).toEqual([{ x: "101,102", y: 1.5 }])
  })

  test("belong to numbers if the column, the file, the option or the schema shows it", function* () {
    expect(yield* xsOf(column(["101,102", "1,234,567"]))).toEqual([101102n, 1234567n])
    expect(yield* xsOf(column(["250,000"], "1.5"))).toEqual([250000n])
    expect(yield* xsOf(column(["12,5", "3,5"]))).toEqual([12.5, 3.5])
    expect(yield* xsOf(column(["1,2"], '"0,5"'))).toEqual([1.2])
    expect(yield* xsOf(column(["101,102"]), { text: { decimal: "." } })).toEqual([101102n])
    expect(yield* xsOf(column(["101,102"], "1.5"), { format: "csv", schema: X })).toEqual([101102])
    const many = [...Array(256).fill("1,234"), "101,102"]
    expect((yield* xsOf(column(many, "1.5"))).at(-1), "in a last run of one row").toBe(101102n)
  })

  test("name the option where a number is wanted, or was inferred", function* () {
    const wanted = yield* Effect.flip(rowsOf({ "a.csv": column(["101,102"]) }, {}, X))
    expect(wanted.description).toContain("`text.decimal`")
    const late = yield* errorOf({ "a.csv": column([...Array(5000).fill("101"), "101,102"], "1.5") })
    expect(late.description).toMatch(/^line 5002.*may be a list.*`text.decimal`/)
  })
})

describe("a file of text alone", () => {
  const header = ["a", "b"]
  for (const [evidence, content] of Object.entries({
    "a cell that comes again": "ann,Oslo\nbob,Rome\ncy,Oslo\n",
    addresses: "ann,ann@example.com\nbob,b.b@example.org\n",
    codes: "SKU-17,bolt\nSKU-204,nut\n",
    paths: "home,/index.html\nlogo,/img/a.png\n",
    hashes: "9f86d081884c7d65,one\n60303ae22b998861,two\n",
    flags: "ann,true\nbob,false\n",
    "a comment above codes": "# Made by hand, do not edit\nSKU-17,bolt\nSKU-204,nut\n"
  })) {
    test(`does not lose its first row to the header, given ${evidence}`, function* () {
      expect((yield* errorOf({ "a.csv": content })).description).toMatch(/may be a row.*`text.header`/)
      const rows = yield* rowsOf({ "a.csv": content }, { text: { header } })
      expect(rows).toHaveLength(content.split("\n").length - 1)
    })
  }

  test("nor where the other files have other names", function* () {
    const files = { "1.csv": "a,b\nann,Oslo\n", "2.csv": "bob,Rome\ncy,Bern\n" }
    expect(yield* errorOf(files)).toMatchObject({
      location: expect.stringMatching(/2\.csv$/),
      description: expect.stringContaining("`text.header`")
    })
    expect((yield* rowsOf(files, { text: { header } })).map(({ a }) => a)).toEqual(["ann", "bob", "cy"])
  })

  test("nor where a value happens to be a declared name", function* () {
    const schema = Schema.Struct({ word: Schema.String, kind: Schema.String })
    for (const content of ["run,verb\nred,adjective\n", "run,verb\nkind,adjective\nred,adjective\n"])
      expect((yield* errorOf({ "a.csv": content }, { format: "csv", schema })).description).toContain(
        "`text.header`"
      )
  })

  for (const content of [
    "who,where\nann,Oslo\nbob,Rome\ncy,Oslo\n",
    "Name,Email\nAnn,ann@example.com\n",
    "col1,col2\nval1,val2\nval3,val4\n",
    "name,type\nid,int\nname,text\n",
    "en,de\nhand,Hand\ndog,Hund\n",
    "#user,shell\nroot,bash\n",
    "#,who\nx,ann\n",
    "# user,shell\nroot,bash\nann,bash\n"
  ]) {
    test(`keeps its header: ${content.split("\n")[0]}`, function* () {
      const [names, ...rows] = content
        .trimEnd()
        .split("\n")
        .map((line) => line.split(","))
      expect(yield* rowsOf({ "a.csv": content })).toEqual(
        rows.map(([a, b]) => ({ [names[0]]: a, [names[1]]: b }))
      )
    })
  }

  test("has no comment for a header, however wide", function* () {
    for (const comment of ["# Made by hand, do not edit", "#exported,2024-01-01", "# a,b\n# c,d"])
      expect(yield* rowsOf({ "a.csv": `${comment}\nname,city\nann,Oslo\n` }), comment).toEqual([
        { name: "ann", city: "Oslo" }
      ])
    const files = { "a.csv": "# from,to\nwho,where\nann,Oslo\n" }
    expect((yield* errorOf(files)).description).toMatch(/^line 1 may be a comment.*`text.header`/)
    expect(yield* rowsOf(files, { text: { header: 2 } })).toEqual([{ who: "ann", where: "Oslo" }])
  })
})

describe("a header", () => {
  for (const [name, content, rows] of [
    [
      "whose last name is empty",
      "name,city,\nAnn,Oslo,new\n",
      [{ name: "Ann", city: "Oslo", column3: "new" }]
    ],
    [
      "whose last name is empty, above a rare note",
      "who,age,\nAnn,20,\nBob,21,\nCy,22,moved\n",
      [
        { who: "Ann", age: 20n, column3: null },
        { who: "Bob", age: 21n, column3: null },
        { who: "Cy", age: 22n, column3: "moved" }
      ]
    ],
    [
      "of years below a title",
      "Growth\nland,2019,2020\nNO,3.5,1.5\n",
      [{ land: "NO", 2019: 3.5, 2020: 1.5 }]
    ],
    [
      "of one name and two empty ones",
      "name,,\nAnn,Oslo,new\n",
      [{ name: "Ann", column2: "Oslo", column3: "new" }]
    ],
    [
      "whose last name alone is there",
      ",,city\nred,Ann,Oslo\n",
      [{ column1: "red", column2: "Ann", city: "Oslo" }]
    ],
    ["of one column, below a title", "Mailing list\n\nemail\na@example.com\n", [{ email: "a@example.com" }]],
    ["of a series, as pandas writes one", ",0\n0,5\n", [{ column1: 0n, 0: 5n }]],
    ["of years alone", "2019,2020\n0.5,0.25\n", [{ 2019: 0.5, 2020: 0.25 }]],
    ["of numbers, as pandas writes one", ",0,1\n0,5,6\n", [{ column1: 0n, 0: 5n, 1: 6n }]],
    [
      "with # above a row that has a word for a number",
      "#id,age\nabc,unknown\ndef,12\n",
      [
        { "#id": "abc", age: "unknown" },
        { "#id": "def", age: "12" }
      ]
    ]
  ]) {
    test(`is read ${name}`, function* () {
      expect(yield* rowsOf({ "a.csv": content })).toEqual(rows)
    })
  }

  for (const [name, content] of Object.entries({
    "is shorter than its rows of text": "who,where\na,Ann,Oslo\nb,Bob,Rome\n",
    "is as like a padded title as a header": "who,where,\nAnn,Oslo,new\n",
    "has one name above text with commas": "street\nMain Street, Oslo\nHigh Road, Rome\n",
    "starts with # above a row of words": "#id,age\nabc,young\ndef,12\n",
    "is a row whose number is empty": "Ann,,Oslo\nBob,12,Rome\n",
    "is a row whose number is NA": "Ann,NA,Oslo\nBob,12,Rome\n"
  })) {
    test(`costs no row if it ${name}`, function* () {
      expect((yield* errorOf({ "a.csv": content })).description).toContain("`text.header`")
    })
  }

  test("with padding does not excuse a row that is too wide", function* () {
    const error = yield* errorOf({ "a.csv": "x,y,\n1,a,\n2,b,\n3,c,d,\n" })
    expect(error).toMatchObject({ reason: "CorruptFile", description: expect.stringContaining("line 4") })
  })

  test("may differ from that of another file in letter case", function* () {
    expect(
      yield* rowsOf({ "1.csv": "Who,Where\nann,Oslo\n", "2.csv": "who,where\nbob,Rome\n" })
    ).toHaveLength(2)
  })
})

describe("a list of ids", () => {
  test("that comes late among numbers is refused, though one of them is zero", function* () {
    const error = yield* errorOf({ "a.csv": `price,tags\n${"1.5,0\n".repeat(5000)}1.5,"101,102"\n` })
    expect(error).toMatchObject({ column: "tags", description: expect.stringContaining("may be a list") })
  })

  test("that cannot be told from a number is not read as one in silence", function* () {
    const { warnings, provide } = captureWarnings()
    const files = { "a.csv": 'price,ports\n9.99,"80,443"\n' }
    yield* provide(rowsOf(files, { text: { decimal: "." } }))
    expect(warnings).toEqual([])
    yield* provide(rowsOf(files))
    expect(JSON.stringify(warnings)).toMatch(/ports.*80,443.*could be a list/)
  })
})
