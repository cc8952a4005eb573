import { Utf8 } from "apache-arrow"
import { Effect, FastCheck, Fiber, Logger, LogLevel, Stream } from "effect"
import { Dataset, LocalChannels } from "millrace"
import { Faults, Leaks } from "millrace/testing"
import * as fs from "node:fs"
import { join } from "node:path"
import { isDeepStrictEqual } from "node:util"
import { expect, it } from "vitest"
import { put, tempDirectory } from "../../datasets/test/support/files.js"
import { tick } from "../../files/test/support/files.js"
import { arrowFile, arrowStream, schema, valuesOf } from "./support/arrow.js"
import { commandsOf, forAll, isInterruptible, timeLimit } from "./support/seeds.js"

const partition = FastCheck.constantFrom("k=a", "k=b", "k=c")
const index = FastCheck.nat(50)
const rows = FastCheck.integer({ min: 1, max: 3 })

const commands = commandsOf(
  {
    add: [3, { partition, rows, name: FastCheck.constantFrom("0", "1") }],
    startStream: [2, { partition, rows }],
    append: [5, { index, rows, torn: FastCheck.nat(100) }],
    delete: [2, { index }],
    deletePartition: [1, { partition }],
    resume: [2, { index }],
    pause: [6, { ticks: FastCheck.integer({ min: 1, max: 4 }) }]
  },
  30
)

/** Changes the files under `root`, and keeps the batches that each should give. */
const makeProducer = (root) => {
  const files = new Map()
  let counter = 0
  const fresh = (rows) => Array.from({ length: rows }, () => counter++)
  const pick = (index, suffix = "") => {
    const paths = [...files.keys()].filter((path) => path.endsWith(suffix))
    return paths[index % paths.length]
  }
  const create = (path, values, bytes) => {
    files.set(path, [values])
    return put(root, path, bytes)
  }
  const commands = {
    // Few names, so that some files are replaced.
    *add({ partition, name, rows }) {
      const values = fresh(rows)
      yield* create(`${partition}/${name}.arrow`, values, arrowFile(values))
    },
    *startStream({ partition, rows }) {
      const values = fresh(rows)
      yield* create(`${partition}/${counter}.arrows`, values, arrowStream([values]))
    },
    *append({ index, rows, torn }) {
      const path = pick(index, ".arrows")
      if (!path) return
      files.get(path).push(fresh(rows))
      const tail = arrowStream(files.get(path)).subarray(fs.statSync(join(root, path)).size)
      fs.appendFileSync(join(root, path), tail.subarray(0, torn))
      yield* tick
      fs.appendFileSync(join(root, path), tail.subarray(torn))
    },
    *delete({ index }) {
      const path = pick(index)
      if (files.delete(path)) yield* Effect.sync(() => fs.unlinkSync(join(root, path)))
    },
    *deletePartition({ partition }) {
      for (const path of files.keys()) if (path.startsWith(partition)) files.delete(path)
      yield* Effect.sync(() => fs.rmSync(join(root, partition), { recursive: true, force: true }))
    },
    *pause({ ticks }) {
      yield* Effect.replicateEffect(tick, ticks)
    }
  }
  return {
    perform: (command) => Effect.gen(() => commands[command.kind](command)),
    expected: () => new Map([...files].map(([path, batches]) => [path, batches.flat()]))
  }
}

/** Keeps a copy of the table from its updates. `resume` ends the stream, and starts another from its cursor. */
const makeReplica = (table) => {
  const replica = { files: new Map(), fiber: undefined }
  let from
  const apply = (update) => {
    const known = replica.files.get(update.location) ?? []
    if (update._tag === "Added") {
      expect(update.offset, `the offset in ${update.location}`).toBe(known.length)
      replica.files.set(update.location, [...known, ...valuesOf(update.batch)])
    }
    if (update._tag === "Removed") replica.files.delete(update.location)
    from = update.cursor
  }
  const follow = () =>
    Stream.runForEach(table.updates({ from }), (update) => Effect.sync(() => apply(update)))
  replica.resume = Effect.gen(function* () {
    if (replica.fiber) yield* replica.fiber.unsafePoll() ?? Fiber.interrupt(replica.fiber)
    replica.fiber = yield* Effect.forkScoped(follow())
  })
  return replica
}

const converges = (commands, options) =>
  Effect.gen(function* () {
    const root = yield* tempDirectory
    const producer = makeProducer(root)
    const layout = { schema, partitions: { k: new Utf8() } }
    const table = yield* Dataset.open(root, { ...layout, refreshing: true, ...options })
    // The first is never resumed, so it sees the whole history.
    const replicas = [makeReplica(table), makeReplica(table), makeReplica(table)]
    yield* Effect.zipRight(replicas[0].resume, replicas[1].resume)
    // A watcher takes a while to start, and the commands should not be over by then.
    yield* table.size
    for (const command of commands) {
      yield* command.kind === "resume" ? replicas[1 + (command.index % 2)].resume : producer.perform(command)
    }
    if (!replicas[2].fiber) yield* replicas[2].resume

    // Without a last file, a replica that has seen nothing yet could already be right.
    yield* producer.perform({ kind: "add", partition: "k=a", name: "last", rows: 1 })

    const files = producer.expected()
    const all = [...files.values()].flat().sort()
    const expected = { size: all.length, replicas: replicas.map(() => files) }
    const observe = Effect.gen(function* () {
      for (const { fiber } of replicas) yield* fiber.unsafePoll() ?? Effect.void
      yield* tick
      return { size: yield* table.size, replicas: replicas.map((replica) => new Map(replica.files)) }
    })
    const deadline = Date.now() + 10_000
    const isSettled = (seen) => isDeepStrictEqual(seen, expected) || Date.now() > deadline
    expect(yield* Effect.repeat(observe, { until: isSettled })).toEqual(expected)
    const listed = yield* Stream.runCollect((yield* Dataset.open(root, layout)).batches())
    expect(Array.from(listed).flatMap(valuesOf).sort()).toEqual(all)
  })

const check = (runs, effect) =>
  forAll(
    commands,
    runs,
    (commands) =>
      effect(commands).pipe(
        Effect.scoped,
        Effect.provide(Faults.layerProvider),
        Effect.provide(LocalChannels.layer({ maxOpenFiles: 2 })),
        Logger.withMinimumLogLevel(LogLevel.Error),
        Leaks.assertNone
      ),
    isInterruptible
  )

it(
  "a live table ends as the final listing, by hints alone",
  () => check(4, (commands) => converges(commands, { pollInterval: "1 hour" })),
  timeLimit
)

it(
  "a live table ends as the final listing, by polls alone",
  () =>
    check(6, (commands) =>
      Effect.zipRight(
        Faults.inject("provider.makeWatcher", Faults.fail("NoSpace")),
        converges(commands, { pollInterval: 1 })
      )
    ),
  timeLimit
)
