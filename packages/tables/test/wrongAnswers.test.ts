import { describe, expect } from "@effect/vitest"
import { Field, Int32, Schema, Table, vectorFromArray } from "apache-arrow"
import { Effect, Stream } from "effect"
import { TableDataException } from "millrace/tables"
import { boom, followTable, ints, live, polled, schema, serve, take, xs } from "./support/tables.js"
import { advance, test, ticking, until } from "./support/time.js"

const listing = (location) => () => Stream.make(location)
const changes = (location) => () => Stream.make({ added: [location] })
const answer = (value) => () => Effect.succeed(value)
const segment = (table, place) =>
  answer([
    { offset: 0, rows: 2, bytes: 8, fetch: Effect.succeed(Effect.succeed(table.batches[0])), ...place }
  ])
const lateThen = (first, rest) => () =>
  Stream.concat(Stream.make(first), Stream.unwrap(Effect.delay(Effect.succeed(rest), 1000)))

const a = { key: "a", partitions: { day: "a" } }
const x = schema.columns.fields[0]

/** Reading the table "t", whose location "a" has two rows, fails as `expected` says and leaves nothing open. */
const refuses = (what, operation, replacement, expected, others) =>
  test(`${operation}: ${what}`, function* () {
    const change = () => ({ tableLocations: listing(a), ...others, [operation]: replacement })
    const { service, spy } = yield* serve({ a: [1, 2] }, change, { pageSize: 4 })
    const opening = service.makeTable("t", {
      refreshing: operation.startsWith("subscribe") || others !== undefined
    })
    const error = yield* ticking(
      Effect.flip(Effect.flatMap(opening, (table) => Stream.runDrain(table.batches()))),
      "1 minute"
    )
    expect(error).toBeInstanceOf(TableDataException)
    expect(error).toMatchObject({ operation, table: "t", ...expected })
    expect(error.message).toContain(`(${operation}, table "t"${expected.location ? `, location "a"` : ""}`)
    yield* until(() => spy.open === 0)
  })

describe("a backend that breaks", () => {
  const cause = new Error("broken")
  const throwing = () => {
    throw cause
  }
  for (const [operation, kind, place] of [
    ["tableSchema", Effect],
    ["tableLocations", Stream],
    ["tableLocationSize", Effect, { location: "a" }],
    ["columnValues", Effect, { location: "a", column: "x" }],
    ["readColumns", Effect, { location: "a" }],
    ["subscribeToTableLocations", Stream],
    ["subscribeToTableLocationSize", Stream, { location: "a" }]
  ]) {
    const failed = { reason: "BackendFailed", ...place }
    refuses("fails", operation, () => kind.fail(cause), { ...failed, cause })
    refuses("throws", operation, throwing, { ...failed, cause })
    refuses("interrupts itself", operation, () => Effect.interrupt, { ...failed, interrupted: true })
    refuses("never answers", operation, () => kind.never, { ...place, reason: "Timeout" })
  }
  refuses("never answers a poll", "tableLocations", () => Stream.never, { reason: "Timeout" }, polled())
  refuses(
    "never answers a poll",
    "tableLocationSize",
    () => Effect.never,
    { reason: "Timeout", location: "a" },
    polled()
  )
  refuses("never gives a segment", "readColumns", segment(xs(), { fetch: Effect.never }), {
    reason: "Timeout",
    location: "a"
  })
  refuses("stalls part way", "tableLocations", () => Stream.concat(Stream.make(a), Stream.never), {
    reason: "Timeout"
  })

  test("keeps the reason of its own TableDataException, which gains the keys", function* () {
    const { service } = yield* serve({ a: [1] }, () => ({ columnValues: () => boom }))
    const error = yield* Effect.flip(Stream.runDrain((yield* service.makeTable("t")).batches()))
    expect(error).toMatchObject({ reason: "Io", table: "t", location: "a", column: "x", interrupted: false })
  })
})

describe("a wrong answer", () => {
  const mismatch = (column) => ({ reason: "SchemaMismatch", column })
  refuses(
    "two columns of one name",
    "tableSchema",
    answer({ columns: new Schema([x, x.clone()]) }),
    mismatch("x")
  )
  const intDay = new Schema([new Field("day", new Int32())])
  refuses(
    "a partition with two types",
    "tableSchema",
    answer({ ...schema, columns: intDay }),
    mismatch("day")
  )
  refuses("no schema", "tableSchema", answer({}), { reason: "BackendFailed" })

  for (const [operation, giving] of [
    ["tableLocations", listing],
    ["subscribeToTableLocations", changes]
  ]) {
    refuses("a key without equality", operation, giving({ ...a, key: {} }), { reason: "InvalidData" })
    refuses("no location", operation, giving(null), { reason: "InvalidData" })
    for (const [what, partitions, column] of [
      ["a partition value of another type", { day: 1 }, "day"],
      ["no partition value", undefined, "day"],
      ["an unknown partition", { day: "a", hour: 1 }, "hour"]
    ]) {
      refuses(what, operation, giving({ key: "a", partitions }), {
        reason: "InvalidPartition",
        location: "a",
        column
      })
    }
  }

  const invalid = { reason: "InvalidData", location: "a" }
  for (const size of [-1, 1.5, NaN, 2n, undefined]) {
    refuses(`the size ${size}`, "tableLocationSize", answer(size), invalid)
    refuses(`the size ${size}`, "subscribeToTableLocationSize", () => Stream.make(size), invalid)
  }
  refuses("a listed size of -1", "tableLocations", listing({ ...a, size: Effect.succeed(-1) }), invalid)

  const inColumn = { ...invalid, column: "x" }
  refuses("another type", "columnValues", answer(vectorFromArray([1.5, 2.5])), inColumn)
  refuses("too few rows", "columnValues", answer(ints(1)), inColumn)
  refuses("too many rows", "columnValues", answer(ints(1, 2, 3, 4, 5)), inColumn)
  refuses("an array", "columnValues", answer([1, 2]), inColumn)
  refuses("another type", "readColumns", segment(new Table({ x: vectorFromArray([1.5, 2.5]) })), inColumn)
  refuses("another column", "readColumns", segment(new Table({ y: ints(1, 2) })), inColumn)
  refuses("a batch of another length", "readColumns", segment(xs(1, 2, 3)), invalid)
  refuses("a gap", "readColumns", segment(xs(1, 2), { offset: 1 }), invalid)
  refuses("no segments", "readColumns", answer([]), invalid)
})

describe("a subscription", () => {
  for (const [operation, first, place] of [
    ["subscribeToTableLocations", { added: [a] }],
    ["subscribeToTableLocationSize", 2, { location: "a" }]
  ]) {
    refuses("ends before the present state", operation, () => Stream.empty, {
      reason: "InvalidData",
      ...place
    })
    refuses("fails later", operation, lateThen(first, Stream.fail("lost")), {
      reason: "BackendFailed",
      ...place
    })
  }
  const wrongLater = lateThen({ added: [a] }, Stream.make({ added: [{ key: "b", partitions: { day: 1 } }] }))
  refuses("gives a bad location later", "subscribeToTableLocations", wrongLater, {
    reason: "InvalidPartition",
    column: "day"
  })
  const negativeLater = lateThen(2, Stream.make(-1))
  refuses("gives a bad size later", "subscribeToTableLocationSize", negativeLater, {
    reason: "InvalidData",
    location: "a"
  })

  test("that ends after the present state means that this part no longer changes", function* () {
    const { service, append } = yield* serve({ a: [1], b: [2] }, (memory) => ({
      subscribeToTableLocations: (t) => Stream.take(memory.subscribeToTableLocations(t), 1),
      subscribeToTableLocationSize: (t, key) =>
        key === "a" ? Stream.make(1) : memory.subscribeToTableLocationSize(t, key)
    }))
    const seen = yield* followTable(yield* service.makeTable("t", live))
    yield* Effect.all([take(seen, 3), advance("1 hour"), append("b", 3)])
    expect(yield* seen.take).toBe("b: 3")
  })
})
