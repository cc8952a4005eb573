/** How time and memory grow with the rows and the files, and what an import costs. Each run is a new process. */
import assert from "node:assert/strict"
import { fileURLToPath } from "node:url"
import { sumOfIds, trades } from "./support/data.js"
import { interleave, mapValues, median, numbersFrom } from "./support/measure.js"
import { growth, milliseconds, report } from "./support/report.js"

const scan = (rows: number, files: number) => async (): Promise<{ time: number; memory: number }> => {
  const script = fileURLToPath(new URL("support/scanOnce.js", import.meta.url))
  const [sum, time = NaN, memory = NaN] = numbersFrom(script, await trades(rows, files))
  assert.equal(sum, sumOfIds(rows))
  return { time, memory }
}

const runs = mapValues(
  await interleave(
    {
      rows: scan(5e6, 20),
      tenfoldRows: scan(5e7, 20),
      files: scan(1e6, 2000),
      tenfoldFiles: scan(1e7, 20_000)
    },
    5
  ),
  (all) => ({ time: median(all.map(({ time }) => time)), memory: median(all.map(({ memory }) => memory)) })
)

const mebibytes = (value: number): string => `${value.toFixed(0)} MiB`
growth("5M to 50M rows, peak memory", [runs.rows.memory, runs.tenfoldRows.memory], mebibytes, 1.3)
growth("5M to 50M rows, time", [runs.rows.time, runs.tenfoldRows.time], milliseconds, 10)
growth("2,000 to 20,000 files, time", [runs.files.time, runs.tenfoldFiles.time], milliseconds, 10)

const importing = (name: string) => async (): Promise<number> => {
  const script = `const start = performance.now(); await import("${name}"); console.log(performance.now() - start)`
  return numbersFrom("--input-type=module", "--eval", script)[0] ?? NaN
}

const imports = mapValues(
  await interleave({ files: importing("millrace/files"), effect: importing("effect") }),
  median
)
report({
  work: "Importing millrace/files",
  millrace: milliseconds(imports.files),
  peer: `effect: ${milliseconds(imports.effect)}`
})
