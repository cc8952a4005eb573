import { existsSync, readdirSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { gunzipSync } from "node:zlib"
import { RecordBatchReader } from "apache-arrow"
import { describe, expect, it } from "vitest"
import { expectValues, read, refusal } from "./support/files.js"
import { columnsOf, duck, quoted } from "./support/values.js"

// A folder with `parquet/` from apache/parquet-testing and `arrow/` from apache/arrow-testing.
const folder = process.env.MILLRACE_FORMATS

const filesIn = (name, pattern) => readdirSync(join(folder, name)).filter((file) => pattern.test(file))

/** The columns of a CSV answer as text, by position: its header spells some names differently. */
const csvAnswer = async (path) =>
  Object.values(await duck(`FROM read_csv(${quoted(path)}, header = true, all_varchar = true)`))

const fromDuck = (file, columns = "*") =>
  duck(`SELECT ${columns} FROM ${quoted(join(folder, "parquet", file))}`)

const int96Micros = [
  1704141296123456n,
  1704070800000000n,
  253402225200000000n,
  1735599600000000n,
  null,
  9089380393200000000n
]
const keys = [
  [1, 2, 3],
  [4, 5, 6],
  [7, 8, 9]
]

/** Where the answer comes from for a file that DuckDB misreads or refuses. */
const otherAnswers = {
  // DuckDB wraps the last value.
  "int96_from_spark.parquet": () => ({ a: int96Micros.map((micros) => micros && micros * 1000n) }),
  // DuckDB lacks the older LZ4 codec. These hold the same rows as a file that it reads.
  "hadoop_lz4_compressed.parquet": () => fromDuck("lz4_raw_compressed.parquet"),
  "non_hadoop_lz4_compressed.parquet": () => fromDuck("lz4_raw_compressed.parquet"),
  // DuckDB refuses a map with no values.
  "map_no_value.parquet": () => ({
    my_map: keys.map((row) => row.map((key) => [key, null])),
    my_map_no_v: keys,
    my_list: keys
  }),
  // DuckDB splits byte streams of floats only. Each split column has a plain twin.
  "byte_stream_split_extended.gzip.parquet": async (file) => {
    const plain = Object.entries(await fromDuck(file, "COLUMNS('_plain$')"))
    return Object.fromEntries(
      plain.flatMap(([name, values]) => [
        [name, values],
        [name.replace("_plain", "_byte_stream_split"), values]
      ])
    )
  }
}

const checkParquet = async (file) => {
  const path = join(folder, "parquet", file)
  const csv = path.replace(/\.parquet$/, "_expect.csv")
  if (file.includes("corrupt-checksum")) {
    expect(await refusal(path)).toMatchObject({
      reason: "CorruptFile",
      description: expect.stringContaining("CRC")
    })
  } else if (existsSync(csv)) {
    const { values } = await read(path)
    const asText = Object.values(values).map((column) =>
      column.map((value) => (value === null ? null : String(value)))
    )
    expect(asText).toEqual(await csvAnswer(csv))
    await expectValues(path, values)
  } else await expectValues(path, await (otherAnswers[file] ?? fromDuck)(file))
}

const checkArrow = async (file) => {
  const path = join(folder, "arrow", file)
  const json = JSON.parse(gunzipSync(readFileSync(path.replace(/\.\w+$/, ".json.gz"))).toString())
  const answer = RecordBatchReader.from(json).open()
  const { fields, names } = answer.schema
  const { schema } = await expectValues(path, columnsOf(names, answer.readAll()))
  const described = (field) => [String(field), field.nullable]
  expect(schema.fields.map(described)).toEqual(fields.map(described))
}

describe("the public test files", () => {
  if (!folder) it.skip("need MILLRACE_FORMATS to name their folder", () => {})
  else {
    it.each(filesIn("parquet", /\.parquet$/))("parquet/%s", checkParquet)
    it.each(filesIn("arrow", /\.(arrow_file|stream)$/))("arrow/%s", checkArrow)
  }
})
