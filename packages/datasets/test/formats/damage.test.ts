import { readFileSync } from "node:fs"
import { Table, tableFromArrays, tableToIPC } from "apache-arrow"
import { Effect, FastCheck } from "effect"
import { describe, expect, it } from "vitest"
import { craftArrow } from "./support/craftArrow.js"
import { craftParquet, int32s } from "./support/craftParquet.js"
import { expectValues, refusal, run, scan, scratchFiles } from "./support/files.js"

const { write, fromDuck } = scratchFiles()

const query =
  "SELECT i, 'v' || i % 3 AS text, [i, NULL] AS list, MAP {i: i / 2} AS map FROM range(50) AS rows(i)"
const { batches } = tableFromArrays({
  zeros: new Int32Array(50),
  text: Array.from({ length: 50 }, (_, row) => `v${row % 3}`)
})

const badFileReasons = ["CorruptFile", "IncompleteFile", "LimitExceeded", "Unsupported"]
const sample = (arbitrary, numRuns) => FastCheck.sample(arbitrary, { seed: 7, numRuns, unbiased: true })

describe.each([
  [
    "Parquet",
    ".parquet",
    async () => readFileSync(await fromDuck(query, "COMPRESSION zstd, PARQUET_VERSION V2"))
  ],
  ["an Arrow file", ".arrow", () => craftArrow(batches, "file", "LZ4_FRAME")],
  ["an Arrow stream", ".arrows", () => craftArrow(batches, "stream")]
])("damage to %s", (_, extension, make) => {
  it("by cutting it short leaves it incomplete", async () => {
    const bytes = await make()
    // A stream that is cut between messages is whole, and those places are multiples of eight.
    const cuts = sample(FastCheck.nat(bytes.length - 1), 20).filter((length) => length % 8 !== 0)
    for (const length of [0, 1, 4, 6, ...cuts, bytes.length - 1]) {
      expect((await refusal(write(bytes.subarray(0, length), extension))).reason).toBe("IncompleteFile")
    }
  })

  it("by changing a byte gives usable batches or a typed error", async () => {
    const bytes = await make()
    const changes = sample(
      FastCheck.tuple(FastCheck.nat(bytes.length - 1), FastCheck.integer({ min: 1, max: 255 })),
      60
    )
    for (const [position, mask] of changes) {
      const damaged = Buffer.from(bytes)
      damaged[position] ^= mask
      const result = await run(Effect.either(scan(write(damaged, extension))))
      if (result._tag === "Left") expect(badFileReasons).toContain(result.left.reason)
      else {
        const table = new Table(result.right.batches)
        expect(table.numRows).toBe(result.right.size)
        expect(() => tableToIPC(table)).not.toThrow()
      }
    }
  })
})

describe("a bad file", () => {
  it("of no known format is corrupt, since no more bytes can mend it", async () => {
    for (const content of ["x", "a,b\n1,2\n", "PAR2".repeat(20_000)]) {
      expect((await refusal(write(content))).reason).toBe("CorruptFile")
    }
  })

  it.each([10, 5000])("of %i rows is corrupt if only its end is that of an Arrow file", async (rows) => {
    const bytes = Buffer.from(craftArrow(tableFromArrays({ x: new Int32Array(rows) }).batches, "file"))
    expect((await refusal(write(bytes.fill(0, 0, 6), ".arrow"))).reason).toBe("CorruptFile")
  })

  it("that traps the WebAssembly decoder does not harm the next", async () => {
    // A decimal of 40 bytes, where its precision allows 16.
    const body = Buffer.concat([int32s(40), Buffer.alloc(40, 1)])
    const bad = write(craftParquet({ physical: 6, rows: 1, body, element: { 6: 5, 7: 0, 8: 10 } }))
    for (let round = 0; round < 2; round++) {
      expect(await refusal(bad)).toMatchObject({ reason: "CorruptFile", column: "x" })
      await expectValues(write(craftParquet({ physical: 1, rows: 1, body: int32s(round) })), { x: [round] })
    }
  })
})
