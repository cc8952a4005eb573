import { Duration, Effect, Fiber, Option, Queue, Schema, Stream } from "effect"
import { Consumer, Dataset } from "millrace"
import { DeltaTable, DeltaWriter } from "millrace/delta"
import * as fs from "node:fs"
import { join } from "node:path"
import { describe, expect } from "vitest"
import { put, tempDirectory, treeOf, xs } from "../../datasets/test/support/files.js"
import { follow, X } from "../../datasets/test/support/tables.js"
import {
  actionsOf,
  cleanUpLog,
  failingToCreate,
  handMade,
  live,
  logPath,
  messageOf,
  readX,
  test
} from "./support.js"

const tenfold = (rows) => rows.map(({ x }) => ({ x: x * 10 }))

const pipe = (source, target, options) =>
  Effect.flatMap(source, (table) =>
    DeltaWriter.pipe(table, target, {
      name: "p",
      schema: X,
      outputSchema: X,
      transform: tenfold,
      batchWindow: 0,
      ...options
    })
  )

const cursorFiles = (target) =>
  fs
    .readdirSync(join(target, "_millrace"), { recursive: true })
    .flatMap((path) => (path.endsWith(".json") ? join(target, "_millrace", path) : []))

describe("a pipe", () => {
  test("goes on after a failed batch, a checkpoint, a cleanup of the log and a copy of its table", function* () {
    const source = yield* treeOf({ "a.parquet": xs(1, 2, 3, 4) })
    const [target, copy] = [yield* tempDirectory, yield* tempDirectory]
    const options = { batchSize: 1, checkpointInterval: 1 }
    const failing = (rows) => (rows[0].x === 3 ? Effect.fail("down") : Effect.succeed(tenfold(rows)))
    expect(yield* Effect.flip(pipe(Dataset.open(source), target, { ...options, transform: failing }))).toBe(
      "down"
    )
    expect(yield* readX(target)).toEqual([10, 20])

    const { version } = JSON.parse(fs.readFileSync(join(target, "_delta_log/_last_checkpoint"), "utf8"))
    expect(actionsOf(target, version).flatMap(Object.keys)).toEqual(["commitInfo", "txn", "txn", "add"])
    cleanUpLog(target, version)
    fs.rmSync(join(target, logPath(version)))
    fs.cpSync(target, copy, { recursive: true })
    for (let run = 0; run < 2; run++) yield* pipe(Dataset.open(source), copy, options)
    expect({ rows: yield* readX(copy), cursors: cursorFiles(copy).length }).toEqual({
      rows: [10, 20, 30, 40],
      cursors: 1
    })
  })

  test("is taken over by a later run, whose rival then commits nothing", function* () {
    const { root, commit, add } = yield* handMade()
    const target = yield* tempDirectory
    yield* commit(add("a", [1]))
    const [entered, released] = [yield* Effect.makeLatch(), yield* Effect.makeLatch()]
    const slow = (rows) => Effect.as(Effect.zipRight(entered.open, released.await), tenfold(rows))
    const earlier = yield* Effect.fork(pipe(DeltaTable.open(root, live), target, { transform: slow }))
    yield* entered.await
    yield* Effect.forkScoped(pipe(DeltaTable.open(root, live), target))
    const rows = yield* follow(Stream.map((yield* DeltaTable.open(target, live)).rows(X), ({ x }) => x))
    expect(yield* rows.take()).toEqual([10])
    yield* released.open
    expect(yield* messageOf(Fiber.join(earlier))).toMatch(/^InvalidCheckpoint.*"p" was taken over/)
    yield* commit(add("b", [2]))
    expect(yield* rows.take()).toEqual([20])
    expect(fs.readdirSync(target).filter((name) => name.endsWith(".parquet"))).toHaveLength(2)
  })

  test("makes one commit for many batches that give no rows, and never goes back to it", function* () {
    const source = Dataset.open(yield* treeOf({ "a.parquet": xs(1, 2, 3, 4, 5, 6) }))
    const target = yield* tempDirectory
    const seen = []
    const transform = (rows) => (seen.push(rows[0].x), rows.filter(({ x }) => x === 3))
    yield* pipe(source, target, { transform, batchSize: 1 })
    // The takeover, the first cursor, the row, and the last cursor.
    expect(fs.readdirSync(join(target, "_delta_log"))).toHaveLength(4)
    yield* pipe(source, target, { transform, batchSize: 1 })
    expect(seen).toEqual([1, 2, 3, 4, 5, 6])
    expect(yield* readX(target)).toEqual([3])
  })

  test("stores each row once, whichever of its files the store fails to create", function* () {
    const source = Dataset.open(yield* treeOf({ "a.parquet": xs(1, 2, 3, 4) }))
    const options = { batchSize: 1, transform: (rows) => rows.filter(({ x }) => x % 2 === 0) }
    for (let spared = 0; spared < 9; spared++) {
      const target = yield* tempDirectory
      // Only one creation fails, so that whatever the pipe does on its way out succeeds.
      expect(yield* messageOf(failingToCreate(/./, spared)(pipe(source, target, options)))).toMatch(
        /unplugged/
      )
      yield* pipe(source, target, options)
      expect(yield* readX(target)).toEqual([2, 4])
    }
  })

  test("has a consumer's status, whose lag is in the files of a Delta table", function* () {
    const { root, commit, add } = yield* handMade()
    yield* commit(add("a", [1]), add("b", [2, 3]))
    const [entered, released] = [yield* Effect.makeLatch(), yield* Effect.makeLatch()]
    const transform = (rows) => Effect.as(Effect.zipRight(entered.open, released.await), rows)
    const options = { name: "lagging pipe", transform, batchWindow: "1 second" }
    const running = yield* Effect.fork(pipe(DeltaTable.open(root), yield* tempDirectory, options))
    yield* entered.await
    expect((yield* Consumer.status(options.name)).lag).toMatchObject({ locations: 2, rows: 3 })
    yield* Effect.zipRight(released.open, Fiber.join(running))
    const { lag, lastCommit } = yield* Consumer.status(options.name)
    expect(lag).toMatchObject({ locations: 0, rows: 0 })
    expect(Option.isSome(lastCommit)).toBe(true)
  })

  test("gives each commit that came while it was busy once, and counts its age from when it came", function* () {
    const { root, commit, add } = yield* handMade()
    yield* commit(add("a", [1]))
    const [entered, permits] = [yield* Queue.unbounded(), yield* Effect.makeSemaphore(0)]
    const transform = (rows) => Effect.as(Effect.zipRight(entered.offer(rows), permits.take(1)), rows)
    const options = { name: "busy pipe", transform, batchSize: 1 }
    yield* Effect.forkScoped(pipe(DeltaTable.open(root, live), yield* tempDirectory, options))
    yield* entered.take
    // More than it reads ahead.
    for (let x = 2; x <= 20; x++) yield* Effect.delay(commit(add(`f${x}`, [x])), "10 millis")
    yield* Effect.sleep("1500 millis")
    yield* permits.release(19)
    const batches = yield* Effect.replicateEffect(entered.take, 19)
    expect(batches).toEqual(Array.from({ length: 19 }, (_, index) => [{ x: index + 2 }]))
    const { lag } = yield* Consumer.status(options.name)
    expect(Duration.toMillis(lag.age)).toBeGreaterThan(1000)
  })

  test("writes little of a large cursor with each commit", function* () {
    const source = yield* treeOf(
      Object.fromEntries(Array.from({ length: 80 }, (_, index) => [`${index}.parquet`, xs(1)]))
    )
    const target = yield* tempDirectory
    yield* pipe(Dataset.open(source), target, { batchWindow: "1 second" })
    const before = cursorFiles(target)
    for (const x of [2, 3]) {
      yield* put(source, `new-${x}.parquet`, xs(x))
      yield* pipe(Dataset.open(source), target)
    }
    const entries = (path) => JSON.parse(fs.readFileSync(path, "utf8")).entries.length
    const after = cursorFiles(target)
    expect({ kept: after.filter((path) => before.includes(path)).map(entries), all: after.length }).toEqual({
      kept: [80],
      all: 2
    })
    expect((yield* readX(target)).slice(79)).toEqual([10, 20, 30])
  })

  test("refuses a cursor that is another table's, missing or expired, and starts over under another name", function* () {
    const [source, other] = [yield* treeOf({ "a.parquet": xs(1) }), yield* treeOf({ "a.parquet": xs(2) })]
    const target = yield* tempDirectory
    yield* pipe(Dataset.open(source), target)
    const commits = fs.readdirSync(join(target, "_delta_log")).length
    expect(yield* messageOf(pipe(Dataset.open(other), target))).toMatch(
      /^InvalidCheckpoint.*belongs to the table/
    )
    expect(fs.readdirSync(join(target, "_delta_log"))).toHaveLength(commits)

    const expired = yield* tempDirectory
    fs.cpSync(target, expired, { recursive: true })
    for (let version = 0; version < commits; version++) {
      yield* put(
        expired,
        logPath(version),
        actionsOf(target, version)
          .flatMap((action) => (action.txn ? [] : JSON.stringify(action)))
          .join("\n")
      )
    }
    expect(yield* messageOf(pipe(Dataset.open(source), expired))).toMatch(/^InvalidCheckpoint.*has expired/)
    fs.rmSync(cursorFiles(target)[0])
    expect(yield* messageOf(pipe(Dataset.open(source), target))).toMatch(
      /^InvalidCheckpoint.*is missing; another name starts over/
    )
    yield* pipe(Dataset.open(source), target, { name: "q" })
    expect(yield* readX(target)).toEqual([10, 10])
  })

  test("commits nothing of a batch whose result is refused", function* () {
    const source = Dataset.open(yield* treeOf({ "a.parquet": xs(1, 2) }))
    const target = yield* tempDirectory
    const outputSchema = Schema.Struct({ x: Schema.Number.pipe(Schema.lessThan(15)) })
    expect(yield* messageOf(pipe(source, target, { outputSchema }))).toMatch(/^InvalidRow/)
    expect(yield* messageOf(pipe(source, target, { transform: () => Effect.void }))).toMatch(
      /^InvalidArgument.*result of transform/
    )
    yield* pipe(source, target)
    expect(yield* readX(target)).toEqual([10, 20])
  })
})
