import { describe, expect } from "@effect/vitest"
import { Field, Float64, Int32, Schema, Table, vectorFromArray } from "apache-arrow"
import { Effect, Option, Stream } from "effect"
import { TableDataService, TableLocation, TableLocationProvider } from "millrace/tables"
import {
  allX,
  boom,
  closable,
  describeChange,
  follow,
  followTable,
  idleHooks,
  keysOf,
  live,
  oneRow,
  reasonOf,
  schema,
  serve,
  take,
  xs
} from "./support/tables.js"
import { settle, test, until } from "./support/time.js"

const at = (key) => ({ key, partitions: { day: key } })

/** A service whose every table has one provider, which lists `keys`. */
const provide = (keys, hooks) =>
  Effect.gen(function* () {
    const refresh = (controller) => controller.handleListing(keys.map(at))
    const provider = yield* TableLocationProvider.make({ ...idleHooks, refresh, ...hooks })
    return {
      provider,
      service: yield* TableDataService.fromProviders(() => Effect.succeed({ schema, provider }))
    }
  })

const over = (source) => ({
  makeTableLocation: (descriptor) => Effect.succeed(TableLocation.make(descriptor, { ...oneRow, ...source }))
})

const unite = (members, options) =>
  TableDataService.composite(
    members.map((it) => it.service),
    options
  )
const rawOf = (service, key) => Effect.map(service.getRawTableLocationProvider("t", key), Option.getOrNull)

describe("fromProviders", () => {
  test("turns a provider into static and live tables", function* () {
    const { service, provider } = yield* provide(["a"])
    expect(yield* allX(yield* service.makeTable("t"))).toEqual([7])
    const seen = yield* Effect.tap(followTable(yield* service.makeTable("t", live)), (seen) => take(seen, 2))
    yield* provider.controller.handleListing([at("b")])
    expect(yield* take(seen, 2)).toEqual(["a removed", "b: 7"])
    expect(yield* rawOf(service, "b")).toBe(provider)
  })

  test("follows the sizes of a fixed set of locations", function* () {
    const source = over({ follow: () => Stream.make({ size: 0 }) })
    const { service, provider } = yield* provide(["a"], { ...source, activate: undefined })
    const seen = yield* followTable(yield* service.makeTable("t", live))
    expect(yield* seen.take).toBe("caught up")
    yield* (yield* provider.getTableLocation("a")).handleUpdate({ size: 1 })
    expect(yield* seen.take).toBe("a: 7")
  })

  test("after a reset, closes the first provider once its holder lets go, and keeps the second", function* () {
    const closed = []
    let opened = 0
    const open = Effect.acquireRelease(
      Effect.sync(() => ++opened),
      (number) => Effect.sync(() => closed.push(number))
    ).pipe(
      Effect.flatMap((number) => (number === 1 ? boom : TableLocationProvider.make(idleHooks))),
      Effect.map((provider) => ({ schema, provider }))
    )
    const [service, closeService] = yield* closable(TableDataService.fromProviders(() => open))
    expect(yield* Effect.flip(service.getTableSchema("t"))).toBe(boom)
    const [, releaseFirst] = yield* closable(service.getTableLocationProvider("t"))
    yield* service.reset("t")
    const second = yield* Effect.scoped(service.getTableLocationProvider("t"))
    expect(closed).toEqual([1])
    yield* releaseFirst
    expect(closed).toEqual([1, 2])
    expect(yield* service.getTableLocationProvider("t")).toBe(second)
    yield* closeService
    expect(closed).toEqual([1, 2, 3])
  })

  test("holds blocks and partition values to the schema", function* () {
    const giving = (table, rows = 1) =>
      over({
        read: () => Effect.succeed([{ rows, bytes: 0, fetch: Effect.succeed(Effect.succeed(table.batches)) }])
      })
    for (const [hooks, reason] of [
      [giving(new Table({ x: vectorFromArray([0.5]) })), "InvalidData"],
      [giving(xs(1, 2)), "InvalidData"],
      [giving(xs(1, 2), 2), "InvalidData"],
      [
        { refresh: (controller) => controller.handleListing([{ key: "a", partitions: { day: 1 } }]) },
        "InvalidPartition"
      ]
    ]) {
      const table = yield* (yield* provide(["a"], hooks)).service.makeTable("t")
      expect(yield* Effect.flip(allX(table))).toMatchObject({ reason, location: "a" })
    }
  })
})

describe("composite", () => {
  test("unites its members in key order, and follows them all", function* () {
    const members = [yield* serve({ b: [2] }), yield* serve({ a: [1], c: [3] })]
    const service = yield* unite(members)
    expect(yield* allX(yield* service.makeTable("t"))).toEqual([1, 2, 3])
    const [seen, close] = yield* closable(followTable(yield* service.makeTable("t", live)))
    expect(yield* take(seen, 4)).toEqual(["a: 1", "b: 2", "c: 3", "caught up"])
    expect(yield* Effect.zipRight(members[0].add("d", 4), seen.take)).toBe("d: 4")
    expect(yield* Effect.zipRight(members[1].append("a", 5), seen.take)).toBe("a: 5")
    expect(yield* Effect.zipRight(members[1].remove("c"), seen.take)).toBe("c removed")
    yield* close
    expect(members.map(({ spy }) => spy.open)).toEqual([0, 0])
  })

  test("fails if the selector picks none or a stranger, and uses a single pick directly", function* () {
    const [one, other, stranger] = yield* Effect.replicateEffect(serve({}), 3)
    const picks = { t: [one.service], none: [], odd: [stranger.service] }
    const service = yield* unite([one, other], { select: (table) => picks[table] })
    expect(yield* service.getTableLocationProvider("t")).toBe(
      yield* one.service.getTableLocationProvider("t")
    )
    expect(other.spy.calls).toEqual([])
    expect(yield* reasonOf(service.makeTable("none"))).toBe("NotFound")
    expect(yield* reasonOf(service.makeTable("odd"))).toBe("InvalidArgument")
  })

  test("refreshes a member without subscriptions once, and subscribes to the rest", function* () {
    const keys = ["a"]
    const [fixed, moving] = [yield* provide(keys, { activate: undefined }), yield* serve({})]
    const seen = yield* followTable(yield* (yield* unite([fixed, moving])).makeTable("t", live))
    expect(yield* take(seen, 2)).toEqual(["a: 7", "caught up"])
    keys.push("b")
    expect(yield* Effect.zipRight(moving.add("c", 1), seen.take)).toBe("c: 1")
    const neither = yield* unite([fixed, yield* provide([], { activate: undefined })])
    const provider = yield* neither.getTableLocationProvider("t")
    expect(provider.supportsSubscriptions).toEqual(false)
    expect(yield* reasonOf(provider.subscribe)).toEqual("Unsupported")
  })

  test("takes the most permissive modes, but its set is never append-only", function* () {
    for (const [modes, expected] of [
      [
        ["static", "static"],
        ["static", "static"]
      ],
      [
        ["static", "appendOnly"],
        ["addOnly", "appendOnly"]
      ],
      [
        ["addRemove", "addOnly"],
        ["addRemove", "addRemove"]
      ]
    ]) {
      const members = yield* Effect.forEach(modes, (mode) =>
        provide([], { updateMode: mode, locationUpdateMode: mode })
      )
      const provider = yield* (yield* unite(members)).getTableLocationProvider("t")
      const [updateMode, locationUpdateMode] = expected
      expect(provider.updateMode).toBe(updateMode)
      expect(provider.locationUpdateMode).toBe(locationUpdateMode)
    }
  })

  test("fails streams, listings and lookups once two members hold one location", function* () {
    const members = [yield* serve({ a: [1] }), yield* serve({})]
    const service = yield* unite(members)
    const provider = yield* service.getTableLocationProvider("t")
    const changes = yield* follow((yield* provider.subscribe).updates)
    yield* members[1].add("a", 2)
    const { getTableLocations, snapshot, subscribe } = provider
    for (const attempt of [
      changes.take,
      getTableLocations,
      snapshot,
      subscribe,
      provider.getTableLocation("a"),
      rawOf(service, "a")
    ]) {
      expect(yield* Effect.flip(attempt)).toMatchObject({
        reason: "InvalidData",
        operation: "composite",
        location: "a"
      })
    }
  })

  test("lets a location move between members while a subscriber is behind", function* () {
    const members = [yield* provide([]), yield* provide([])]
    const [to, from] = members.map(({ provider }) => provider.controller)
    yield* from.handleListing([at("a")])
    const { updates } = yield* (yield* (yield* unite(members)).getTableLocationProvider("t")).subscribe
    yield* Effect.all([
      from.handleListing([at("a"), at("b")]),
      from.handleListing([]),
      to.handleListing([at("a"), at("b")])
    ])
    const changes = yield* follow(Stream.map(updates, describeChange))
    yield* Effect.all([settle, from.handleListing([at("last")])])
    expect(yield* take(changes, 2)).toEqual(["-a +a +b", "+last"])
  })

  test("fails with a member, and lets go of the others", function* () {
    const sound = yield* serve({ a: [1] })
    const broken = yield* serve({}, () => ({
      subscribeToTableLocations: () => Stream.unwrap(Effect.zipRight(settle, boom))
    }))
    const provider = yield* (yield* unite([sound, broken])).getTableLocationProvider("t")
    expect(yield* reasonOf(provider.subscribe)).toBe("Io")
    yield* until(() => sound.spy.open === 0)
  })

  test("refuses members whose schemas disagree, and allows nulls where any does", function* () {
    const schemaWith = (other) =>
      Effect.all([
        serve({}),
        serve({}, () => ({ tableSchema: () => Effect.succeed({ ...schema, ...other }) }))
      ]).pipe(
        Effect.flatMap((members) => unite(members)),
        Effect.flatMap((service) => service.getTableSchema("t"))
      )
    const columns = (...fields) => ({ columns: new Schema(fields) })
    for (const [other, column] of [
      [columns(new Field("x", new Float64())), "x"],
      [columns(new Field("x", new Int32()), new Field("y", new Int32())), "y"],
      [{ partitions: undefined }, undefined]
    ]) {
      expect(yield* Effect.flip(schemaWith(other))).toMatchObject({
        reason: "SchemaMismatch",
        table: "t",
        column
      })
    }
    expect((yield* schemaWith(columns(new Field("x", new Int32(), true)))).columns.fields[0].nullable).toBe(
      true
    )
  })
})

describe("filter", () => {
  const visible = ({ partitions }, table) => table === "t" && !partitions.day.startsWith("hidden")

  test("hides locations from tables, listings and lookups", function* () {
    const service = yield* TableDataService.filter((yield* serve({ a: [1], hidden: [2] })).service, visible)
    const provider = yield* service.getTableLocationProvider("t")
    expect(yield* allX(yield* service.makeTable("t"))).toEqual([1])
    expect(keysOf(yield* provider.getTableLocations)).toEqual(["a"])
    expect(yield* reasonOf(provider.getTableLocation("hidden"))).toBe("NotFound")
  })

  test("drops changes that it empties, and passes errors on", function* () {
    let activation
    const inner = yield* provide([], { activate: (_, it) => (activation = it).activationSuccessful })
    const provider = yield* (yield* TableDataService.filter(inner.service, visible)).getTableLocationProvider(
      "t"
    )
    const changes = yield* follow(Stream.map((yield* provider.subscribe).updates, describeChange))
    for (const keys of [["hidden"], ["a", "hidden too"], []])
      yield* inner.provider.controller.handleListing(keys.map(at))
    yield* activation.activationFailed(boom)
    expect(yield* take(changes, 2)).toEqual(["+a", "-a"])
    expect(yield* reasonOf(changes.take)).toBe("Io")
  })

  test("reports a predicate that throws", function* () {
    const service = yield* TableDataService.filter((yield* serve({ a: [1] })).service, () => JSON.parse("{"))
    const error = yield* Effect.flip((yield* service.makeTable("t")).size)
    expect(error).toMatchObject({ reason: "InvalidArgument", operation: "filter", table: "t", location: "a" })
  })
})

test("raw lookups and resets reach through a filter over a composite", function* () {
  const members = [yield* serve({ a: [1] }), yield* serve({ b: [2], c: [3] })]
  const service = yield* TableDataService.filter(yield* unite(members), ({ key }) => key !== "c")
  expect(yield* rawOf(service, "b")).toBe(yield* members[1].service.getTableLocationProvider("t"))
  expect(yield* rawOf(service, "c")).toEqual(null)
  expect(yield* rawOf(service, "unknown")).toEqual(null)
  for (const key of ["t", undefined]) yield* Effect.zipRight(service.reset(key), service.getTableSchema("t"))
  expect(members.map(({ spy }) => spy.count("tableSchema"))).toEqual([3, 3])
})
