import { describe, expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { execFile } from "node:child_process"
import { Writable } from "node:stream"
import { fileURLToPath } from "node:url"
import { promisify } from "node:util"
import manifest from "../../../package.json"
import { parquetOf, treeOf, xs } from "../../datasets/test/support/files.js"
import { waitUntil } from "../../datasets/test/support/tables.js"
import { errorOf, outputOf, recorder, start, test } from "./support.js"

const many = parquetOf("SELECT range AS x FROM range(50000)")

const failingWith = (code) =>
  new Writable({ write: (_chunk, _encoding, done) => done(Object.assign(new Error(code), { code })) })

describe("the command line", () => {
  test("answers --help, --version and --completions on stdout, without colours", function* () {
    expect(yield* outputOf("--version")).toBe(`${manifest.version}\n`)
    expect(yield* outputOf("-h")).toMatch(/^Usage: millrace <command>/)
    expect(yield* outputOf("rows", "somewhere", "-n", "x", "--help")).toContain("--follow")
    expect(yield* outputOf("schema", "--help")).not.toContain("--follow")
    for (const args of [["--help"], ["rows", "--help"], ["--completions", "bash"]]) {
      const text = yield* outputOf(...args)
      expect(text).toContain("--where")
      expect(text).not.toContain("\u001b")
    }
  })

  test("exits with 2 if it is wrong, and with 1 if reading fails", function* () {
    const root = yield* treeOf({ "a.parquet": xs(1) })
    for (const [args, message] of [
      [[], /a command is missing/],
      [["row", root], /"row" is no command/],
      [["rows"], /a location is missing/],
      [["rows", "-"], /standard input/],
      [["rows", "/dev/null"], /a pipe or a device/],
      [["rows", root, "--folow"], /no flag --folow/],
      [["schema", root, "-f"], /schema has no flag -f/],
      [["rows", root, "--limit"], /--limit needs a value/],
      [["rows", root, "--limit", "-1"], /not a count/],
      [["rows", root, "--follow=no"], /takes no value/],
      [["rows", root, "--version", "3"], /--option version=/],
      [["rows", root, "--format", "parquet"], /neither csv nor ndjson/],
      [["rows", root, "--type", "x:\u001bint"], /"\\u001bint" is not a type/],
      [["rows", root, "--type", "y:Int32"], /--type: the table has no column "y"/],
      [["rows", root, "-c", "y"], /--columns: the table has no column "y"/],
      [["rows", root, "-o", "delimiter=;"], /is not one of .*text.delimiter/],
      [["rows", root, "-o", "pollInterval=soon"], /must be a duration/],
      [["rows", root, "-o", "version=1"], /only for a Delta table/],
      [["rows", root, "-o", "region=x"], /only for a bucket/],
      [["rows", "ftp://127.0.0.1/a"], /ftp:\/\/ cannot be read/]
    ]) {
      expect(yield* errorOf(2, ...args)).toMatch(message)
    }
    expect(yield* errorOf(1, "schema", `${root}/missing`)).toMatch(/NotFound/)
  })
})

describe("the output", () => {
  test("waits for a slow reader, and shows progress only on a terminal", function* () {
    const root = yield* treeOf({ "a.parquet": many })
    const stalled = (stderr) => {
      const stdout = recorder()
      stdout.cork()
      return start(["rows", root], { stdout, stderr })
    }
    const [piped, terminal] = [stalled(recorder()), stalled(recorder({ isTTY: true }))]
    yield* waitUntil(
      () => terminal.stderr.text.includes("Reading: 0 rows printed") && piped.stdout.writableLength > 0
    )
    expect(piped.stdout.writableLength).toBeLessThan(2 ** 17)
    for (const { stdout } of [piped, terminal]) stdout.uncork()

    const { stderr, stdout } = yield* piped.result
    expect(stdout.split("\n")).toHaveLength(50_001)
    expect(stderr).toBe("")
    expect((yield* terminal.result).stderr.slice(-4)).toBe("\r\u001b[K")
  })

  test("ends quietly if its reader has gone, and fails if the disk is full", function* () {
    const root = yield* treeOf({ "a.parquet": many })
    const closed = yield* start(["rows", root, "--follow"], { stdout: failingWith("EPIPE") }).result
    expect(closed).toMatchObject({ code: 0, stderr: "" })
    const full = yield* start(["rows", root], { stdout: failingWith("ENOSPC") }).result
    expect(full).toMatchObject({ code: 1, stderr: "millrace: the output cannot be written: ENOSPC\n" })
  })

  /** Follows a log of one row in a process of its own, whose output goes to `reader`. The log is `$1`. */
  const followInto = (reader, environment = "") =>
    Effect.gen(function* () {
      const root = yield* treeOf({ "a.ndjson": '{"x":1}\n' })
      const command = `timeout 50 env ${environment} "$0" --import tsx packages/cli/src/bin.ts rows -f "$1"`
      const args = ["-c", `set -o pipefail; ${command} | ${reader}`, process.execPath, `${root}/a.ndjson`]
      const cwd = fileURLToPath(new URL("../../..", import.meta.url))
      const result = yield* Effect.promise(() => promisify(execFile)("bash", args, { cwd }))
      expect(result).toEqual({ stdout: '{"x":1}\n', stderr: "" })
    })
  const onLinux = it.scopedLive.runIf(process.platform === "linux")

  onLinux("ends after `| head -1` though no more rows come", () => followInto("head -1"))

  onLinux("ends at the next row where there is no `tail`", () =>
    followInto(`{ head -1; exec <&-; sleep 0.2; echo '{"x":2}' >> "$1"; }`, "PATH=/nonexistent")
  )
})
