import { appendFileSync, writeFileSync } from "node:fs"
import * as Arrow from "apache-arrow"
import { Field, makeData, RecordBatch, Vector, vectorFromArray } from "apache-arrow"
import { Effect, Layer, Queue, Stream } from "effect"
import { Dataset, SeekableChannelsProvider } from "millrace"
import { describe, expect, it } from "vitest"
import { craftArrow } from "./support/craftArrow.js"
import { expectValues, read, refusal, run, scratchFiles } from "./support/files.js"
import { columnsOf } from "./support/values.js"

const { write } = scratchFiles()

const extensions = { file: ".arrow", stream: ".arrows" }
const dataOf = (values, type) => vectorFromArray(values, type).data[0]
const item = (type) => new Field("item", type, true)
const endMarkerBytes = 8

const entries = new Arrow.Struct([
  new Field("key", new Arrow.Utf8()),
  new Field("value", new Arrow.Int32(), true)
])
const members = [new Field("number", new Arrow.Int32()), new Field("text", new Arrow.Utf8())]

const everyType = new RecordBatch({
  nothing: dataOf([null, null, null], new Arrow.Null()),
  bool: dataOf([true, null, false], new Arrow.Bool()),
  uint64: dataOf([2n ** 64n - 1n, null, 0n], new Arrow.Uint64()),
  half: dataOf([1.5, null, -2], new Arrow.Float16()),
  text: dataOf(["é😀", null, ""], new Arrow.Utf8()),
  large: dataOf(["a", null, "bc"], new Arrow.LargeUtf8()),
  view: dataOf(["short", null, "longer than twelve bytes é"], new Arrow.Utf8View()),
  bytes: dataOf([Uint8Array.of(0, 255), null, Uint8Array.of(1, 2)], new Arrow.FixedSizeBinary(2)),
  decimal: makeData({
    type: new Arrow.Decimal(2, 38),
    data: Uint32Array.from({ length: 12 }, (_, word) => word)
  }),
  nanos: makeData({
    type: new Arrow.TimestampNanosecond("Asia/Tokyo"),
    data: BigInt64Array.of(2n ** 62n + 1n, -1n, 0n)
  }),
  interval: makeData({
    type: new Arrow.IntervalMonthDayNano(),
    data: Int32Array.from({ length: 12 }, (_, word) => word)
  }),
  list: dataOf([[1, null], null, []], new Arrow.List(item(new Arrow.Int32()))),
  pair: dataOf(
    [
      [1, 2],
      [3, 4],
      [5, 6]
    ],
    new Arrow.FixedSizeList(2, item(new Arrow.Int8()))
  ),
  map: dataOf([new Map([["a", 1]]), null, new Map()], new Arrow.Map_(new Field("entries", entries))),
  union: makeData({
    type: new Arrow.DenseUnion([5, 7], members),
    typeIds: Int8Array.of(5, 7, 5),
    valueOffsets: Int32Array.of(0, 0, 1),
    children: [dataOf([1, 2], new Arrow.Int32()), dataOf(["a"], new Arrow.Utf8())]
  }),
  category: dataOf(["a", null, "a"], new Arrow.Dictionary(new Arrow.Utf8(), new Arrow.Int8())),
  tags: dataOf(
    [["x", "y"], [], ["x"]],
    new Arrow.List(item(new Arrow.Dictionary(new Arrow.Utf8(), new Arrow.Int16())))
  )
})

const category = new Arrow.Dictionary(new Arrow.Utf8(), new Arrow.Int8())
const encoded = (chunks, ...indices) =>
  new RecordBatch({
    x: makeData({ type: category, data: Int8Array.from(indices), dictionary: new Vector(chunks) })
  })
const words = (...values) => dataOf(values, new Arrow.Utf8())

describe.each(["file", "stream"])("an Arrow IPC %s", (container) => {
  const written = (batches, codec) => write(craftArrow(batches, container, codec), extensions[container])

  it("keeps every type and value", async () => {
    const { names, fields } = everyType.schema
    const expected = columnsOf(names, [everyType, everyType])
    const { schema, batches } = await expectValues(written([everyType, everyType]), expected)
    expect(schema.fields.map(String)).toEqual(fields.map(String))
    const again = Arrow.tableFromIPC(Arrow.tableToIPC(new Arrow.Table(batches)))
    expect(columnsOf(names, again.batches)).toEqual(expected)
  })

  it.each(["LZ4_FRAME", "ZSTD"])("may be compressed with %s", async (codec) => {
    const numbers = [...Array(500).fill(0), 1, 2, null]
    const texts = numbers.map((number) => (number === 0 ? "aaaa" : number && "é"))
    const batch = new RecordBatch({ numbers: dataOf(numbers, new Arrow.Int32()), texts: words(...texts) })
    expect(craftArrow([batch], container, codec).length).toBeLessThan(
      craftArrow([batch], container).length - 3000
    )
    await expectValues(written([batch], codec), { numbers, texts })
    const misstated = craftArrow([batch], container, codec, { asWritten: true })
    await expectValues(write(misstated, extensions[container]), { numbers, texts })
  })

  it("adds a delta to its dictionary", async () => {
    const [first, delta] = [words("a", "b"), words("c")]
    await expectValues(written([encoded([first], 1, 0), encoded([first, delta], 2, 0)]), {
      x: ["b", "a", "c", "a"]
    })
  })

  it("finds batches that lie far apart", async () => {
    const batches = [1, 2, 3].map((value) => new RecordBatch({ x: words(String(value).repeat(70_000)) }))
    await expectValues(written(batches), columnsOf(["x"], batches))
  })

  it("is recognised whatever its name", async () => {
    const bytes = craftArrow([new RecordBatch({ x: words("a") })], container)
    for (const extension of ["", ".FEATHER", ".parquet"]) {
      await expectValues(write(bytes, extension), { x: ["a"] })
    }
  })

  const text = (valueOffsets, ...bytes) =>
    new RecordBatch({
      x: makeData({
        type: new Arrow.Utf8(),
        valueOffsets: Int32Array.from(valueOffsets),
        data: Uint8Array.from(bytes)
      })
    })

  it.each([
    ["an index is outside its dictionary", encoded([words("a")], 0, 1)],
    ["offsets fall", text([0, 2, 1, 2], 65, 66)],
    ["a string is not UTF-8", text([0, 1], 255)],
    ["a string ends inside a character", text([0, 1, 2], 0xc3, 0xa9)]
  ])("is corrupt if %s", async (_, batch) => {
    expect(await refusal(written([batch]))).toMatchObject({ reason: "CorruptFile", column: "x" })
  })
})

describe("an Arrow IPC stream", () => {
  const [first, delta, replacement] = [words("a".repeat(20_000), "b"), words("c"), words("z")]
  const batches = [encoded([first], 1), encoded([first, delta], 2, 1), encoded([replacement], 0)]

  it("may replace a dictionary", async () => {
    await expectValues(write(craftArrow(batches, "stream"), ".arrows"), { x: ["b", "c", "b", "z"] })
  })

  it("needs no end marker", async () => {
    const bytes = craftArrow(batches, "stream").subarray(0, -endMarkerBytes)
    expect((await read(write(bytes, ".arrows"))).size).toBe(4)
  })

  it("does not drop a second stream that follows its end", async () => {
    const bytes = craftArrow(batches, "stream")
    expect((await refusal(write(Buffer.concat([bytes, bytes]), ".arrows"))).reason).toBe("Unsupported")
  })

  it("is followed when a writer puts more batches in the place of its end marker", async () => {
    const path = write(craftArrow(batches.slice(0, 1), "stream"), ".arrows")
    const overwrite = Effect.sync(() => writeFileSync(path, craftArrow(batches, "stream"), { flag: "r+" }))
    const followed = await run(
      Dataset.open(path, { refreshing: true, pollInterval: "10 millis" }).pipe(
        Effect.map((table) => table.batches()),
        Stream.unwrapScoped,
        Stream.zipWithIndex,
        Stream.mapEffect(([batch, index]) => Effect.as(index === 0 ? overwrite : Effect.void, batch)),
        Stream.take(3),
        Stream.runCollect
      )
    )
    expect(columnsOf(["x"], [...followed])).toEqual({ x: ["b", "c", "b", "z"] })
  })

  /** The local provider, with every range that is read noted in `ranges`. */
  const noting = (ranges) =>
    Layer.effect(
      SeekableChannelsProvider.SeekableChannelsProvider,
      Effect.map(SeekableChannelsProvider.SeekableChannelsProvider, (provider) => ({
        ...provider,
        readRanges: (entry, asked) => (ranges.push(...asked), provider.readRanges(entry, asked)),
        getReadChannel: (...args) =>
          Effect.map(provider.getReadChannel(...args), (channel) => ({
            entry: channel.entry,
            readRanges: (asked) => {
              ranges.push(...asked)
              return channel.readRanges(asked)
            }
          }))
      }))
    )

  it("is followed a whole batch at a time, without reading old messages again", async () => {
    const all = [...batches.slice(0, 2), encoded([first, delta], 1, 2), batches[2]]
    const bytes = craftArrow(all, "stream")
    const ends = all.map((_, index) => craftArrow(all.slice(0, index + 1), "stream").length - endMarkerBytes)
    // Each append stops a little way into the next message.
    const cuts = ends.map((end) => end + 5)
    const path = write(bytes.subarray(0, cuts[0]), ".arrows")
    const ranges = []
    const follow = Effect.gen(function* () {
      const table = yield* Dataset.open(path, { refreshing: true, pollInterval: "10 millis" })
      const delivered = yield* Queue.unbounded()
      yield* Effect.forkScoped(Stream.runForEach(table.batches(), (batch) => delivered.offer(batch)))
      for (const [index, batch] of all.entries()) {
        expect(columnsOf(["x"], [yield* delivered.take])).toEqual(columnsOf(["x"], [batch]))
        // The dataset looks again at a few old bytes, to notice a rewrite, but never at the large dictionary.
        const bytesRead = ranges.splice(0).reduce((sum, range) => sum + range.length, 0)
        if (index === 0) expect(bytesRead).toBeGreaterThan(20_000)
        else expect(bytesRead).toBeLessThan(5_000)
        appendFileSync(path, bytes.subarray(cuts[index], cuts[index + 1] ?? cuts[index]))
      }
    })
    await run(follow.pipe(Effect.scoped, Effect.provide(noting(ranges))))
  })
})
