import { expect, it } from "@effect/vitest"
import { Cause, Deferred, Effect, Exit, Fiber, Stream, TestClock } from "effect"
import { ChannelError, DatasetWriter } from "millrace"
import { spawn } from "node:child_process"
import { once } from "node:events"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { put, tempDirectory } from "../support/files.js"
import { local, waitUntil } from "../support/tables.js"
import {
  batchOf,
  filesIn,
  query,
  range,
  readRows,
  recordCommits,
  withOutput,
  writeBatches
} from "./support.js"

const full = new ChannelError({
  reason: "NoSpace",
  operation: "write",
  uri: "disk",
  description: "disk full"
})
const one = batchOf({ x: [1] })
const pathsOf = (committed) => committed.map(({ path }) => path).sort()

it.scoped.each(["write", "done", "complete"])(
  "shows exactly the reported files when one fails to %s",
  (step) =>
    Effect.gen(function* () {
      const root = yield* tempDirectory
      const { committed, onCommit } = recordCommits()
      const batch = batchOf({ k: range(6), x: range(6) })
      const error = yield* writeBatches(root, [batch], { partitionBy: ["k"], concurrency: 2, onCommit }).pipe(
        withOutput(({ uri }) =>
          uri.includes("k=3") ? { [step]: step === "write" ? () => full : full } : {}
        ),
        Effect.flip
      )
      expect(error).toMatchObject({ _tag: "TableDataException", cause: full })
      expect(committed.length).toBeGreaterThan(0)
      expect(filesIn(root)).toEqual(pathsOf(committed))
    }).pipe(local)
)

it.scoped("discards uncommitted rows when the upstream fails or throws", () =>
  Effect.gen(function* () {
    const root = yield* tempDirectory
    const run = (rest) =>
      Effect.exit(Stream.run(Stream.concat(Stream.make(one), rest), DatasetWriter.sink(root)))
    expect(yield* run(Stream.fail("lost"))).toEqual(Exit.fail("lost"))
    expect(Cause.isDie((yield* run(Stream.map(Stream.make("{"), JSON.parse))).cause)).toBe(true)
    expect(filesIn(root)).toEqual([])
  }).pipe(local)
)

it.scopedLive("fails an idle sink as soon as a roll by age fails, and releases its upstream", () =>
  Effect.gen(function* () {
    const root = yield* tempDirectory
    let released = false
    const error = yield* Stream.concat(Stream.make(one), Stream.never).pipe(
      Stream.ensuring(Effect.sync(() => (released = true))),
      Stream.run(DatasetWriter.sink(root, { maxFileAge: 1 })),
      withOutput(() => ({ complete: full })),
      Effect.flip
    )
    expect(error.cause).toBe(full)
    expect(released).toBe(true)
    expect(filesIn(root)).toEqual([])
  }).pipe(local)
)

it.scopedLive.each([
  ["done", "at the end", Stream.empty, 0],
  ["complete", "at the end", Stream.empty, 1],
  ["done", "by age", Stream.never, 0],
  ["complete", "by age", Stream.never, 1]
])(
  "reports what is visible when interrupted just after `%s` of a file that rolls %s",
  ([step, , rest, files]) =>
    Effect.gen(function* () {
      const root = yield* tempDirectory
      const { committed, onCommit } = recordCommits()
      const [reached, resume] = [yield* Deferred.make(), yield* Deferred.make()]
      const pause = Effect.zipRight(Deferred.succeed(reached, true), resume)
      const sink = DatasetWriter.sink(root, {
        maxFileAge: rest === Stream.never ? 1 : Infinity,
        onCommit: (file) => Effect.delay(onCommit(file), 5)
      })
      const running = yield* Stream.run(Stream.concat(Stream.make(one), rest), sink).pipe(
        withOutput((output) => ({ [step]: Effect.zipRight(output[step], pause) })),
        Effect.fork
      )
      yield* reached
      if (step === "complete") yield* Effect.fork(Effect.delay(Deferred.succeed(resume, true), 20))
      expect(Exit.isInterrupted(yield* Fiber.interrupt(running))).toBe(true)
      expect(committed).toHaveLength(files)
      expect(filesIn(root)).toEqual(pathsOf(committed))
    }).pipe(local)
)

it.scoped("fails with the error of `onCommit`, and keeps the file", () =>
  Effect.gen(function* () {
    const root = yield* tempDirectory
    expect(yield* Effect.flip(writeBatches(root, [one], { onCommit: () => Effect.fail("no") }))).toBe("no")
    expect(yield* readRows(root)).toEqual([{ x: 1 }])
  }).pipe(local)
)

it.scoped("never lets a flush succeed once rows were lost", () =>
  Effect.gen(function* () {
    const root = yield* tempDirectory
    const failed = yield* withOutput(() => ({ complete: full }))(DatasetWriter.make(root))
    yield* failed.write(one)
    yield* TestClock.adjust("1 minute")
    expect((yield* Effect.flip(failed.flush)).cause).toBe(full)
    expect((yield* Effect.flip(failed.flush)).cause).toBe(full)

    const reached = yield* Deferred.make()
    const done = Effect.zipRight(Deferred.succeed(reached, true), Effect.never)
    const interrupted = yield* withOutput(() => ({ done }))(DatasetWriter.make(root))
    yield* interrupted.write(one)
    yield* Effect.race(interrupted.flush, reached)
    expect((yield* Effect.flip(interrupted.flush)).reason).toBe("IllegalState")
    expect(filesIn(root)).toEqual([])
  }).pipe(local)
)

it.scoped("flushes a writer whose scope ends well, and only then", () =>
  Effect.gen(function* () {
    const root = yield* tempDirectory
    const written = Effect.tap(DatasetWriter.make(root), (writer) => writer.write(one))
    yield* Effect.flip(Effect.scoped(Effect.zipRight(written, Effect.fail("stop"))))
    const exit = yield* Effect.exit(withOutput(() => ({ complete: full }))(Effect.scoped(written)))
    expect(Cause.squash(exit.cause).cause).toBe(full)
    expect(filesIn(root)).toEqual([])

    const closed = yield* Effect.scoped(written)
    expect(yield* readRows(root)).toEqual([{ x: 1 }])
    expect((yield* Effect.flip(closed.write(one))).message).toMatch(/^IllegalState: the writer is closed/)
  }).pipe(local)
)

it.scoped("refuses a root that is a file", () =>
  Effect.gen(function* () {
    const directory = yield* tempDirectory
    yield* put(directory, "a.parquet", "kept")
    const error = yield* Effect.flip(DatasetWriter.make(join(directory, "a.parquet")))
    expect(error.message).toMatch(/must be a directory/)
  }).pipe(local)
)

it.scopedLive("leaves only valid files visible after kill -9", () =>
  Effect.gen(function* () {
    const root = yield* tempDirectory
    const script = fileURLToPath(new URL("endlessWriter.ts", import.meta.url))
    const child = spawn(process.execPath, ["--import", "tsx", script, root], {
      stdio: ["ignore", "pipe", "inherit"]
    })
    yield* Effect.addFinalizer(() => Effect.sync(() => child.kill("SIGKILL")))
    const closed = once(child, "close")
    let output = ""
    child.stdout.on("data", (text) => (output += text))
    // Each round commits eight files at once, so this falls in the middle of one.
    yield* waitUntil(() => output.split("\n").length > 19 || child.exitCode !== null)
    child.kill("SIGKILL")
    expect(yield* Effect.promise(() => closed)).toEqual([null, "SIGKILL"])

    expect(filesIn(root)).toEqual(expect.arrayContaining(output.split("\n").slice(0, -1)))
    const rows = yield* readRows(root)
    const byPartition = range(8).map((k) => rows.filter((row) => row.k === String(k)).map(({ x }) => x))
    byPartition.forEach((xs, k) => expect(xs.every((x, index) => x === k + 8 * index)).toBe(true))
    expect(yield* query(root, "SELECT count(DISTINCT x)::INT AS n FROM $files")).toEqual([{ n: rows.length }])
  }).pipe(local)
)
