import { expect, it } from "@effect/vitest"
import { execFile } from "node:child_process"
import { fileURLToPath } from "node:url"
import { promisify } from "node:util"

const root = fileURLToPath(new URL("../..", import.meta.url))

const demo = (...args) =>
  promisify(execFile)(process.execPath, ["--import", "tsx", "examples/demo/main.ts", ...args], {
    cwd: root,
    env: { ...process.env, INIT_CWD: root, DEMO_REPLAY_TIME: "1 second" }
  })

it("follows the replayed flights to the totals that DuckDB gives, and releases every descriptor", async () => {
  const { stdout, stderr } = await demo()
  expect(stderr).toBe("")
  expect(stdout).toMatch(/Rows: +3,000,000\nDelay sum: +20,003,603 minutes\nOrigins: +229\nDays: +182\n/)
  expect(stdout).not.toContain("\r")
  const [, peak] = /peak (\d+) of 16, final 0/.exec(stdout)
  expect(Number(peak)).toBeGreaterThan(0)
  expect(Number(peak)).toBeLessThanOrEqual(16)
  if (process.platform === "linux") expect(stdout).toMatch(/process: (\d+) before, \1 after/)
}, 120_000)

it("shows a dataset of the user's own", async () => {
  const { stdout } = await demo("node_modules/vega-datasets/data/flights-3m.parquet")
  expect(stdout).toContain("origin: ")
  expect(stdout).toContain("Rows: 3,000,000")
  expect(stdout).toContain("'LAS'")
})

it("explains a wrong path in one line", async () => {
  await expect(demo("no-such-folder")).rejects.toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^NotFound: .*no-such-folder.*\n$/)
  })
})
