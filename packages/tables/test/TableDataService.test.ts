import { describe, expect } from "@effect/vitest"
import { Field, Schema, Utf8 } from "apache-arrow"
import {
  Config,
  ConfigProvider,
  Context,
  Data,
  Effect,
  Logger,
  Option,
  Schedule,
  Scope,
  Stream
} from "effect"
import { MemoryBackend, TableDataService } from "millrace/tables"
import {
  allX,
  closable,
  collect,
  describeChange,
  follow,
  followTable,
  keysOf,
  live,
  polled,
  range,
  reasonOf,
  schema,
  serve,
  take,
  xs
} from "./support/tables.js"
import { advance, settle, test, until } from "./support/time.js"

describe("static tables", () => {
  test("fetch the schema once for each key, and list once on first use", function* () {
    const withoutSizes = (memory) => ({
      tableLocations: (t) => Stream.map(memory.tableLocations(t), ({ size: _size, ...location }) => location)
    })
    const { service, spy, append } = yield* serve({ b: [3], a: [1, 2], empty: [] }, withoutSizes)
    const [table] = yield* Effect.replicateEffect(service.makeTable("t"), 2, { concurrency: 2 })
    expect(spy.calls.map((call) => call.name)).toEqual(["tableSchema"])
    expect(table.schema.names).toEqual(["day", "x"])
    expect(yield* table.size).toBe(3)
    yield* append("a", 9)
    expect(yield* allX(table)).toEqual([1, 2, 3])
    expect(spy.count("tableLocations")).toEqual(1)
    expect(spy.count("tableLocationSize")).toEqual(3)
    expect(spy.open).toEqual(0)
  })

  test("take partition values from the listing, even if the column is stored too", function* () {
    const columns = new Schema([...schema.columns.fields, new Field("day", new Utf8())])
    const { service, spy } = yield* serve({ a: [1] }, () => ({
      tableSchema: () => Effect.succeed({ ...schema, columns })
    }))
    const [batch] = yield* collect((yield* service.makeTable("t")).batches())
    expect(batch.get(0).toJSON()).toEqual({ day: "a", x: 1 })
    expect(spy.calls.flatMap((call) => call.request?.column ?? [])).toEqual(["x"])
  })

  test("fail rather than give the rows of a location that was replaced", function* () {
    const { service, add, remove } = yield* serve({ a: [1] })
    const table = yield* Effect.tap(service.makeTable("t"), (table) => table.size)
    yield* Effect.zipRight(remove("a"), add("a", 2))
    expect(yield* reasonOf(allX(table))).toBe("FileChanged")
  })

  test("take keys that are equal by value, and refuse plain objects", function* () {
    const memory = yield* MemoryBackend.make()
    const key = (name) => Data.struct({ name })
    yield* Effect.all([
      memory.addTable(key("t"), schema),
      memory.addLocation(key("t"), key("a"), { day: "a" })
    ])
    yield* memory.append(key("t"), key("a"), xs(1))
    const service = yield* TableDataService.make(memory)
    expect(yield* allX(yield* service.makeTable(key("t")))).toEqual([1])
    expect(yield* service.getTableLocationProvider(key("t"))).toBe(
      yield* service.getTableLocationProvider(key("t"))
    )
    expect(yield* reasonOf(service.makeTable({ name: "t" }))).toBe("InvalidArgument")
  })
})

describe("refreshing tables", () => {
  test("share one set of subscriptions, which ends with the last stream", function* () {
    const { service, spy, append } = yield* serve({ a: [1], b: [2] })
    const tables = yield* Effect.replicateEffect(service.makeTable("t", live), 2)
    expect(spy.open).toBe(0)
    const [[first, closeFirst], [second, closeSecond]] = yield* Effect.forEach(tables, (it) =>
      closable(followTable(it))
    )
    for (const seen of [first, second]) expect(yield* take(seen, 3)).toEqual(["a: 1", "b: 2", "caught up"])
    yield* Effect.zipRight(closeFirst, append("a", 3))
    expect(yield* second.take).toBe("a: 3")
    expect(yield* tables[0].size).toBe(3)
    expect(spy.open).toBe(3)
    expect(spy.count("subscribeToTableLocations")).toBe(1)
    expect(spy.count("subscribeToTableLocationSize")).toBe(2)
    expect(spy.count("tableLocations")).toBe(0)
    expect(spy.count("tableLocationSize")).toBe(0)
    yield* closeSecond
    expect(spy.open).toBe(0)
  })

  test("ignore repeated locations and sizes that do not grow", function* () {
    const { service } = yield* serve({ a: [1, 2, 3] }, (memory) => ({
      subscribeToTableLocations: (t) =>
        Stream.mapConcat(memory.subscribeToTableLocations(t), ({ added }) => [
          { added },
          { added: [...added, ...added] }
        ]),
      subscribeToTableLocationSize: () =>
        Stream.concat(Stream.make(2, 2, 1), Stream.fromEffect(Effect.delay(Effect.succeed(3), 1000)))
    }))
    const seen = yield* followTable(yield* service.makeTable("t", live))
    yield* advance("1 second")
    expect(yield* take(seen, 3)).toEqual(["a: 1,2", "caught up", "a: 3"])
  })

  test("drop a removed location and its size subscription, and tell of a replacement", function* () {
    const { service, spy, add, remove } = yield* serve({ a: [1], b: [2] })
    const seen = yield* Effect.tap(followTable(yield* service.makeTable("t", live)), (seen) => take(seen, 3))
    expect(yield* Effect.zipRight(remove("a"), seen.take)).toBe("a removed")
    yield* until(() => spy.open === 2)
    yield* Effect.zipRight(remove("b"), add("b", 5))
    expect(yield* take(seen, 2)).toEqual(["b replaced", "b: 5"])
  })

  test("merge what happens while a stream is stalled, and keep the others going", function* () {
    const { service, spy, add, append, remove } = yield* serve({ a: [0] })
    const table = yield* service.makeTable("t", live)
    const stalled = yield* Stream.toPull(table.updates())
    yield* Effect.replicateEffect(stalled, 2)
    const brisk = yield* Effect.tap(followTable(table), (seen) => take(seen, 2))
    for (const x of range(20, 1)) expect(yield* Effect.zipRight(append("a", x), brisk.take)).toBe(`a: ${x}`)
    yield* Effect.all([add("brief", 1), brisk.take, remove("brief"), brisk.take, settle])
    const reads = spy.count("columnValues")
    expect(Array.from(yield* stalled)).toMatchObject([{ _tag: "Removed", location: "brief", unread: true }])
    expect(Array.from(yield* stalled).flatMap(({ batch }) => [...batch.getChild("x")])).toEqual(range(20, 1))
    expect(spy.count("columnValues")).toBe(reads)
  })

  test("start afresh after a failure", function* () {
    let attempts = 0
    const { service } = yield* serve({ a: [1] }, (memory) => ({
      subscribeToTableLocations: (t) =>
        ++attempts === 1 ? Stream.fail("down") : memory.subscribeToTableLocations(t)
    }))
    const table = yield* service.makeTable("t", live)
    expect(yield* reasonOf(table.size)).toBe("BackendFailed")
    expect(yield* table.size).toBe(1)
  })

  test("go on after a retried failure with no gap or repeat", function* () {
    const lost = yield* Effect.makeLatch()
    const breakable = (stream) => Stream.interruptWhen(stream, lost.whenOpen(Effect.fail("lost")))
    const change = (memory) => ({
      subscribeToTableLocations: (t) => breakable(memory.subscribeToTableLocations(t)),
      subscribeToTableLocationSize: (t, key) => breakable(memory.subscribeToTableLocationSize(t, key))
    })
    const { service, spy, add, append, remove } = yield* serve({ a: [1], b: [2] }, change, {
      retry: Schedule.spaced(1000)
    })
    const seen = yield* Effect.provide(
      followTable(yield* service.makeTable("t", live)),
      Logger.remove(Logger.defaultLogger)
    )
    yield* Effect.all([take(seen, 3), lost.open, until(() => spy.open === 0), lost.close])
    yield* Effect.all([append("a", 3), remove("b"), add("c", 4), advance("1 second")])
    expect((yield* take(seen, 3)).sort()).toEqual(["a: 3", "b removed", "c: 4"])
  })

  test("fail once their scope or their service's has closed, and leave nothing open", function* () {
    const [{ service, spy }, closeService] = yield* closable(
      serve({ a: [1] }, undefined, { linger: "1 hour" })
    )
    const [table, closeTable] = yield* closable(service.makeTable("t", live))
    const [first, second] = yield* Effect.forEach([table, yield* service.makeTable("t", live)], followTable)
    yield* Effect.all([take(first, 2), take(second, 2), closeTable])
    expect(yield* reasonOf(first.take)).toEqual("IllegalState")
    expect(yield* reasonOf(table.size)).toEqual("IllegalState")
    yield* closeService
    expect(yield* reasonOf(second.take)).toEqual("IllegalState")
    expect(yield* reasonOf(service.makeTable("t"))).toEqual("IllegalState")
    yield* until(() => spy.open === 0)
  })

  test("fail when their scope closes during a call that never answers", function* () {
    for (const silent of [
      { columnValues: () => Effect.never },
      { subscribeToTableLocationSize: () => Stream.never }
    ]) {
      const { service, spy } = yield* serve({ a: [1] }, () => silent)
      const [table, close] = yield* closable(service.makeTable("t", live))
      const seen = yield* followTable(table)
      yield* Effect.all([until(() => spy.open === 2), settle, close])
      expect(yield* reasonOf(seen.take)).toBe("IllegalState")
      yield* until(() => spy.open === 0)
    }
  })

  test("leave lookups and static tables whole while a subscription starts from an older state", function* () {
    const gate = yield* Effect.makeLatch()
    const { service } = yield* serve({ a: [1] }, () => ({
      subscribeToTableLocations: () => Stream.fromEffect(gate.whenOpen(Effect.succeed({ added: [] })))
    }))
    const provider = yield* service.getTableLocationProvider("t")
    const subscribing = yield* Effect.zipLeft(Effect.fork(provider.subscribe), settle)
    expect(keysOf(yield* provider.getTableLocations)).toEqual(["a"])
    const table = yield* Effect.tap(service.makeTable("t"), (table) => table.size)
    yield* Effect.zipRight(gate.open, subscribing)
    expect(yield* allX(table)).toEqual([1])
  })
})

describe("a stream that cannot be interrupted, as in a finalizer", () => {
  for (const [name, options, from, expected] of [
    ["static", {}, undefined, "Added"],
    ["live", live, undefined, "Added"],
    ["live from now", live, "now", "CaughtUp"]
  ]) {
    test(`still ends: ${name}`, function* () {
      const { service } = yield* serve({ a: [1], b: [2] })
      const both = yield* TableDataService.composite([service, (yield* serve({ c: [3] })).service])
      for (const source of [service, both]) {
        const updates = (yield* source.makeTable("t", options)).updates({ from })
        const first = yield* Effect.uninterruptible(Stream.runHead(updates))
        expect(Option.getOrThrow(first)._tag).toBe(expected)
      }
    })
  }
})

describe("polling", () => {
  test("makes a backend without subscriptions live, for as long as a stream runs", function* () {
    const { service, spy, add, append } = yield* serve({ a: [1] }, polled, { pollInterval: "10 seconds" })
    const [seen, close] = yield* closable(followTable(yield* service.makeTable("t", live)))
    yield* Effect.all([take(seen, 2), append("a", 2), add("b", 3), advance("9 seconds")])
    expect(spy.count("tableLocations")).toBe(1)
    yield* advance("1 second")
    expect((yield* take(seen, 2)).sort()).toEqual(["a: 2", "b: 3"])
    const calls = yield* Effect.map(close, () => spy.calls.length)
    yield* advance("1 hour")
    expect(spy.calls.length).toBe(calls)
  })

  test("pauses for at least a millisecond", function* () {
    const { service, spy } = yield* serve({}, polled, { pollInterval: "1 nanos" })
    yield* Effect.zipRight(followTable(yield* service.makeTable("t", live)), advance("1 millis"))
    expect(spy.count("tableLocations")).toBe(2)
  })

  test("does not time out sizes that only wait for their turn", function* () {
    const slow = (memory) => ({
      ...polled(),
      tableLocationSize: (t, key) => Effect.delay(memory.tableLocationSize(t, key), "40 seconds")
    })
    const locations = Object.fromEntries(range(11).map((index) => [`day ${index}`, [index]]))
    const { service } = yield* serve(locations, slow, { pollInterval: "1 hour" })
    const size = yield* Effect.fork((yield* service.makeTable("t", live)).size)
    yield* Effect.replicateEffect(advance("40 seconds"), 2)
    expect(yield* size).toBe(11)
  })

  test("keeps fibers and finalizers flat over 1,000 polls", function* (supervisor) {
    const scopes = new Set([yield* Effect.scope])
    const noteScope = Effect.map(Effect.serviceOption(Scope.Scope), (scope) =>
      scopes.add(Option.getOrThrow(scope))
    )
    const { service, spy } = yield* serve({ a: [1] }, (memory) => ({
      ...polled(),
      tableLocations: (t) => Stream.unwrap(Effect.as(noteScope, memory.tableLocations(t))),
      tableLocationSize: (t, key) => Effect.zipRight(noteScope, memory.tableLocationSize(t, key))
    }))
    yield* take(yield* followTable(yield* service.makeTable("t", live)), 2)
    const heldAfter = (polls) =>
      Effect.gen(function* () {
        while (spy.count("tableLocations") + spy.count("tableLocationSize") < polls)
          yield* advance("50 seconds")
        const fibers = Array.from(yield* supervisor.value)
        return {
          fibers: fibers.length,
          frames: fibers.reduce((sum, fiber) => sum + fiber._stack.length, 0),
          finalizers: Array.from(scopes).reduce((sum, scope) => sum + (scope.state.finalizers?.size ?? 0), 0)
        }
      })
    const early = yield* heldAfter(10)
    expect(yield* heldAfter(1000)).toEqual(early)
  })
})

describe("partitioned tables", () => {
  test("have one table for each location, in key order, which reads nothing until it is used", function* () {
    const { service, spy } = yield* serve({ b: [2], a: [1] })
    const partitioned = yield* service.makePartitionedTable("t")
    const constituents = yield* partitioned.constituents
    expect(constituents.map(({ key, partitions }) => [key, partitions.day])).toEqual([
      ["a", "a"],
      ["b", "b"]
    ])
    expect(spy.count("columnValues")).toBe(0)
    expect(yield* allX(constituents[1].table)).toEqual([2])
    expect((yield* collect(partitioned.updates)).map(describeChange)).toEqual(["+a +b"])
  })

  test("gain and lose constituents, whose own tables are live", function* () {
    const { service, add, append, remove } = yield* serve({ a: [1] })
    const updates = yield* follow((yield* service.makePartitionedTable("t", live)).updates)
    const [a] = (yield* updates.take).added
    const seen = yield* Effect.tap(followTable(a.table), (seen) => take(seen, 2))
    expect(describeChange(yield* Effect.zipRight(add("b", 2), updates.take))).toBe("+b")
    expect(yield* Effect.zipRight(append("a", 3), seen.take)).toBe("a: 3")
    expect((yield* Effect.zipRight(remove("a"), updates.take)).removed[0]).toBe(a)
  })
})

describe("the service", () => {
  test("forgets the schema and provider on a reset, and open tables go on", function* () {
    const { service, spy, append } = yield* serve({ a: [1] })
    const seen = yield* Effect.tap(followTable(yield* service.makeTable("t", live)), (seen) => take(seen, 2))
    const providerAfter = (reset) => Effect.zipRight(reset, service.getTableLocationProvider("t"))
    const providers = yield* Effect.forEach(
      [Effect.void, service.reset("other"), service.reset("t"), service.reset()],
      providerAfter
    )
    expect(providers[0] === providers[1]).toEqual(true)
    expect(new Set(providers).size).toEqual(3)
    expect(spy.count("tableSchema")).toEqual(3)
    expect(yield* Effect.zipRight(append("a", 2), seen.take)).toBe("a: 2")
  })

  test("comes as a layer, with options from Config, and refuses bad ones", function* () {
    const { memory } = yield* serve({ a: [1, 2, 3] })
    const Tables = Context.GenericTag("Tables")
    const batches = Effect.flatMap(Tables, (it) =>
      Effect.flatMap(it.makeTable("t"), (table) => collect(table.batches()))
    )
    expect(yield* Effect.provide(batches, TableDataService.layer(Tables, memory))).toHaveLength(1)
    const layer = TableDataService.layerConfig(Tables, Effect.succeed(memory), {
      pageSize: Config.integer("PAGE")
    })
    const config = ConfigProvider.fromJson({ PAGE: 1 })
    expect(yield* Effect.withConfigProvider(Effect.provide(batches, layer), config)).toHaveLength(3)
    for (const options of [
      { pageSize: -1 },
      { cacheBytes: 0.5 },
      { timeout: 0 },
      { pollInterval: "often" }
    ]) {
      expect(yield* reasonOf(TableDataService.make(memory, options))).toBe("InvalidArgument")
    }
  })
})
