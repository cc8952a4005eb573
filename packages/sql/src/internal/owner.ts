/** A run owns a cursor by raising its epoch, and commits only while that epoch is still the latest. */
import { firstToEnd, sumOf } from "@millrace/shared"
import { type Consumer, CursorState, Positions, type Run } from "@millrace/tables/internal"
import * as Cause from "effect/Cause"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import { identity } from "effect/Function"
import * as Option from "effect/Option"
import * as Schedule from "effect/Schedule"
import { type CursorTable, type Head, headText, type Result } from "./cursorTable.js"
import type { EpochWatcher } from "./epochWatcher.js"
import { isSessionEnded } from "./locks.js"

/** The cursor has been taken over, divided anew or reset. */
export class Fenced extends Data.TaggedError("millrace/Fenced") {}

export interface Claim {
  readonly name: string
  /** Refuses a head that this run must not take, before its owner is fenced. */
  readonly accept: (head: Head | undefined) => Result<void, Fenced>
}

type Wrapper = <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>

/** How the owners in one process keep in step with each other. */
export interface Pacing {
  /** Wraps taking over and loading the cursor. */
  readonly start: Wrapper
  /** Wraps the transaction of each batch. */
  readonly batch: Wrapper
}

/** Gives the new epoch. No earlier owner has a transaction open after it. */
const takeOver = Effect.fnUntraced(function* (cursors: CursorTable, { name, accept }: Claim) {
  const { locks, isHead } = cursors
  const attempt = Effect.gen(function* () {
    const { epoch, head } = yield* cursors.ensureHead(name)
    yield* accept(head)
    return yield* cursors.raiseEpoch(name, epoch)
  })
  while (true) {
    const epoch = yield* locks.breakingLocks(isHead(name), attempt)
    if (epoch !== undefined) return yield* Effect.as(locks.endBatches(isHead(name, epoch)), epoch)
  }
})

const load = Effect.fnUntraced(function* (cursors: CursorTable, name: string) {
  const head = (yield* cursors.readHead(name))?.head
  const pages: Array<ReadonlyArray<Positions.Change>> = []
  yield* cursors.readEntries(name, head, (page) => Effect.sync(() => void pages.push(page)))
  const positions = Positions.update(Positions.empty, pages.flat())
  return head && new CursorState(head, { mark: head.mark, positions })
})

const unlessFenced = (ourHeads: Result<ReadonlyArray<unknown>>): Result<void, Fenced> =>
  Effect.flatMap(ourHeads, ({ length }) => (length > 0 ? Effect.void : new Fenced()))

/** A successor may end the session before it can raise the epoch, and the pool may hand the dead connection out again. */
const afterSessionEnded = Schedule.recurUntil<boolean>(identity).pipe(
  Schedule.zipLeft(Schedule.recurs(20)),
  Schedule.addDelay(() => "100 millis")
)

/** Turns any failure of a fenced owner into `Fenced`. It may have met a row of its successor, or lost its session. */
const failingAsFenced = <A, E, R>(
  cursors: CursorTable,
  name: string,
  epoch: string,
  effect: Effect.Effect<A, E, R>
): Effect.Effect<A, E | Fenced, R> => {
  const isFenced = Effect.match(cursors.readHead(name), {
    onSuccess: (stored) => stored?.epoch !== epoch,
    onFailure: () => false
  })
  return Effect.tapError(effect, (error) =>
    Effect.whenEffect(
      new Fenced(),
      isSessionEnded(error) ? Effect.repeat(isFenced, afterSessionEnded) : isFenced
    )
  )
}

/** Takes the cursor over and runs the consumer from it, until that ends or is fenced, even while it is idle. */
export const runAsOwner = <E, R>(
  cursors: CursorTable,
  watcher: EpochWatcher,
  claim: Claim,
  consumer: Consumer<E, R>,
  pacing: Pacing
): Result<void, E | Fenced, R> =>
  Effect.gen(function* () {
    const { sql, table, locks } = cursors
    const { name } = claim
    const { epoch, cursor } = yield* pacing.start(
      takeOver(cursors, claim).pipe(
        Effect.bindTo("epoch"),
        Effect.bind("cursor", ({ epoch }) => failingAsFenced(cursors, name, epoch, load(cursors, name))),
        Effect.tapError((error) =>
          error instanceof Fenced ? Effect.void : consumer.onFailure(Cause.fail(error))
        )
      )
    )
    const isOurs = cursors.isHead(name, epoch)
    let positions = cursor?.positions ?? Positions.empty
    let locations = Positions.entries(positions).length

    const commitWith = Effect.fnUntraced(function* (
      run: Run<E, R>,
      work: Effect.Effect<void, E, R>,
      next: CursorState
    ) {
      const changes = Array.from(Positions.changes(positions, next.positions))
      const added = sumOf(changes, (change) => Positions.sizeChange(positions, change))
      const head = { ...next, locations: locations + added }
      const batch = Effect.gen(function* () {
        yield* unlessFenced(sql`SELECT ${locks.label} FROM ${table} WHERE ${isOurs}`.values)
        yield* work
        // Last, so that the head is not locked while the handler runs.
        yield* unlessFenced(
          sql`UPDATE ${table} SET value = ${headText(head)} WHERE ${isOurs} RETURNING 1`.values
        )
        yield* cursors.storeChanges(name, changes)
      })
      const transaction = run.committing(cursors.inTransaction(batch))
      yield* pacing.batch(failingAsFenced(cursors, name, epoch, transaction))
      positions = next.positions
      locations = head.locations
    })

    const consume = Effect.flatMap(consumer.start, (run) =>
      run.consume(Option.fromNullable(cursor), (work, next) => commitWith(run, work, next))
    )
    const fenced = Effect.zipRight(watcher.awaitChange(name, epoch), new Fenced())
    yield* firstToEnd(Effect.scoped(consume), fenced)
  })
