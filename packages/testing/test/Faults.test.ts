import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, Fiber, Layer, Stream, TestClock } from "effect"
import { FileHandle, LocalChannels, MemoryBackend, MemoryChannels, SeekableChannelsProvider } from "millrace"
import { Faults, ProviderConformance } from "millrace/testing"
import { allX, collect, follow } from "../../datasets/test/support/tables.js"
import { bytes, content, directory, reasonOf } from "../../files/test/support/files.js"
import { keyedSubject } from "../../tables/test/resume/markedBackends.js"
import { settle } from "../../tables/test/support/time.js"
import { schema, tableOf, valuesOf } from "./support/arrow.js"

const Provider = SeekableChannelsProvider.SeekableChannelsProvider
const Service = Context.GenericTag("Service")

const inMemory = Layer.provide(Faults.layerProvider, MemoryChannels.layer)

const put = (name, text) =>
  Effect.flatMap(Provider, (provider) => provider.getOutputStream(name)).pipe(
    Effect.tap((output) => Effect.zipRight(output.write(bytes(text)), output.complete)),
    Effect.scoped
  )

const withBackend = (effect) =>
  Effect.gen(function* () {
    const backend = yield* MemoryBackend.make()
    yield* backend.addTable("t", { columns: schema })
    for (const name of ["first", "second"]) {
      yield* Effect.zipRight(backend.addLocation("t", name), backend.append("t", name, tableOf([1, 2])))
    }
    const layer = Faults.layerBackend(Service, backend, { cacheBytes: 0, timeout: "1 day" })
    return yield* Effect.provide(Effect.scoped(effect(backend)), layer)
  })

/** For each level: a call, and a way to make it on one of two targets that gives "12". */
const levels = {
  "syscalls.read": (body) =>
    Effect.flatMap(directory({ first: "12", second: "12" }), (at) =>
      body((name) => Effect.scoped(Effect.flatMap(FileHandle.open(at(name)), content)))
    ).pipe(Effect.scoped, Effect.provide(Faults.layerSyscalls)),
  "provider.read": (body) =>
    Effect.gen(function* () {
      yield* Effect.all([put("first", "12"), put("second", "12")])
      const provider = yield* Provider
      yield* body((name) => Effect.scoped(Effect.flatMap(provider.getReadChannel(name), content)))
    }).pipe(Effect.scoped, Effect.provide(inMemory)),
  "backend.columnValues": (body) =>
    withBackend(() =>
      body((name) =>
        Effect.gen(function* () {
          const provider = yield* (yield* Service).getTableLocationProvider("t")
          const location = yield* provider.getTableLocation(name)
          return Array.from(yield* location.getColumnLocation("x").read(0, 2)).join("")
        }).pipe(Effect.scoped)
      )
    )
}

describe.each(Object.entries(levels))("a fault on %s", (operation, within) => {
  const test = (name, body) => it.effect(name, () => within((read) => Effect.gen(() => body(read))))

  test("fails the chosen calls with its reason, and no others", function* (read) {
    const options = { target: /second/g, after: 1, times: 2 }
    const { hits } = yield* Faults.inject(operation, Faults.fail("PermissionDenied"), options)
    const targets = ["first", "second", "second", "first", "second", "second"]
    const reasons = yield* Effect.forEach(targets, (name) => reasonOf(read(name)))
    expect(reasons).toEqual(["ok", "ok", "PermissionDenied", "ok", "PermissionDenied", "ok"])
    expect(yield* hits).toBe(2)
  })

  test("delays a call by the Clock", function* (read) {
    const { reached } = yield* Faults.inject(operation, Faults.delay("1 hour"))
    const reader = yield* Effect.fork(read("first"))
    yield* Effect.all([reached, TestClock.adjust("59 minutes"), settle])
    expect(reader.unsafePoll()).toBe(null)
    yield* TestClock.adjust("1 minute")
    expect(yield* Fiber.join(reader)).toBe("12")
  })

  test("holds a call back until its scope closes", function* (read) {
    const reader = yield* Effect.gen(function* () {
      const { reached } = yield* Faults.inject(operation, Faults.hang, { target: "first" })
      const reader = yield* Effect.fork(read("first"))
      expect(yield* Effect.zipRight(reached, read("second"))).toBe("12")
      expect(reader.unsafePoll()).toBe(null)
      return reader
    }).pipe(Effect.scoped)
    expect(yield* Fiber.join(reader)).toBe("12")
  })

  test("makes a transfer short", function* (read) {
    const { hits } = yield* Faults.inject(operation.split(".")[0], Faults.short(1))
    const outcome = yield* Effect.merge(Effect.mapError(read("first"), (error) => error.reason))
    // A handle asks again; a channel takes it for the end of the file; a table refuses it.
    const expected = {
      syscalls: { outcome: "12", hits: 2 },
      provider: { outcome: "1", hits: 1 },
      backend: { outcome: "InvalidData", hits: 1 }
    }
    expect({ outcome, hits: yield* hits }).toEqual(expected[operation.split(".")[0]])
  })
})

describe("Faults", () => {
  it.scoped("ends a delay when it is lifted, even in a call that cannot be interrupted", () =>
    Effect.gen(function* () {
      const { reached, lift } = yield* Faults.inject("provider.complete", Faults.delay("1 hour"))
      yield* Effect.all([put("a", "1"), Effect.zipRight(reached, lift)], { concurrency: 2 })
      expect(yield* (yield* Provider).exists("a")).toBe(true)
    }).pipe(Effect.provide(inMemory))
  )

  it.scoped("cuts a listing off part way", () =>
    Effect.gen(function* () {
      yield* Effect.forEach(["d/a", "d/b", "d/c"], (name) => put(name, ""))
      yield* Faults.inject("provider.list", Faults.fail(), { after: 3 })
      const seen = yield* collect(Stream.either((yield* Provider).walk("d")))
      expect(seen.map((it) => it.right?.name ?? it.left.reason)).toEqual(["a", "b", "Io"])
    }).pipe(Effect.provide(inMemory))
  )

  it.live("breaks a subscription that is already running", () =>
    withBackend((backend) =>
      Effect.gen(function* () {
        const service = yield* Service
        const live = yield* service.makeTable("t", { refreshing: true })
        const rows = yield* follow(Stream.mapConcat(live.batches(), valuesOf))
        yield* rows.take(4)
        yield* Faults.inject("backend.subscribeToTableLocations", Faults.fail("Timeout"))
        yield* backend.addLocation("t", "third")
        expect(yield* reasonOf(rows.take())).toBe("Timeout")
        expect(yield* allX(yield* service.makeTable("t"))).toEqual([1, 2, 1, 2])
      })
    )
  )

  it.scopedLive("passes on all that a backend with marks says", () =>
    Effect.gen(function* () {
      const { backend, append } = keyedSubject()
      const awaited = []
      const truncating = {
        ...backend,
        awaitMarks: (_table, marks) => Effect.sync(() => awaited.push(...marks)),
        readAfter: (table, key, request) =>
          Effect.map(backend.readAfter(table, key, request), ([first]) => [
            { ...first, isLast: true, earlierRows: request.after && "removed" }
          ])
      }
      const updates = (from) =>
        Effect.flatMap(Service, (service) => service.makeTable("t")).pipe(
          Effect.flatMap((table) => collect(table.updates({ from }))),
          Effect.provide(Faults.layerBackend(Service, truncating))
        )
      yield* append(
        "a",
        [1, 2, 3].map((id) => ({ id, text: null }))
      )
      const before = yield* updates()
      expect(
        before.map(({ _tag }) => _tag),
        "isLast"
      ).toEqual(["Added", "CaughtUp"])
      const after = yield* updates(before.at(-1).cursor)
      expect(
        after.map(({ _tag }) => _tag),
        "earlierRows"
      ).toEqual(["Removed", "Added", "CaughtUp"])
      expect(awaited, "awaitMarks").toEqual(["2"])
    })
  )

  it.scoped("is shared by Layers that are provided together", () =>
    Effect.gen(function* () {
      const at = yield* directory()
      const { hits } = yield* Faults.inject(["syscalls.stat", "provider.stat"], Faults.fail(), { after: 1 })
      expect(yield* reasonOf((yield* Provider).exists(at()))).toEqual("Io")
      expect(yield* hits).toEqual(1)
    }).pipe(
      Effect.provide(
        Faults.layerProvider.pipe(Layer.provide(LocalChannels.layer()), Layer.provide(Faults.layerSyscalls))
      )
    )
  )

  it.live("leaves a provider that conforms while no fault is in force", () =>
    Effect.forEach(ProviderConformance.checks, ({ run }) => run("scratch")).pipe(Effect.provide(inMemory))
  )

  it.scoped.each([
    ["read", Faults.hang, {}, "no operation"],
    [[], Faults.hang, {}, "at least one"],
    ["syscalls.open", Faults.short(1), {}, "can be short"],
    ["syscalls", Faults.short(-1), {}, "whole number"],
    ["syscalls", Faults.fail("EIO"), {}, "no known reason"],
    ["syscalls", Faults.delay("soon"), {}, "duration"],
    ["syscalls", Faults.fail, {}, "must come from"],
    ["syscalls", Faults.hang, { times: 1.5 }, "whole numbers"],
    ["syscalls", Faults.hang, { target: 1 }, "text or a RegExp"]
  ])("refuses a fault that could never hit: %#", ([on, fault, options, message]) =>
    Effect.map(Effect.flip(Faults.inject(on, fault, options)), (error) => {
      expect(error._tag).toEqual("IllegalArgumentException")
      expect(error.message).toEqual(expect.stringContaining(message))
    }).pipe(Effect.provide(inMemory))
  )
})
