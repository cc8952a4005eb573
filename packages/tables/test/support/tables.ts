import { Field, Int32, Schema, Table, Utf8, vectorFromArray } from "apache-arrow"
import { Chunk, Effect, Exit, Mailbox, Scope, Stream } from "effect"
import { MemoryBackend, TableDataException, TableDataService, TableKey, TableLocation } from "millrace/tables"

export const schema = {
  columns: new Schema([new Field("x", new Int32())]),
  partitions: new Schema([new Field("day", new Utf8())])
}

export const ints = (...values) => vectorFromArray(values, new Int32())

export const xs = (...values) => new Table({ x: ints(...values) })

export const range = (length, from = 0) => Array.from({ length }, (_, index) => from + index)

export const live = { refreshing: true }

export const polled = () => ({
  subscribeToTableLocations: undefined,
  subscribeToTableLocationSize: undefined
})

export const boom = new TableDataException({ reason: "Io", operation: "test", description: "boom" })

export const collect = (stream) => Effect.map(Stream.runCollect(stream), Chunk.toArray)

export const allX = (table, options) =>
  collect(Stream.mapConcat(table.batches(options), (batch) => batch.getChild("x")))

export const reasonOf = (effect) => Effect.map(Effect.flip(effect), (error) => error.reason)

export const keysOf = (locations) => locations.map((location) => location.key)

/** A change of locations as one line, such as "-a +b". */
export const describeChange = ({ removed, added }) =>
  [...removed.map(({ key }) => `-${key}`), ...added.map(({ key }) => `+${key}`)].join(" ")

/** Runs a stream in the background until the scope closes. `take` gives its next element, or fails as it did. */
export const follow = (stream) => Mailbox.fromStream(stream, { capacity: Infinity })

export const take = (mailbox, count) => Effect.replicateEffect(mailbox.take, count)

const describeUpdate = (update) => {
  if (update._tag === "CaughtUp") return "caught up"
  if (update._tag === "Added") return `${update.location}: ${Array.from(update.batch.getChild("x"))}`
  return `${update.location} ${update.replaced ? "replaced" : "removed"}`
}

export const followTable = (table) => follow(Stream.map(table.updates(), describeUpdate))

/** Runs `acquire` in a scope of its own, and gives its result with the effect that closes that scope. */
export const closable = (acquire) =>
  Effect.gen(function* () {
    const scope = yield* Effect.acquireRelease(Scope.make(), Scope.close)
    return [yield* Scope.extend(acquire, scope), Scope.close(scope, Exit.void)]
  })

/** Notes each call, and counts the subscriptions that are open. */
const spyOn = (backend) => {
  const spy = { calls: [], open: 0, count: (name) => spy.calls.filter((call) => call.name === name).length }
  const counted = Effect.acquireRelease(
    Effect.sync(() => spy.open++),
    () => Effect.sync(() => spy.open--)
  )
  const wrap = (name, operation) => (table, key, request) => {
    spy.calls.push({ name, key, request })
    const answer = operation(table, key, request)
    return name.startsWith("subscribe") ? Stream.unwrapScoped(Effect.as(counted, answer)) : answer
  }
  const entries = Object.entries(backend).map(([name, operation]) => [
    name,
    operation && wrap(name, operation)
  ])
  return { spy, backend: Object.fromEntries(entries) }
}

/** A service over a memory backend with the table "t". `change` replaces operations of the backend. */
export const serve = (locations, change = () => ({}), options = {}) =>
  Effect.gen(function* () {
    const memory = yield* MemoryBackend.make()
    yield* memory.addTable("t", schema)
    const append = (key, ...values) => memory.append("t", key, xs(...values))
    const add = (key, ...values) =>
      Effect.zipRight(memory.addLocation("t", key, { day: key }), append(key, ...values))
    for (const [key, values] of Object.entries(locations)) yield* add(key, ...values)
    const { spy, backend } = spyOn({ ...memory, ...change(memory) })
    const service = yield* TableDataService.make(backend, options)
    return { memory, service, spy, add, append, remove: (key) => memory.removeLocation("t", key) }
  })

/** A source whose every location holds the one row 7. */
export const oneRow = {
  load: () => Effect.succeed({ size: 1 }),
  read: () => Effect.succeed([{ rows: 1, bytes: 4, fetch: Effect.succeed(Effect.succeed(xs(7).batches)) }])
}

/** The hooks of a provider that finds nothing by itself, and is active at once. */
export const idleHooks = {
  tableKey: new TableKey({ namespace: "market", name: "quotes", type: "intraday" }),
  makeTableLocation: (descriptor) => Effect.succeed(TableLocation.make(descriptor, oneRow)),
  refresh: () => Effect.void,
  activate: (_controller, activation) => activation.activationSuccessful
}
