import { Effect, Exit, Layer, Stream, Context } from "effect"
import {
  Dataset,
  FileHandlePool,
  LocalChannels,
  MemoryBackend,
  SeekableChannelsProvider,
  SubscriptionAggregator
} from "millrace"
import { Faults } from "millrace/testing"
import * as fs from "node:fs"
import { describe, expect, it } from "vitest"
import { xs } from "../../datasets/test/support/files.js"
import { collect } from "../../datasets/test/support/tables.js"
import { bytes, content, directory, until } from "../../files/test/support/files.js"
import { arrowFile, arrowStream, schema, tableOf, valuesOf } from "./support/arrow.js"
import { timeLimit } from "./support/seeds.js"
import { failEach, interruptEach, interruptedAtWaits, interruptedAtYields } from "./support/sweeps.js"

const Provider = SeekableChannelsProvider.SeekableChannelsProvider

/** One descriptor, so that a slot that is lost stops whatever comes next. */
const pool = Layer.provideMerge(FileHandlePool.layer({ maxOpenFiles: 1 }), Faults.layerSyscalls)
const local = Layer.provideMerge(LocalChannels.layerFromPool, pool)

/** A listing that was interrupted keeps its slot until the system has answered. */
const poolIsIdle = until(Effect.map(FileHandlePool.stats, ({ open, waiting }) => open + waiting === 0))

const expectIfDone = (exit, value) => Exit.isSuccess(exit) && expect(exit.value).toEqual(value)

/** Two handles take the one descriptor from each other. */
const handles = Effect.map(directory({ a: "old", b: "other" }), (at) => {
  const closes = []
  const postClose = () => {
    const index = closes.push(0) - 1
    return Effect.sync(() => closes[index]++)
  }
  const run = Effect.gen(function* () {
    const a = yield* FileHandlePool.open(at("a"), { mode: "readWrite", postClose })
    const b = yield* FileHandlePool.open(at("b"), { postClose })
    const [, other] = yield* Effect.all([a.write(bytes("new")), content(b)], { concurrency: 2 })
    // The scope has no way to report a close that fails but as a defect.
    return yield* Effect.zipLeft(Effect.zip(content(a), Effect.succeed(other)), a.close)
  })
  const after = (exit) =>
    Effect.gen(function* () {
      expectIfDone(exit, ["new", "other"])
      expect(closes).toEqual(closes.map(() => 1))
      yield* poolIsIdle
      expect(yield* run).toEqual(["new", "other"])
    })
  return { layer: pool, run, after }
})

const output = (name) =>
  Effect.map(directory({ a: "old" }), (at) => {
    const files = () =>
      fs
        .readdirSync(at(), { recursive: true })
        .map((path) => (fs.statSync(at(path)).isFile() ? `${path}: ${fs.readFileSync(at(path))}` : path))
        .sort()
    const written = name === "a" ? ["a: new text"] : ["a: old", "d", "d/e", "d/e/a: new text"]
    const run = Effect.gen(function* () {
      const output = yield* (yield* Provider).getOutputStream(at(name), { bufferSizeHint: 0 })
      yield* Effect.all([output.write(bytes("new ")), output.write(bytes("text")), output.complete])
    })
    const after = (exit, failedCall) =>
      Effect.gen(function* () {
        // An interruption may come after the output was published. A link that cannot be removed stays, hidden.
        const visible = files().filter((it) => !(failedCall && it.includes(".millrace-")))
        if (Exit.isSuccess(exit)) expect(visible).toEqual(written)
        else expect(Exit.isInterrupted(exit) ? [["a: old"], written] : [["a: old"]]).toContainEqual(visible)
        yield* Effect.zipRight(poolIsIdle, run)
      })
    return { layer: local, run, after }
  })

const subscription = Effect.gen(function* () {
  const counts = { activated: 0, deactivated: 0, acquired: 0, released: 0 }
  const count = (name) => Effect.sync(() => void counts[name]++)
  const aggregator = yield* SubscriptionAggregator.make({
    activate: (activation) => {
      counts.activated++
      const feed = Effect.forever(Effect.zipRight(activation.publish(["event"]), Effect.sleep(0)))
      return Effect.zipRight(
        Effect.acquireRelease(count("acquired"), () => count("released")),
        Effect.forkScoped(Effect.zipRight(activation.activationSuccessful, feed))
      )
    },
    deactivate: count("deactivated"),
    snapshot: Effect.succeed(["state"])
  })
  const run = Effect.replicateEffect(collect(Stream.take(aggregator.stream, 2)), 2, { concurrency: 2 })
  const both = Array(2).fill(["state", "event"])
  const after = (exit) =>
    Effect.gen(function* () {
      expectIfDone(exit, both)
      expect(counts).toMatchObject({ deactivated: counts.activated, released: counts.acquired })
      expect(yield* run).toEqual(both)
    })
  return { layer: Layer.empty, run, after }
})

const rowsOf = (table, count) => table.batches().pipe(Stream.mapConcat(valuesOf), Stream.take(count), collect)

const scan = (refreshing, layer) =>
  Effect.gen(function* () {
    const at = yield* directory({
      "k=1/a.parquet": yield* xs(1, 2),
      "k=1/b.arrow": arrowFile([3]),
      "k=2/c.arrows": arrowStream([[4], [5]])
    })
    const run = Effect.flatMap(Dataset.open(at(), { refreshing }), (table) =>
      rowsOf(table, refreshing ? 5 : 99)
    )
    const after = (exit) =>
      Effect.zipRight(
        Effect.sync(() => expectIfDone(exit, [1, 2, 3, 4, 5])),
        poolIsIdle
      )
    return { layer, run, after }
  })

/** A real watcher takes a thread, which is slow to start. */
const unwatched = Layer.provideMerge(
  Layer.effect(
    Provider,
    Effect.map(Provider, (it) => ({ ...it, makeWatcher: () => Effect.succeedNone }))
  ),
  local
)

const Service = Context.GenericTag("Service")

/** The service outlives the stream, so whatever the disturbance leaves in it meets the next. */
const backendScan = (refreshing) =>
  Effect.gen(function* () {
    const backend = yield* MemoryBackend.make()
    yield* backend.addTable("t", { columns: schema })
    for (const x of [1, 2]) {
      yield* Effect.zipRight(backend.addLocation("t", `${x}`), backend.append("t", `${x}`, tableOf([x])))
    }
    const run = Effect.flatMap(Service, (service) => service.makeTable("t", { refreshing })).pipe(
      Effect.flatMap((table) => rowsOf(table, refreshing ? 2 : 99))
    )
    const after = (exit) =>
      Effect.map(run, (again) => {
        expectIfDone(exit, [1, 2])
        expect(again).toEqual([1, 2])
      })
    return { layer: Faults.layerBackend(Service, backend), run, after }
  })

describe.each([
  ["opening, reading and writing handles", handles, ["syscalls"]],
  ["replacing a file", output("a"), ["syscalls"]],
  ["completing a file in new directories", output("d/e/a"), ["syscalls"]],
  ["subscribing", subscription, []],
  ["a static scan of files", scan(false, local), ["syscalls"]],
  ["a live scan of files", scan(true, unwatched), ["syscalls"]],
  ["a static scan of a backend", backendScan(false), ["backend"]],
  ["a live scan of a backend", backendScan(true), ["backend"]]
])("%s ends cleanly", (_name, scenario, levels) => {
  it("interrupted at its waits", () => interruptEach(scenario, interruptedAtWaits, 20), timeLimit)
  it("interrupted between its operations", () => interruptEach(scenario, interruptedAtYields, 5), timeLimit)
  it.each(levels)("whichever call to the %s fails", (level) => failEach(scenario, level), timeLimit)
})
