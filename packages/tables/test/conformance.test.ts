import { describe, expect, it } from "@effect/vitest"
import { Effect, Exit, Fiber, Stream, TestClock } from "effect"
import { MemoryBackend } from "millrace/tables"
import { BackendConformance } from "millrace/testing"
import { toArrow } from "./support/conformance.js"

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

const runWithClockTicking = (check, change) =>
  Effect.gen(function* () {
    const fiber = yield* Effect.fork(Effect.flatMap(memorySubject(change), check.run))
    while (!fiber.unsafePoll()) yield* TestClock.adjust("1 second")
    yield* Fiber.join(fiber)
  })

describe.each([
  ["the memory backend", () => ({})],
  ["polled", () => ({ subscribeToTableLocations: undefined, subscribeToTableLocationSize: undefined })]
])("%s", (_, change) => {
  for (const check of BackendConformance.checks)
    it.effect(check.name, () => runWithClockTicking(check, change))
})

it.effect.each([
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
])("a backend that breaks a rule fails its check: %s", ([name, change]) =>
  Effect.gen(function* () {
    const check = BackendConformance.checks.find((check) => check.name === name)
    const exit = yield* Effect.exit(runWithClockTicking(check, change))
    expect(Exit.isFailure(exit) && exit.cause.defect.name).toBe("AssertionError")
  })
)
