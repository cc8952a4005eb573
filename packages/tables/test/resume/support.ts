import { KeyValueStore } from "@effect/platform"
import { SystemError } from "@effect/platform/Error"
import { Field, Int32, makeVector, Schema } from "apache-arrow"
import { Chunk, Effect, Option, Stream } from "effect"
import { TableDataService } from "millrace"

/** A static table of what `sizes` holds now: a Map from location key to row count. Row i has the value i. */
export const tableOf = (sizes, { name = "quotes", describe = () => ({}) } = {}) =>
  Effect.flatMap(
    TableDataService.make({
      tableSchema: () => Effect.succeed({ columns: new Schema([new Field("x", new Int32())]) }),
      tableLocations: () =>
        Stream.fromIterable(
          Array.from(sizes, ([key, size]) => ({ key, size: Effect.succeed(size), ...describe(key) }))
        ),
      tableLocationSize: (_table, key) => Effect.sync(() => sizes.get(key)),
      columnValues: (_table, _key, { offset, minRows }) =>
        Effect.sync(() => makeVector(Int32Array.from({ length: minRows }, (_, index) => offset + index)))
    }),
    (service) => service.makeTable(name)
  )

export const updatesOf = (sizes, options, tableOptions) =>
  tableOf(sizes, tableOptions).pipe(
    Effect.flatMap((table) => Stream.runCollect(table.updates({ columns: [], ...options }))),
    Effect.map(Chunk.toArray),
    Effect.scoped
  )

/** What a stream from `from` would give, as lines such as "a 2..5" and "b removed". */
export const remaining = (sizes, from, tableOptions) =>
  Effect.map(updatesOf(sizes, { from }, tableOptions), (updates) =>
    updates.flatMap((update) => {
      if (update._tag === "CaughtUp") return []
      if (update._tag === "Removed") return `${update.location} ${update.replaced ? "replaced" : "removed"}`
      return `${update.location} ${update.offset}..${update.offset + update.batch.numRows}`
    })
  )

/** A store over a plain Map. After `writesLeft` more changes it fails, as a crash would end them. */
export const makeStore = (values = new Map()) => {
  const state = { values, writesLeft: Infinity, bytes: 0 }
  const change = (apply) =>
    Effect.suspend(() =>
      state.writesLeft-- > 0
        ? Effect.sync(apply)
        : Effect.fail(new SystemError({ reason: "Unknown", module: "KeyValueStore", method: "set" }))
    )
  const store = KeyValueStore.makeStringOnly({
    get: (key) =>
      Effect.sync(() => {
        state.bytes += state.values.get(key)?.length ?? 0
        return Option.fromNullable(state.values.get(key))
      }),
    set: (key, value) =>
      change(() => {
        state.bytes += value.length
        state.values.set(key, value)
      }),
    remove: (key) => change(() => state.values.delete(key)),
    clear: change(() => state.values.clear()),
    size: Effect.sync(() => state.values.size)
  })
  return { state, provide: Effect.provideService(KeyValueStore.KeyValueStore, store) }
}

export const manyLocations = (count, size = 1) =>
  new Map(Array.from({ length: count }, (_, index) => [`l${String(index).padStart(5, "0")}`, size]))
