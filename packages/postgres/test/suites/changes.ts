import { KeyValueStore } from "@effect/platform"
import { expect } from "@effect/vitest"
import { Effect, Schema, Stream } from "effect"
import * as Support from "../support/tables.js"

const { collect, createFilled, deleteRows, endCursor, follow, followLines, idsOf, insert, open } = Support
const { createTable, resume, run } = Support

export const changes = (it) => {
  for (const [mode, options] of Support.modes) {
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
          yield* run(`ANALYZE ${name}`)
          const [removal, ...rest] = yield* resume(name, options, cursor)
          expect(removal).toEqual(expect.stringMatching(/^all (replaced|removed)$/))
          expect(rest).toEqual(["all + 1,2,3", "caught up"])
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

    it.scoped(`${mode}: no change to the rows before a cursor shifts it or replays them`, () =>
      Effect.gen(function* () {
        const name = yield* createFilled(..."aaaaaaaaaa")
        const cursor = yield* endCursor(name, options)
        yield* insert(name, "a", "a")
        for (const changes of [
          [`DELETE FROM ${name} WHERE id = 1`],
          [`DELETE FROM ${name} WHERE id IN (5, 10)`],
          [`UPDATE ${name} SET part = 'b'`, `VACUUM FULL ${name}`],
          [`UPDATE ${name} SET part = 'c'`],
          [`ALTER TABLE ${name} ALTER id TYPE bigint`],
          [`ALTER TABLE ${name} ADD extra float8 DEFAULT random()`],
          [`CLUSTER ${name} USING ${name}_id_key`]
        ]) {
          for (const change of changes) yield* run(change)
          expect(yield* resume(name, options, cursor), changes.join("; ")).toEqual([
            "all + 11,12",
            "caught up"
          ])
        }
        yield* run(`ALTER TABLE ${name} ALTER id TYPE text`)
        expect((yield* Effect.flip(resume(name, options, cursor))).reason).toBe("InvalidCheckpoint")
      })
    )

    it.scoped(`${mode}: after a table is renamed, movedFrom lets its cursors and consumers go on`, () =>
      Effect.gen(function* () {
        const name = yield* createFilled("a", "a")
        const cursor = yield* endCursor(name, options)
        const consume = (table, more) => Support.consume(table, { ...options, ...more }, { name: "ledger" })
        expect(yield* consume(name)).toEqual([1, 2])
        const renamed = `${name}_renamed`
        yield* run(`ALTER TABLE ${name} RENAME TO ${renamed}`)
        yield* insert(renamed, "a")

        const refusal = yield* Effect.flip(resume(renamed, options, cursor))
        expect(refusal.reason).toBe("InvalidCheckpoint")
        const movedFrom = JSON.parse(/belongs to the table (".*"); .*movedFrom/.exec(refusal.description)[1])
        expect(movedFrom).toBe(`"public"."${name}" ordered by ${options.singleWriter ? "" : '"tx", '}"id"`)
        expect(yield* resume(renamed, { ...options, movedFrom }, cursor)).toEqual(["all + 3", "caught up"])
        expect(yield* consume(renamed, { movedFrom })).toEqual([3])
        yield* insert(renamed, "a")
        expect(yield* consume(renamed), "the checkpoint now has the new name").toEqual([4])
      }).pipe(Effect.provide(KeyValueStore.layerMemory))
    )

    for (const partitionBy of [[], ["part"]]) {
      it.scoped(
        `${mode}: an outbox with ${partitionBy.length} partition columns may be emptied and vacuumed`,
        () =>
          Effect.gen(function* () {
            const name = yield* createFilled("a", "a")
            const layout = { ...options, partitionBy }
            const from = yield* endCursor(name, layout)
            const spy = Support.makeSpy()
            const table = yield* spy.provide(open(name, { ...layout, refreshing: true }))
            const take = yield* follow(idsOf(table))
            expect(yield* take(2)).toEqual([1, 2])
            const rest = Effect.flatMap(open(name, layout), (table) => collect(idsOf(table, { from })))
            for (const id of [3, 4]) {
              yield* deleteRows(name, "true")
              if (id === 4) yield* run(`VACUUM FULL ${name}`)
              yield* spy.waitForPolls
              expect(yield* table.size).toEqual(0)
              expect(yield* rest).toEqual([])
              yield* insert(name, "a")
              expect(yield* take(1)).toEqual([id])
              expect(yield* rest).toEqual([id])
            }
          })
      )
    }

    it.scoped(`${mode}: partitions come and go, but one that brings older rows is refused`, () =>
      Effect.gen(function* () {
        const name = `ranges_${mode.replace(" ", "_")}`
        yield* run(`
          CREATE TABLE ${name} (id int PRIMARY KEY, tx xid8 NOT NULL DEFAULT pg_current_xact_id()) PARTITION BY RANGE (id);
          CREATE TABLE ${name}_0 (LIKE ${name} INCLUDING ALL); INSERT INTO ${name}_0 VALUES (1);
          CREATE TABLE ${name}_1 PARTITION OF ${name} FOR VALUES FROM (10) TO (20)`)
        yield* run(`INSERT INTO ${name} VALUES (10)`)
        const take = yield* followLines(name, options)
        yield* take(2)
        yield* run(`CREATE TABLE ${name}_2 PARTITION OF ${name} DEFAULT; INSERT INTO ${name} VALUES (20)`)
        expect(yield* take(1)).toEqual(["all + 20"])
        const cursor = yield* endCursor(name, options)
        yield* run(`UPDATE ${name} SET id = id; DROP TABLE ${name}_1; INSERT INTO ${name} VALUES (21)`)
        expect(yield* take(1)).toEqual(["all + 21"])

        yield* run(`ALTER TABLE ${name} ATTACH PARTITION ${name}_0 FOR VALUES FROM (0) TO (10)`)
        const accept = `partition ${name}_0`
        const refusal = {
          reason: "InvalidCheckpoint",
          message: expect.stringContaining(`accept: "${accept}"`)
        }
        expect(yield* Effect.flip(take(1))).toMatchObject(refusal)
        expect(yield* Effect.flip(resume(name, options, cursor))).toMatchObject(refusal)
        expect(yield* resume(name, { ...options, accept }, cursor)).toEqual(["all + 21", "caught up"])
      })
    )
  }

  it.scoped("a static table whose size was asked for fails rather than give other rows", () =>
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

  it.scoped("a partition that is emptied or truncated is removed, and may come back", () =>
    Effect.gen(function* () {
      const name = yield* createFilled("a", "a", "b")
      const options = { ...Support.singleWriter, partitionBy: "part" }
      const cursor = yield* endCursor(name, options)
      const take = yield* followLines(name, options)
      yield* take(3)
      yield* deleteRows(name, "id IN (2, 3)")
      expect(yield* take(1)).toEqual(['part="b" removed'])
      expect(yield* resume(name, options, cursor)).toEqual(['part="b" removed', "caught up"])
      yield* run(`TRUNCATE ${name} RESTART IDENTITY`)
      expect(yield* take(1)).toEqual(['part="a" removed'])
      yield* insert(name, "a", "b")
      expect((yield* take(2)).sort()).toEqual(['part="a" + 1', 'part="b" + 2'])
    })
  )

  it.scoped("a partition that goes before its rows are read fails `rows`", () =>
    Effect.gen(function* () {
      const name = yield* createFilled("a", "b")
      const opening = open(name, { partitionBy: "part" })
      const [{ cursor: from }] = yield* collect((yield* opening).updates())
      yield* deleteRows(name, "part = 'b'")
      expect((yield* Effect.flip(collect(idsOf(yield* opening, { from })))).reason).toBe("LocationRemoved")
    })
  )

  it.scoped("a cursor of format 1 goes on only if its count can be trusted", () =>
    Effect.gen(function* () {
      const name = yield* createTable()
      yield* run(`INSERT INTO ${name} (tx) SELECT '10' FROM generate_series(1, 4)`)
      const counted = (rows, digest) => Support.countedCursor(name, rows, digest)
      const refusal = (from) => Effect.map(Effect.flip(resume(name, {}, from)), ({ message }) => message)
      expect(yield* resume(name, {}, counted(2))).toEqual(["all + 3,4", "caught up"])
      expect(yield* refusal(counted(5))).toMatch(/^InvalidCheckpoint: .*format 1.*fewer/)
      expect(yield* refusal(counted(2, "0123456789abcdef"))).toMatch(/^InvalidCheckpoint: .*first row/)
      const [{ cursor: migrated }] = yield* collect((yield* open(name)).updates({ from: counted(4) }))

      yield* deleteRows(name, "id = 3")
      const flushed = run(`SELECT FROM pg_stat_user_tables WHERE relname = '${name}' AND n_tup_del > 0`)
      yield* Effect.repeat(flushed, { until: (rows) => rows.length > 0 })
      expect(yield* refusal(counted(2))).toMatch(/^InvalidCheckpoint: .*deleted.*accept: "row counts"/)
      expect(yield* resume(name, { accept: "row counts" }, counted(2))).toEqual(["all + 4", "caught up"])
      yield* insert(name, "a")
      expect(yield* resume(name, {}, migrated)).toEqual(["all + 5", "caught up"])
    })
  )

  it.scoped("a change to what a key or a partition means fails a follower and a cursor", () =>
    Effect.gen(function* () {
      yield* run("CREATE TYPE sides AS ENUM ('a'); CREATE TYPE grades AS ENUM ('a')")
      const [byKey, byPartition] = [{ orderBy: ["x", "id"] }, { partitionBy: "x" }]
      for (const [options, type, value, change, why] of [
        [byPartition, "int", "1", "text", "partitioned by (text)"],
        [byPartition, "numeric(5, 1)", "1", "numeric(6, 2)", "scale 2"],
        [byPartition, "date", "2020-01-01", "timestamp", "partitioned by (timestamp)"],
        [byPartition, "sides", "a", undefined, "renamed"],
        [byKey, "grades", "a", undefined, "renamed"],
        [byKey, "text", "a", 'text COLLATE "POSIX"', "collate POSIX"],
        [byKey, "timestamp", "2020-01-01 00:00:02.7", "timestamp(0)", "rounded"],
        [byKey, "numeric(5, 2)", "1.26", "numeric(5, 1)", "rounded"]
      ]) {
        const name = yield* createTable(`x ${type} NOT NULL DEFAULT '${value}'`)
        yield* run(`INSERT INTO ${name} DEFAULT VALUES`)
        const cursor = yield* endCursor(name, options)
        const take = yield* followLines(name, options)
        yield* take(2)
        yield* run(
          change ? `ALTER TABLE ${name} ALTER x TYPE ${change}` : `ALTER TYPE ${type} RENAME VALUE 'a' TO 'b'`
        )
        expect((yield* Effect.flip(take(1))).message).toMatch(/^SchemaMismatch: .*(\bx\b|enum grades)/)
        const { reason, description } = yield* Effect.flip(resume(name, options, cursor))
        expect(reason).toEqual("InvalidCheckpoint")
        expect(description).toEqual(expect.stringContaining(why))
      }
    })
  )

  it.scoped("a cursor outlasts more digits in its key, and changes to other values of an enum", () =>
    Effect.gen(function* () {
      yield* run("CREATE TYPE tiers AS ENUM ('a', 'b')")
      const name = yield* createTable("x timestamp(0) NOT NULL DEFAULT now(), part tiers DEFAULT 'a'")
      const options = { orderBy: ["x", "id"], partitionBy: "part" }
      yield* run(`INSERT INTO ${name} DEFAULT VALUES`)
      const cursor = yield* endCursor(name, options)
      yield* run(`ALTER TYPE tiers RENAME VALUE 'b' TO 'c'; ALTER TYPE tiers ADD VALUE 'd'`)
      yield* run(`ALTER TABLE ${name} ALTER x TYPE timestamp; INSERT INTO ${name} DEFAULT VALUES`)
      expect(yield* resume(name, options, cursor)).toEqual(['part="a" + 2', "caught up"])
    })
  )

  it.scoped("a key or a partition that cannot be read names a remedy that works", () =>
    Effect.gen(function* () {
      const name = yield* createTable("price money NOT NULL DEFAULT 1, day date DEFAULT 'infinity'")
      yield* run(`INSERT INTO ${name} DEFAULT VALUES`)
      const refusal = (options) => Effect.map(Effect.flip(Support.readIds(name, options)), (it) => it.message)
      expect(yield* refusal({ orderBy: ["price", "id"] })).toContain("`orderBy`; choose another column")
      expect(yield* refusal({ partitionBy: "day", asText: "price" })).toContain(
        "from `partitionBy` to `asText`"
      )
      expect(yield* Support.readIds(name, { asText: ["price", "day"] })).toEqual([1])
    })
  )

  it.scoped("a consumer that skips replacements is given all the new rows", () =>
    Effect.gen(function* () {
      const name = yield* createFilled("a", "a")
      expect(yield* Support.consume(name)).toEqual([1, 2])
      yield* run(`TRUNCATE ${name}; INSERT INTO ${name} (id) VALUES (1), (2), (3)`)
      expect(yield* Support.consume(name, {}, { onReplaced: "skip" })).toEqual([1, 2, 3])
    }).pipe(Effect.provide(KeyValueStore.layerMemory))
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
