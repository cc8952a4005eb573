import { Int32, Table, Utf8, vectorFromArray } from "apache-arrow"
import { Effect, Option, Queue, Schedule, Stream } from "effect"
import { ChannelKeyValueStore, Checkpoint, Dataset, DatasetWriter, LocalChannels } from "millrace"
import * as assert from "node:assert/strict"
import * as fs from "node:fs"
import { join } from "node:path"
import { arrowStream, schema } from "../support/arrow.js"
import { randomFrom } from "../support/seeds.js"

export const maxOpenFiles = 8

const rowsPerWrite = 2000
const writesPerPartition = 4

const options = { schema, partitions: { part: new Utf8() }, refreshing: true, pollInterval: "2 seconds" }

/** The rows that one follower has had of one writer, whose rows count up from 0. It keeps only those that came early. */
class Ledger {
  next = 0
  early = new Set()

  record(x) {
    assert.ok(x >= this.next && !this.early.has(x), `row ${x} came twice`)
    this.early.add(x)
    while (this.early.delete(this.next)) this.next++
  }
}

/** Each gives `write`, and `flush` for the end of a partition. */
const parquetWriter = (root, beat) =>
  Effect.map(DatasetWriter.make(root, { partitionBy: ["part"], maxFileAge: 1.5 * beat }), (writer) => ({
    flush: writer.flush,
    write: (part, x) => {
      const columns = {
        part: vectorFromArray(Array(x.length).fill(part), new Utf8()),
        x: vectorFromArray(x, new Int32())
      }
      return writer.write(new Table(columns).batches[0])
    }
  }))

const streamAppender = (root) =>
  Effect.sync(() => {
    const headerLength = arrowStream([[0]]).length * 2 - arrowStream([[0], [0]]).length
    const write = (part, x) => {
      const path = join(root, `part=${part}`, "tail.arrows")
      const isNew = fs.mkdirSync(join(path, ".."), { recursive: true }) !== undefined
      fs.appendFileSync(path, arrowStream([x]).subarray(isNew ? 0 : headerLength))
    }
    return { flush: Effect.void, write: (part, x) => Effect.sync(() => write(part, x)) }
  })

const writers = [parquetWriter, parquetWriter, streamAppender]

/** Fills one partition after another until `deadline`, and hands each to retention. Gives its count of rows. */
const produce = Effect.fnUntraced(function* (root, writer, finished, { beat, deadline }) {
  const { write, flush } = yield* writers[writer](root, beat)
  let rows = 0
  while (Date.now() < deadline) {
    const part = `${writer}-${rows}`
    for (let count = 0; count < writesPerPartition; count++) {
      yield* write(
        part,
        Array.from({ length: rowsPerWrite }, () => rows++)
      )
      yield* Effect.sleep(beat)
    }
    yield* Effect.zipRight(flush, finished.offer({ part, writer, end: rows }))
  }
  return rows
}, Effect.scoped)

const record = (ledgers, update) =>
  Effect.sync(() => {
    if (update._tag === "Removed")
      assert.ok(!update.unread && !update.replaced, `${update.location} was lost`)
    if (update._tag !== "Added") return
    const ledger = ledgers[parseInt(update.partitions.part)]
    for (const x of update.batch.getChild("x").toArray()) ledger.record(x)
  })

/** One visit of a follower that keeps nothing but its checkpoint. */
const visit = Effect.fnUntraced(function* (name, open, ledgers) {
  const checkpoint = yield* Checkpoint.make(name)
  const from = Option.getOrUndefined(yield* checkpoint.load)
  // As in a transaction, so that each row counts exactly once.
  yield* Stream.runForEach((yield* open).updates({ from }), (update) =>
    Effect.uninterruptible(Effect.zipRight(record(ledgers, update), checkpoint.commit(update.cursor)))
  )
}, Effect.scoped)

/**
 * Writers, followers that come and go, and retention, for about `millis`. Retention deletes a partition once every
 * follower has had its rows, so it ends only if none was lost. A writer pauses for `beat` milliseconds
 * between batches, and `beside` runs meanwhile.
 */
export const soak = ({ directory, millis, beat, seed, beside = Effect.void }) =>
  Effect.gen(function* () {
    const root = join(directory, "data")
    fs.mkdirSync(root)
    const random = randomFrom(seed)
    const counts = { visits: 0, partitions: 0 }
    const open = Dataset.open(root, options)
    const shared = Effect.succeed(yield* open)
    const finished = yield* Queue.unbounded()

    const comeAndGo = (name, table) => (ledgers) =>
      Effect.gen(function* () {
        counts.visits++
        yield* Effect.timeoutOption(visit(name, table, ledgers), random() * 6 * beat)
        yield* Effect.sleep(random() * 3 * beat)
      }).pipe(Effect.forever)
    const stay = (ledgers) =>
      Effect.flatMap(shared, (table) => Stream.runForEach(table.updates(), (it) => record(ledgers, it)))
    const followers = [stay, comeAndGo("a", shared), comeAndGo("b", shared), comeAndGo("alone", open)]
    const ledgers = followers.map(() => writers.map(() => new Ledger()))

    const retire = Effect.fnUntraced(function* ({ part, writer, end }) {
      const isRead = Effect.sync(() => ledgers.every((follower) => follower[writer].next >= end))
      yield* Effect.repeat(isRead, { until: (yes) => yes, schedule: Schedule.spaced(50) }).pipe(
        Effect.timeoutFail({
          duration: "40 seconds",
          onTimeout: () => new Error(`rows of part=${part} were lost`)
        })
      )
      fs.rmSync(join(root, `part=${part}`), { recursive: true })
      counts.partitions++
    })

    const deadline = Date.now() + millis
    const writing = Effect.zipLeft(
      Effect.forEach(writers, (_, writer) => produce(root, writer, finished, { beat, deadline }), {
        concurrency: 3
      }),
      finished.offer("end")
    )
    const retention = Stream.fromQueue(finished).pipe(
      Stream.takeWhile((it) => it !== "end"),
      Stream.runForEach(retire)
    )
    const following = Effect.forEach(followers, (run, index) => run(ledgers[index]), { concurrency: 4 })
    const [written] = yield* Effect.all([writing, retention, beside], { concurrency: 3 }).pipe(
      Effect.raceFirst(following)
    )

    for (const follower of ledgers) {
      assert.deepEqual(
        follower.map(({ next, early }) => [next, early.size]),
        written.map((rows) => [rows, 0])
      )
    }
    return { rows: written.reduce((sum, rows) => sum + rows), followers: followers.length, ...counts }
  }).pipe(
    Effect.scoped,
    Effect.provide(ChannelKeyValueStore.layer(join(directory, "checkpoints"))),
    Effect.provide(LocalChannels.layer({ maxOpenFiles }))
  )
