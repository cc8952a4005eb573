import { KeyValueStore } from "@effect/platform"
import { describe, expect } from "@effect/vitest"
import {
  Cause,
  DateTime,
  Duration,
  Effect,
  Fiber,
  Logger,
  LogLevel,
  Mailbox,
  Option,
  Schema,
  Stream
} from "effect"
import { Consumer, MemoryBackend, TableDataService } from "millrace"
import { BackendConformance } from "millrace/testing"
import { toArrow } from "./support/conformance.js"
import { metricsOf, recordSpans } from "./support/telemetry.js"
import { advance, settle, test, ticking } from "./support/time.js"

const Row = Schema.Struct({ id: Schema.Number })

/** A live table, and a consumer whose handler waits at each batch until `release` is called. Both have `name`. */
const setUp = Effect.fnUntraced(function* (name) {
  const memory = yield* MemoryBackend.make()
  yield* memory.addTable(name, BackendConformance.schema)
  const table = yield* (yield* TableDataService.make(memory)).makeTable(name, { refreshing: true })
  const permits = yield* Mailbox.make()
  const store = yield* Effect.provide(KeyValueStore.KeyValueStore, KeyValueStore.layerMemory)
  const faults = { beforeSet: Effect.void }
  const set = (key, value) => Effect.suspend(() => Effect.zipRight(faults.beforeSet, store.set(key, value)))
  const run = (options) =>
    Consumer.run(table, {
      name,
      schema: Row,
      handle: () => permits.take,
      commitInterval: 0,
      ...options
    }).pipe(
      Effect.provideService(KeyValueStore.KeyValueStore, { ...store, set }),
      Logger.withMinimumLogLevel(LogLevel.Error)
    )
  return {
    memory,
    faults,
    table,
    start: (options) => Effect.zipLeft(Effect.fork(run(options)), settle),
    release: Effect.zipRight(permits.offer(undefined), settle),
    append: (part, ...ids) =>
      Effect.all([
        Effect.ignore(memory.addLocation(name, part, { part })),
        memory.append(name, part, toArrow(ids.map((id) => ({ id, text: null })))),
        settle
      ]),
    lag: Effect.map(Consumer.status(name), ({ lag: { locations, rows, age } }) => ({
      locations,
      rows,
      seconds: Duration.toSeconds(age)
    })),
    metrics: metricsOf({ table: name, consumer: name })
  }
})

describe("the status of a consumer", () => {
  test("shows what waits behind a handler that hangs, and for how long", function* () {
    const { start, append, release, lag, metrics } = yield* setUp("hangs")
    expect(yield* Consumer.status("hangs")).toMatchObject({ running: 0, caughtUp: false })
    yield* append("a", 1, 2, 3)
    const fiber = yield* start({ batchSize: 2 })
    yield* advance("10 seconds")
    yield* append("b", 4)
    yield* advance("5 seconds")
    expect(yield* Consumer.status("hangs")).toMatchObject({ running: 1, caughtUp: false })
    expect(yield* lag).toEqual({ locations: 2, rows: 4, seconds: 15 })
    expect(yield* metrics).toMatchObject({
      consumer_running: 1,
      consumer_lag_locations: 2,
      consumer_lag_rows: 4,
      consumer_lag_seconds: 15
    })

    yield* release
    expect(yield* lag).toEqual({ locations: 2, rows: 2, seconds: 15 })
    yield* Effect.replicateEffect(release, 2)
    expect(yield* lag).toEqual({ locations: 0, rows: 0, seconds: 0 })
    yield* advance("1 second")
    const { caughtUp, lastCommit } = yield* Consumer.status("hangs")
    expect(caughtUp).toBe(true)
    expect(Option.map(lastCommit, DateTime.toEpochMillis)).toEqual(Option.some(15_000))
    expect(yield* metrics).toMatchObject({
      table_rows: 4,
      consumer_handled_rows: 4,
      consumer_lag_locations: 0,
      consumer_lag_seconds: 0
    })

    yield* Fiber.interrupt(fiber)
    expect(yield* Consumer.status("hangs")).toMatchObject({ running: 0, lastFailure: Option.none() })
    expect(yield* metrics).toMatchObject({ consumer_running: 0 })
  })

  test("keeps a small age while it stays just behind a location that grows for ever", function* () {
    const { start, append, release, lag } = yield* setUp("grows")
    yield* start({ batchSize: 1 })
    for (const id of [0, 1, 2, 3]) yield* Effect.zipRight(append("a", id), advance("1 second"))
    for (let id = 4; id < 40; id++) yield* Effect.all([release, append("a", id), advance("1 second")])
    const { seconds, ...counts } = yield* lag
    expect(counts).toEqual({ locations: 1, rows: 4 })
    expect(seconds).toBeGreaterThanOrEqual(4)
    expect(seconds).toBeLessThan(10)
  })

  test("shows a store that hangs, and then fails, behind a handler that goes on", function* () {
    const { start, append, faults, lag, metrics } = yield* setUp("stores")
    const fiber = yield* start({ handle: () => Effect.void, commitInterval: "1 second" })
    faults.beforeSet = Effect.delay(Effect.fail(new Error("disk full")), "1 minute")
    yield* append("a", 1)
    yield* advance("31 seconds")
    expect(yield* lag).toEqual({ locations: 0, rows: 0, seconds: 30 })
    yield* ticking(Fiber.await(fiber), "30 seconds")
    expect(Option.isSome((yield* Consumer.status("stores")).lastFailure)).toBe(true)
    expect(yield* metrics).toMatchObject({ consumer_failures: 1 })
  })

  test("keeps the cause of a failure", function* () {
    const { start, append, metrics } = yield* setUp("fails")
    yield* append("a", 1)
    yield* Fiber.await(yield* start({ handle: () => Effect.fail("no room") }))
    const { running, lastFailure } = yield* Consumer.status("fails")
    expect(running).toBe(0)
    expect(Cause.squash(Option.getOrThrow(lastFailure).cause)).toBe("no room")
    expect(yield* metrics).toMatchObject({ consumer_failures: 1, consumer_commits: 1 })
  })

  for (const [name, options] of Object.entries({
    "a column of the schema": { schema: Schema.Struct({ absent: Schema.Number }) },
    "a column of the filter": { where: { absent: 1 } }
  })) {
    test(`keeps a failure to start, for want of ${name}`, function* () {
      const { start, metrics } = yield* setUp(name)
      yield* Fiber.await(yield* start(options))
      const { lastFailure } = yield* Consumer.status(name)
      expect(Cause.squash(Option.getOrThrow(lastFailure).cause)).toMatchObject({ column: "absent" })
      expect(yield* metrics).toMatchObject({ consumer_failures: 1 })
    })
  }

  for (const [name, ending, expected] of [
    ["succeeds", Effect.void, { consumer_handled_rows: 2 }],
    ["is refused", Effect.fail("no room"), { consumer_failures: 1 }]
  ]) {
    test(`counts a last batch that ${name} during the shutdown`, function* () {
      const { start, append, metrics } = yield* setUp(name)
      yield* append("a", 1, 2)
      const fiber = yield* start({
        handle: () => Effect.delay(ending, "5 seconds"),
        shutdownTimeout: "1 minute"
      })
      yield* ticking(Fiber.interrupt(fiber), "1 second")
      expect(yield* metrics).toMatchObject(expected)
    })
  }
})

test("bad rows and lost locations are counted, and leave no lag", function* () {
  const { memory, start, append, release, lag, metrics } = yield* setUp("loses")
  const schema = Schema.Struct({ id: Schema.Positive })
  yield* append("a", 1, -2, 3, 4, 5)
  yield* start({ schema, batchSize: 2, onBadRow: "skip", onLost: "skip" })
  yield* append("b", 6)
  yield* memory.removeLocation("loses", "b")
  yield* Effect.replicateEffect(release, 3)
  expect(yield* metrics).toMatchObject({ table_rows: 5, table_skipped_rows: 1, table_lost_files: 1 })
  expect(yield* lag).toEqual({ locations: 0, rows: 0, seconds: 0 })
})

test("a stream is counted under its table alone", function* () {
  const { table, append } = yield* setUp("streamed")
  yield* append("a", 1, 2, 3)
  const batches = yield* Stream.runCollect(Stream.take(table.batches(), 1))
  const [{ data }] = batches
  expect(yield* metricsOf({ table: "streamed" })).toMatchObject({
    table_rows: 3,
    table_bytes: data.byteLength
  })
})

test("spans cover handling and committing", function* () {
  const { start, append, release } = yield* setUp("traced")
  const { spans, provide } = recordSpans()
  yield* append("a", 1, 2)
  const fiber = yield* provide(start())
  yield* release
  yield* Fiber.interrupt(fiber)
  const tags = { table: "traced", consumer: "traced" }
  expect(spans).toContainEqual({ name: "Consumer.handle", ...tags, rows: 2 })
  expect(spans).toContainEqual({ name: "Consumer.commit", ...tags })
})
