import { expect } from "@effect/vitest"
import { Effect, Schema, Stream } from "effect"
import * as Support from "../support/tables.js"

const { collect, createTable, follow, followLines, idsOf, insert, linesOf, open, run } = Support

/** Statistics otherwise reach other sessions only after a second or more. */
const deleteRows = (name, condition) =>
  run(`DELETE FROM ${name} WHERE ${condition}; SELECT pg_stat_force_next_flush()`)

const createFilled = (...parts) => Effect.tap(createTable(), (name) => insert(name, ...parts))

const endCursor = (name, options) =>
  Effect.flatMap(open(name, options), (table) =>
    Effect.map(collect(table.updates()), (all) => all.at(-1).cursor)
  )

const resume = (name, options, from) =>
  Effect.flatMap(open(name, options), (table) => collect(linesOf(table, { from })))

export const changes = (it) => {
  for (const [mode, options] of Object.entries({ "many writers": {}, "one writer": Support.singleWriter })) {
    const emptyings = {
      TRUNCATE: (name) => `TRUNCATE ${name} RESTART IDENTITY`,
      "DROP and CREATE": (name) => `
        CREATE TABLE fresh (LIKE ${name} INCLUDING INDEXES); ALTER TABLE fresh ALTER tx SET DEFAULT pg_current_xact_id();
        DROP TABLE ${name}; ALTER TABLE fresh RENAME TO ${name}`
    }
    for (const [how, empty] of Object.entries(emptyings)) {
      it.scoped(`${mode}: ${how} replaces the rows, even if the same ids come again`, () =>
        Effect.gen(function* () {
          const name = yield* createFilled("a", "a")
          const cursor = yield* endCursor(name, options)
          const take = yield* followLines(name, options)
          expect(yield* take(2)).toEqual(["all + 1,2", "caught up"])
          yield* run(`${empty(name)}; INSERT INTO ${name} (id) VALUES (1), (2), (3)`)
          expect(yield* take(2)).toEqual(["all replaced", "all + 1,2,3"])
          expect(yield* resume(name, options, cursor)).toEqual(["all replaced", "all + 1,2,3", "caught up"])
          yield* run(`TRUNCATE ${name}`)
          expect(yield* take(1)).toEqual(["all removed"])
          yield* run(`INSERT INTO ${name} (id) VALUES (1)`)
          expect(yield* take(1)).toEqual(["all + 1"])
        })
      )
    }

    it.scoped(`${mode}: maintenance, a new column and an UPDATE disturb no follower or cursor`, () =>
      Effect.gen(function* () {
        const name = yield* createFilled("a", "a")
        const cursor = yield* endCursor(name, options)
        const take = yield* followLines(name, options)
        yield* take(2)
        yield* run(`VACUUM (FULL, FREEZE) ${name}`)
        yield* run(`ALTER TABLE ${name} ADD extra point; UPDATE ${name} SET part = 'b' WHERE id = 2`)
        yield* insert(name, "a")
        expect(yield* take(1)).toEqual(["all + 3"])
        expect(yield* resume(name, { ...options, columns: ["id"] }, cursor)).toEqual(["all + 3", "caught up"])
      })
    )
  }

  it.scoped("a static table fails rather than shift past rows that went after its cut", () =>
    Effect.gen(function* () {
      for (const change of [
        (name) => `DELETE FROM ${name} WHERE id = 2`,
        (name) => `UPDATE ${name} SET part = 'b' WHERE id = 2`,
        (name) => `INSERT INTO ${name} (id, part) VALUES (0, 'a')`,
        (name) => `TRUNCATE ${name}`
      ]) {
        const name = yield* createFilled("a", "a", "a")
        const table = yield* open(name, { ...Support.singleWriter, partitionBy: "part" })
        expect(yield* table.size).toBe(3)
        yield* insert(name, "a")
        yield* run(change(name))
        expect(yield* Effect.flip(collect(idsOf(table)))).toMatchObject({
          reason: "InvalidatedRegion",
          location: 'part="a"'
        })
      }
    })
  )

  it.scoped("a DELETE replaces only its own partition of a live table", () =>
    Effect.gen(function* () {
      const name = yield* createFilled("a", "a", "a", "b")
      const table = yield* open(name, { refreshing: true, partitionBy: "part" })
      const [takeLines, takeIds] = [yield* follow(linesOf(table)), yield* follow(idsOf(table))]
      yield* Effect.zip(takeLines(3), takeIds(4))
      yield* deleteRows(name, "id = 2")
      expect(yield* takeLines(2)).toEqual(['part="a" replaced', 'part="a" + 1,3'])
      expect((yield* Effect.flip(takeIds(1))).reason).toBe("LocationReplaced")
      yield* insert(name, "b")
      expect(yield* takeLines(1)).toEqual(['part="b" + 5'])
    })
  )

  it.scoped("a read that misses rows has a live table counted again", () =>
    Effect.gen(function* () {
      const name = yield* createFilled("a", "a", "a")
      const table = yield* open(name, { refreshing: true, partitionBy: "part", pollInterval: "1 hour" })
      const early = yield* follow(linesOf(table))
      yield* early(2)
      yield* run(`UPDATE ${name} SET part = 'b' WHERE id = 2`)
      expect(yield* (yield* follow(idsOf(table)))(3)).toEqual([1, 3, 2])
      expect(yield* early(3)).toEqual(['part="a" replaced', 'part="a" + 1,3', 'part="b" + 2'])
    })
  )

  it.scoped("a resumed stream notices that the oldest rows went, and opening warns of any DELETE", () =>
    Effect.gen(function* () {
      const name = yield* createFilled("a", "a")
      const cursor = yield* endCursor(name)
      yield* insert(name, "a", "a")
      yield* deleteRows(name, "id = 1")
      expect(yield* resume(name, {}, cursor)).toEqual(["all replaced", "all + 2,3,4", "caught up"])
      const logs = Support.captureLogs()
      yield* Effect.repeat(logs.provide(open(name)), { until: () => logs.lines.length > 0 })
      expect(logs.lines).toEqual([expect.stringContaining("have been deleted")])
    })
  )

  it.scoped("a dropped table or an altered column is a clear failure", () =>
    Effect.gen(function* () {
      for (const [change, expected] of [
        [(name) => `DROP TABLE ${name}`, { reason: "NotFound" }],
        [(name) => `ALTER TABLE ${name} DROP part`, { reason: "SchemaMismatch" }],
        [
          (name) => `ALTER TABLE ${name} ALTER part TYPE int USING 1`,
          { reason: "SchemaMismatch", column: "part" }
        ]
      ]) {
        const name = yield* createFilled("a")
        const table = yield* open(name)
        yield* table.size
        const take = yield* followLines(name)
        yield* take(2)
        yield* run(change(name))
        expect(yield* Effect.flip(take(1))).toMatchObject(expected)
        expect(yield* Effect.flip(Stream.runDrain(table.rows(Schema.Unknown)))).toMatchObject(expected)
      }
    })
  )
}
