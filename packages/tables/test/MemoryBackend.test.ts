import { expect } from "@effect/vitest"
import { Table, vectorFromArray } from "apache-arrow"
import { Effect } from "effect"
import { allX, ints, reasonOf, schema, serve, xs } from "./support/tables.js"
import { test } from "./support/time.js"

test("a table that is added later can be opened, and takes record batches", function* () {
  const { memory, service } = yield* serve({})
  expect(yield* reasonOf(service.makeTable("later"))).toBe("NotFound")
  yield* Effect.all([memory.addTable("later", { columns: schema.columns }), memory.addLocation("later", 1)])
  yield* memory.append("later", 1, xs(1, 2).batches[0])
  expect(yield* allX(yield* service.makeTable("later"))).toEqual([1, 2])
})

test("a change that does not fit is refused, and changes nothing", function* () {
  const { memory, service } = yield* serve({ a: [1] })
  for (const [change, reason] of [
    [memory.addTable("t", schema), "IllegalState"],
    [memory.addTable({}, schema), "InvalidArgument"],
    [memory.addLocation("t", "a", { day: "a" }), "IllegalState"],
    [memory.addLocation("t", {}, { day: "b" }), "InvalidArgument"],
    [memory.addLocation("t", "b", { day: 1 }), "InvalidPartition"],
    [memory.addLocation("unknown", "b"), "NotFound"],
    [memory.append("t", "b", xs(2)), "NotFound"],
    [memory.append("t", "a", new Table({ y: ints(2) })), "SchemaMismatch"],
    [memory.append("t", "a", new Table({ x: ints(2), y: ints(2) })), "SchemaMismatch"],
    [memory.append("t", "a", new Table({ x: vectorFromArray([0.5]) })), "SchemaMismatch"],
    [memory.removeLocation("t", "b"), "NotFound"],
    [memory.columnValues("t", "a", { column: "x", offset: 0, minRows: 2, maxRows: 2 }), "InvalidArgument"]
  ]) {
    expect(yield* reasonOf(change)).toBe(reason)
  }
  expect(yield* allX(yield* service.makeTable("t"))).toEqual([1])
})
