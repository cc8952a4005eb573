import { expect, it } from "@effect/vitest"
import { Effect, Fiber, Schedule } from "effect"
import { makeDeployment, until } from "./support/deployment.js"
import { deltaFeed, postgresFeed, s3Feed, textFeed } from "./support/feeds.js"

/** Freezes a runner at a moment when it has written rows that it has not committed. */
const freezeInTransaction = Effect.fnUntraced(function* ({ count, addFiles }, runner) {
  const open = `SELECT count(*) FROM pg_stat_activity WHERE application_name = '${runner.port}'
    AND state = 'idle in transaction' AND query LIKE 'INSERT INTO keys%'`
  const isOpen = Effect.map(count(open), (sessions) => sessions > 0)
  while (true) {
    yield* Effect.zipRight(addFiles(10), Effect.timeoutOption(until(isOpen), 1000))
    yield* Effect.zipRight(runner.signal("SIGSTOP"), Effect.sleep(100))
    if (yield* isOpen) return
    yield* runner.signal("SIGCONT")
  }
})

const story = Effect.gen(function* () {
  const deployment = yield* makeDeployment(textFeed, s3Feed, deltaFeed, postgresFeed)
  const { addFiles, caughtUp, count, settled, sql } = deployment
  const runners = []
  const start = (shares) =>
    Effect.tap(deployment.startRunner({ shares, concurrency: 3, waitMillis: 50 }), (r) => runners.push(r))
  const lastLines = () => runners.map(({ port, log }) => `${port}:\n${log.slice(-8).join("\n")}`).join("\n")

  /** After `event`, exactly the runners that it gives come to hold shares, and each of them stores rows. */
  const step = (name, event) =>
    Effect.gen(function* () {
      const alive = yield* event
      yield* settled(alive)
      const before = deployment.written()
      // A file for each part of each table.
      yield* Effect.zipRight(addFiles(24), caughtUp)
      const storing = `SELECT count(DISTINCT runner) FROM archive WHERE x >= ${before}`
      yield* until(Effect.map(count(storing), (n) => n >= alive.length))
    }).pipe(
      Effect.timeoutFail({
        duration: "3 minutes",
        onTimeout: () => new Error(`${name} hung\n${lastLines()}`)
      })
    )

  const producer = yield* Effect.fork(Effect.repeat(addFiles(1), Schedule.spaced(500)))
  const [a, b, c] = [yield* start(12), ...(yield* Effect.all([start(12), start(12)], { concurrency: 2 }))]
  yield* step("three runners", Effect.succeed([a, b, c]))
  yield* step(
    "kill -9",
    Effect.as(Effect.all([freezeInTransaction(deployment, a), a.signal("SIGKILL")]), [b, c])
  )
  const d = yield* start(24)
  yield* step("a runner with more shares", Effect.succeed([b, c, d]))
  yield* step("SIGSTOP", Effect.as(freezeInTransaction(deployment, b), [c, d]))
  yield* step("SIGCONT", Effect.as(b.signal("SIGCONT"), [b, c, d]))
  yield* step(
    "a short restart",
    Effect.as(Effect.all([addFiles(10), deployment.restartDatabase(0)]), [b, c, d])
  )
  yield* step(
    "a long restart",
    Effect.as(Effect.all([addFiles(10), deployment.restartDatabase(7000)]), [b, c, d])
  )
  yield* step("SIGTERM", Effect.as(Effect.all([addFiles(10), c.signal("SIGTERM"), c.exit]), [b, d]))
  yield* Effect.zipRight(Fiber.interrupt(producer), caughtUp)

  const repeated = yield* sql`
    SELECT kind, runners, min(x) AS least, max(x) AS most, count(*)::int AS rows
    FROM (SELECT kind, x, array_agg(runner) AS runners FROM archive GROUP BY kind, x HAVING count(*) > 1) AS twice
    GROUP BY kind, runners`
  expect(repeated, lastLines()).toEqual([])

  const rows = deployment.written()
  const stored = yield* sql`
    SELECT kind, count(*)::int AS rows, count(DISTINCT x)::int AS different, min(x) AS least, max(x) AS most
    FROM archive GROUP BY kind ORDER BY kind`
  const truth = { rows, different: rows, least: 0, most: rows - 1 }
  expect(stored).toEqual(["arrow", "delta", "postgres", "s3", "text"].map((kind) => ({ kind, ...truth })))
  expect(yield* c.exit).toBe(0)
})

it.scopedLive(
  "each row of each kind of table is stored once while runners join, die, freeze and leave, and the database restarts",
  () => story,
  15 * 60_000
)
