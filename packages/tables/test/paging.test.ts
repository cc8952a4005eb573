import { expect } from "@effect/vitest"
import { Vector } from "apache-arrow"
import { Effect, Fiber } from "effect"
import { allX, followTable, ints, live, range, serve, take } from "./support/tables.js"
import { settle, test, until } from "./support/time.js"

/** Each request so far, as its offset and its least and most rows. */
const requests = (spy) =>
  spy.calls.flatMap(({ request }) => (request ? [[request.offset, request.minRows, request.maxRows]] : []))

const columnOf = (service) =>
  service.getTableLocationProvider("t").pipe(
    Effect.flatMap((provider) => provider.getTableLocation("a")),
    Effect.map((location) => location.getColumnLocation("x")),
    Effect.map((column) => (offset, rows) => Effect.map(column.read(offset, rows), (vector) => [...vector]))
  )

const behind = (gate) => (memory) => ({
  columnValues: (...request) => gate.whenOpen(memory.columnValues(...request))
})

test("a page has 65,536 rows by default, and for a size of zero", function* () {
  for (const options of [{}, { pageSize: 0 }]) {
    const { service, spy } = yield* serve({ a: [1] }, undefined, options)
    yield* allX(yield* service.makeTable("t"))
    expect(requests(spy)).toEqual([[0, 1, 65_536]])
  }
})

test("pages are aligned, loaded on demand and shared by tables", function* () {
  const { service, spy } = yield* serve({ a: range(10) }, undefined, { pageSize: 4 })
  expect(yield* (yield* columnOf(service))(5, 2)).toEqual([5, 6])
  expect(requests(spy)).toEqual([[4, 3, 4]])
  for (const _ of range(2)) expect(yield* allX(yield* service.makeTable("t"))).toEqual(range(10))
  expect(requests(spy)).toEqual([
    [4, 3, 4],
    [0, 4, 4],
    [8, 2, 4]
  ])
})

test("only the missing tail of a page is requested", function* () {
  const { service, spy, append } = yield* serve({ a: [0, 1] }, undefined, { pageSize: 4 })
  const seen = yield* Effect.tap(followTable(yield* service.makeTable("t", live)), (seen) => take(seen, 2))
  expect(yield* Effect.zipRight(append("a", 2), seen.take)).toBe("a: 2")
  expect(yield* Effect.zipRight(append("a", 3, 4), take(seen, 2))).toEqual(["a: 3", "a: 4"])
  expect(requests(spy)).toEqual([
    [0, 2, 4],
    [2, 1, 2],
    [3, 1, 1],
    [4, 1, 4]
  ])
})

test("concurrent reads of one page make one call, even with no cache", function* () {
  const gate = yield* Effect.makeLatch()
  const { service, spy } = yield* serve({ a: range(4) }, behind(gate), { cacheBytes: 0 })
  const read = yield* columnOf(service)
  const readers = yield* Effect.fork(Effect.forEach(range(4), (row) => read(row, 1), { concurrency: 4 }))
  yield* Effect.zipRight(settle, gate.open)
  expect((yield* readers).flat()).toEqual(range(4))
  expect(requests(spy)).toHaveLength(1)
})

test("when the first reader of a page is interrupted, the next one loads it", function* () {
  const gate = yield* Effect.makeLatch()
  const { service, spy } = yield* serve({ a: range(4) }, behind(gate))
  const read = yield* columnOf(service)
  const [first, second] = yield* Effect.replicateEffect(Effect.zipLeft(Effect.fork(read(0, 4)), settle), 2)
  yield* Effect.all([Fiber.interrupt(first), until(() => requests(spy).length === 2), gate.open])
  expect(yield* second).toEqual(range(4))
})

test("cached rows are given while the tail of their page is being loaded", function* () {
  const gate = yield* Effect.makeLatch(true)
  const { service, append } = yield* serve({ a: [0] }, behind(gate))
  const read = yield* columnOf(service)
  yield* Effect.all([read(0, 1), gate.close, append("a", 1), Effect.forkScoped(read(1, 1)), settle])
  expect(yield* read(0, 1)).toEqual([0])
})

test("a failed load is not cached", function* () {
  let calls = 0
  const { service } = yield* serve({ a: [1] }, () => ({
    columnValues: () => (++calls === 1 ? Effect.fail("down") : Effect.succeed(ints(1)))
  }))
  const read = yield* columnOf(service)
  expect(yield* Effect.zipRight(Effect.flip(read(0, 1)), read(0, 1))).toEqual([1])
})

test("the cache keeps within its bytes, and drops the least recently used page", function* () {
  const roomForTwoPages = { pageSize: 1000, cacheBytes: 10_000 }
  const { service, spy } = yield* serve({ a: range(3000) }, undefined, roomForTwoPages)
  const read = yield* columnOf(service)
  for (const page of [0, 1, 0, 2, 0, 1]) yield* read(page * 1000, 1)
  expect(requests(spy).map(([offset]) => offset / 1000)).toEqual([0, 1, 2, 1])
})

test("an answer may come in chunks, empty ones too", function* () {
  const chunks = new Vector([ints(0), ints(), ints(1, 2, 3)])
  const { service } = yield* serve({ a: range(3) }, () => ({ columnValues: () => Effect.succeed(chunks) }))
  expect(yield* allX(yield* service.makeTable("t"))).toEqual(range(3))
})
