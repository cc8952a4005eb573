import { describe, expect, it } from "@effect/vitest"
import { Table, tableFromArrays, tableToIPC } from "apache-arrow"
import { Effect } from "effect"
import { Dataset } from "millrace"
import * as fs from "node:fs"
import { join } from "node:path"
import { treeOf } from "./support/files.js"
import { allX, collect, follow, followUpdates, local, makeSpy, withProvider } from "./support/tables.js"

const streamOf = (...batches) =>
  tableToIPC(
    new Table(batches.flatMap((values) => tableFromArrays({ x: Int32Array.from(values) }).batches)),
    "stream"
  )

/** The length of a stream up to the end of its last batch. */
const lengthOf = (...batches) => streamOf(...batches).length - 8

describe.each([
  ["hints", { refreshing: true, pollInterval: "1 hour" }, (effect) => effect],
  [
    "polls",
    { refreshing: true, pollInterval: 10 },
    withProvider(() => ({ makeWatcher: () => Effect.succeedNone }))
  ]
])("a growing Arrow stream, by %s", (_name, live, provide) => {
  const test = (name, body) => it.scopedLive(name, () => Effect.gen(body).pipe(provide, local))

  test("gives each whole batch once", function* () {
    const bytes = streamOf([1, 2], [3], [4])
    const cut = lengthOf([1, 2]) + 50
    const path = join(yield* treeOf({ "a.arrows": bytes.subarray(0, cut) }), "a.arrows")
    const table = yield* Dataset.open(join(path, ".."), live)
    const updates = yield* followUpdates(table)
    expect(yield* updates.take(2)).toEqual(["a.arrows + 1,2", "caught up"])
    for (let at = cut; at < bytes.length; at += 37) {
      fs.appendFileSync(path, bytes.subarray(at, at + 37))
      yield* Effect.sleep(2)
    }
    expect(yield* updates.take(2)).toEqual(["a.arrows + 3", "a.arrows + 4"])
    expect(yield* table.size).toBe(4)
  })

  test("is replaced if it is written anew in place, shorter or longer", function* () {
    const path = join(yield* treeOf({ "a.arrows": streamOf([1, 2], [3]) }), "a.arrows")
    const updates = yield* followUpdates(yield* Dataset.open(path, live))
    yield* updates.take(3)
    fs.writeFileSync(path, streamOf([4]))
    expect(yield* updates.take(2)).toEqual(["a.arrows replaced", "a.arrows + 4"])
    fs.writeFileSync(path, streamOf([5], [6]), { flag: "r+" })
    expect(yield* updates.take(3)).toEqual(["a.arrows replaced", "a.arrows + 5", "a.arrows + 6"])
  })
})

describe("a growing Arrow stream", () => {
  it.scopedLive("is not read again from its start", () => {
    const { seen, provide } = makeSpy()
    return Effect.gen(function* () {
      const large = Array.from({ length: 100_000 }, (_, index) => index)
      const [bytes, cut] = [streamOf(large, [7]), lengthOf(large)]
      const path = join(yield* treeOf({ "a.arrows": bytes.subarray(0, cut) }), "a.arrows")
      const batches = yield* follow((yield* Dataset.open(path, { refreshing: true })).batches())
      yield* batches.take()
      seen.bytes = 0
      fs.appendFileSync(path, bytes.subarray(cut))
      expect((yield* batches.take())[0].numRows).toBe(1)
      expect(seen.bytes).toBeLessThan(2 * (bytes.length - cut) + 200)
    }).pipe(provide, local)
  })

  it.scopedLive("keeps its size in a static table, and resumes where that ended", () =>
    Effect.gen(function* () {
      const [bytes, cut] = [streamOf([1], [2]), lengthOf([1])]
      const path = join(yield* treeOf({ "a.arrows": bytes.subarray(0, cut) }), "a.arrows")
      const before = yield* Dataset.open(path)
      fs.appendFileSync(path, bytes.subarray(cut))
      expect(yield* allX(before)).toEqual([1])
      const from = (yield* collect(before.updates())).at(-1).cursor
      expect(yield* allX(yield* Dataset.open(path), { from })).toEqual([2])
    }).pipe(local)
  )

  it.scopedLive("that is cut off fails a static table", () =>
    Effect.gen(function* () {
      const root = yield* treeOf({ "a.arrows": streamOf([1], [2]).subarray(0, lengthOf([1]) + 50) })
      const error = yield* Effect.flip(Effect.flatMap(Dataset.open(root), allX))
      expect(error.message).toMatch(/^IncompleteFile.*a\.arrows/)
    }).pipe(local)
  )
})
