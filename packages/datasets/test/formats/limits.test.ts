import { Field, Int32, List, RecordBatch, Utf8, vectorFromArray } from "apache-arrow"
import { describe, expect, it } from "vitest"
import { craftArrow } from "./support/craftArrow.js"
import { craftParquet, int32s } from "./support/craftParquet.js"
import { read, refusal, scratchFiles } from "./support/files.js"

const { write, fromDuck } = scratchFiles()

const expectPast = async (name, path, options) =>
  expect(await refusal(path, options)).toMatchObject({
    reason: "LimitExceeded",
    description: expect.stringContaining(name)
  })

const listOf = (type) => new List(new Field("item", type, true))

/** 1,000 rows: `small` takes 4 kB, `large` 100 kB, and `nested` is two lists deep. */
const batch = new RecordBatch({
  small: vectorFromArray(Array(1000).fill(1), new Int32()).data[0],
  large: vectorFromArray(Array(1000).fill("x".repeat(100)), new Utf8()).data[0],
  nested: vectorFromArray(Array(1000).fill([[1]]), listOf(listOf(new Int32()))).data[0]
})

describe.each([
  [
    "Parquet",
    () => fromDuck("SELECT 1 AS small, repeat('x', 100) AS large, [[1]] AS nested FROM range(1000)")
  ],
  ["an Arrow file", () => write(craftArrow([batch], "file"), ".arrow")],
  ["a compressed Arrow stream", () => write(craftArrow([batch], "stream", "ZSTD"), ".arrows")]
])("limits on %s", (_, make) => {
  it("bound the metadata", async () => {
    await expectPast("maxFooterBytes", await make(), { limits: { maxFooterBytes: 100 } })
  })

  it("bound the decoded size of the wanted columns", async () => {
    const path = await make()
    const limits = { maxRowGroupBytes: 50_000 }
    await expectPast("maxRowGroupBytes", path, { limits })
    expect((await read(path, { limits, columns: ["small"] })).values.small).toHaveLength(1000)
  })

  it("bound the nesting", async () => {
    const path = await make()
    expect((await read(path, { limits: { maxSchemaDepth: 2 } })).size).toBe(1000)
    await expectPast("maxSchemaDepth", path, { limits: { maxSchemaDepth: 1 } })
  })
})

describe("the default limits", () => {
  const oneNumber = { physical: 1, rows: 1, body: int32s(7) }

  it("refuse two billion rows in a hundred bytes", async () => {
    await expectPast("maxRowGroupBytes", write(craftParquet({ ...oneNumber, rows: 2_000_000_000 })))
  })

  it("go by a page's own size when the footer understates it", async () => {
    await expectPast(
      "maxRowGroupBytes",
      write(craftParquet({ ...oneNumber, page: { 2: 2_000_000_000 }, chunk: { 4: 1 } }))
    )
  })

  it("refuse ten thousand levels without overflowing the stack", async () => {
    const groups = Array(10_000).fill({ 3: 0, 4: "g", 5: 1 })
    const footer = { 2: [{ 4: "schema", 5: 1 }, ...groups, { 1: 1, 3: 0, 4: "x" }] }
    await expectPast("maxSchemaDepth", write(craftParquet({ ...oneNumber, footer })))
  })
})

describe("strings in a Parquet dictionary", () => {
  // One value in ten is 1,000 bytes, in a pattern that is partly runs and partly bit-packed: 400 kB in all.
  const text =
    "CASE WHEN i < 200 OR (i >= 2000 AND i % 10 = 0) THEN repeat('x', 1000) WHEN i % 3 = 0 THEN '' END"

  it.each([text, `[${text}]`])("count at their expanded size: %s", async (column) => {
    const path = await fromDuck(`SELECT ${column} AS x FROM range(4000) AS rows(i)`)
    await expectPast("maxRowGroupBytes", path, { limits: { maxRowGroupBytes: 400_000 } })
    expect((await read(path, { limits: { maxRowGroupBytes: 500_000 } })).values.x).toHaveLength(4000)
  })
})
