import { describe, expect } from "@effect/vitest"
import { Cause, Effect, Stream } from "effect"
import { MemoryBackend } from "millrace/tables"
import { BackendConformance } from "millrace/testing"
import { toArrow } from "./support/conformance.js"
import { polled } from "./support/tables.js"
import { test, ticking } from "./support/time.js"

const memorySubject = (change) =>
  Effect.gen(function* () {
    const memory = yield* MemoryBackend.make()
    yield* memory.addTable("t", BackendConformance.schema)
    const addEmpty = (part) => memory.addLocation("t", part, { part })
    return {
      backend: { ...memory, ...change(memory) },
      table: "t",
      addEmpty,
      append: (part, rows) =>
        Effect.zipRight(Effect.ignore(addEmpty(part)), memory.append("t", part, toArrow(rows))),
      remove: (part) => memory.removeLocation("t", part),
      options: { pollInterval: "1 second" }
    }
  })

const run = (check, change) => ticking(Effect.flatMap(memorySubject(change), check.run))

describe.each([
  ["the memory backend", () => ({})],
  ["polled", polled]
])("%s", (_, change) => {
  for (const check of BackendConformance.checks) {
    test(check.name, function* () {
      yield* run(check, change)
    })
  }
})

describe.each([
  [
    "any range of a location can be read, in any order",
    (memory) => ({
      columnValues: (t, key, request) => memory.columnValues(t, key, { ...request, offset: 0 })
    })
  ],
  [
    "a location keeps its key, id and version while rows are appended",
    (memory) => {
      let version = 0
      const withNewVersion = (location) => ({ ...location, version: String(version++) })
      return { tableLocations: (t) => Stream.map(memory.tableLocations(t), withNewVersion) }
    }
  ],
  [
    "a live table gives the present rows and then each new one once",
    (memory) => ({
      subscribeToTableLocationSize: (t, key) => Stream.take(memory.subscribeToTableLocationSize(t, key), 1)
    })
  ]
])("a backend that breaks a rule", (name, change) => {
  test(`fails the check that ${name}`, function* () {
    const check = BackendConformance.checks.find((check) => check.name === name)
    const cause = yield* Effect.cause(run(check, change))
    expect(Cause.squash(cause).name).toBe("AssertionError")
  })
})
