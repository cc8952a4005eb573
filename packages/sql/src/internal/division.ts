/** Changes the number of a cursor's shares, or resets it, in one transaction that fences all who own a part of it. */
import type { Table } from "@millrace/tables"
import { type Bookmark, doneId, foreignOrigin, type Origin, Positions } from "@millrace/tables/internal"
import type { Fragment } from "@effect/sql/Statement"
import * as Arr from "effect/Array"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import {
  type CursorTable,
  damaged,
  type Head,
  headText,
  refuse,
  type Result,
  toStartOver
} from "./cursorTable.js"
import { shareIndexOf, shareName, sharePrefix } from "./shares.js"

export interface Division {
  readonly name: string
  readonly origin: Origin
  readonly within: Table.Shard | undefined
  /** That of each share. */
  readonly origins: ReadonlyArray<Origin>
  /** Where all shares start if there is no cursor yet. */
  readonly start: Result<Bookmark>
}

export const sharesOf = (head: Head | undefined): number | undefined => head && (head.shares ?? 1)

const namesOf = (name: string, count: number): Array<string> =>
  Arr.makeBy(count, (index) => shareName(name, { index, count }))

/** An old share and a new one have locations in common if their indexes are equal modulo the gcd of their counts. */
const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b))

/** The shares are at different points of a table's log, and cannot be joined until they have caught up. */
export class Misaligned extends Data.TaggedError("millrace/Misaligned") {}

/**
 * The heads of the `count` shares, if `newCount` shares can go on from them. A location's position can move to any
 * share, but a share has only one place in a table's log. So if a new share takes locations from several old ones,
 * those must all stand between the same two changes.
 */
const headsToCarry = Effect.fnUntraced(function* (
  cursors: CursorTable,
  name: string,
  count: number,
  newCount: number
) {
  const heads = yield* Effect.forEach(namesOf(name, count), (old) =>
    Effect.flatMap(cursors.readHead(old), (stored) =>
      stored?.head ? Effect.succeed(stored.head) : damaged(old)
    )
  )
  const step = gcd(count, newCount)
  const isMisaligned = ({ mark, locations }: Head, index: number): boolean =>
    mark !== heads[index % step]?.mark || (mark !== undefined && locations > 0)
  return step < count && heads.some(isMisaligned) ? yield* new Misaligned() : heads
})

/** Heads stay when they are emptied, so that no epoch comes twice. */
const empty = ({ sql, table }: CursorTable, cursors: Fragment): Result =>
  Effect.all(
    [
      sql`UPDATE ${table} SET value = NULL WHERE ${cursors} AND location = ''`,
      sql`DELETE FROM ${table} WHERE ${cursors} AND location <> ''`
    ],
    { discard: true }
  )

const fence = ({ sql, table, locks }: CursorTable, cursors: Fragment): Result =>
  sql`UPDATE ${table} SET epoch = COALESCE(epoch, 0) + 1
    WHERE ${cursors} AND location = '' AND ${locks.lockTimeout}`.pipe(Effect.asVoid)

/** Runs a transaction that gives whether it has fenced `cursors`, and then ends what their owners have left open. */
const supersede = <E>(
  { sql, locks, inTransaction }: CursorTable,
  cursors: Fragment,
  body: Result<boolean, E>
): Result<boolean, E> => {
  const heads = sql`${cursors} AND location = ''`
  const transaction = inTransaction(Effect.zipRight(sql`SELECT ${locks.idleTimeout}`, body))
  return Effect.tap(locks.breakingLocks(heads, transaction), (hasFenced) =>
    hasFenced ? locks.endBatches(heads) : Effect.void
  )
}

/** Distributes the stored cursor, or else `start`, over the new shares. The caller has locked its head. */
const distribute = Effect.fnUntraced(function* (
  cursors: CursorTable,
  { name, origin, origins, within }: Division,
  start: Bookmark | undefined
) {
  const { sql, table } = cursors
  const names = namesOf(name, origins.length)
  const locations = new Map<string, number>()
  const nameOf = (id: string): string =>
    shareName(name, { index: shareIndexOf(id, names.length, within), count: names.length })
  const write = (entries: ReadonlyArray<Positions.Change>, shareOf = nameOf): Result => {
    for (const share of entries.map(([id]) => shareOf(id)))
      locations.set(share, (locations.get(share) ?? 0) + 1)
    return cursors.writeEntries(entries, shareOf)
  }

  /** Gives the mark of each new share. */
  const carry = Effect.fnUntraced(function* (count: number) {
    const oldNames = namesOf(name, count)
    const isOld = sql`name IN ${sql.in(oldNames)}`
    yield* fence(cursors, isOld)
    const heads = yield* headsToCarry(cursors, name, count, names.length)
    const step = gcd(count, names.length)

    for (const [index, old] of oldNames.entries()) {
      const successors = names.filter((_, next) => next % step === index % step)
      yield* cursors.readEntries(old, heads[index], (page): Result<void, Misaligned> => {
        // How far the share has come within a change of the log holds for each new share that follows it.
        const [positions, done] = Arr.partition(page, ([id]) => id === doneId)
        if (done.length > 0 && step < count) return new Misaligned()
        const copies = successors.map((successor) => write(done, () => successor))
        return Effect.all([write(positions), ...copies], { discard: true })
      })
    }
    yield* empty(cursors, isOld)
    return names.map((_, index) => heads[index % step]?.mark)
  })

  const count = sharesOf((yield* cursors.readHead(name))?.head)
  if (count === undefined) yield* write(Positions.entries(start?.positions ?? Positions.empty))
  const marks = count === undefined ? names.map(() => start?.mark) : yield* carry(count)

  const heads = Arr.zip(names, origins).map(([share, origin], index) => ({
    name: share,
    value: headText({ ...origin, mark: marks[index], locations: locations.get(share) ?? 0 })
  }))
  if (names.length > 1)
    heads.push({ name, value: headText({ ...origin, locations: 0, shares: names.length }) })
  yield* sql`INSERT INTO ${table} ${sql.insert(heads.map((head) => ({ ...head, location: "", epoch: 0 })))}
    ON CONFLICT (name, location) DO UPDATE SET value = excluded.value`
})

/** Gives the cursor as many shares as there are `origins`. It changes nothing if it has them, or if it fails. */
export const divide = (cursors: CursorTable, division: Division): Result<void, Misaligned> =>
  Effect.gen(function* () {
    const { sql, table } = cursors
    const { name, origin, origins } = division
    const { epoch, head } = yield* cursors.ensureHead(name)
    const problem = head && foreignOrigin(head, origin)
    if (problem) return yield* refuse(name, `${problem}; ${toStartOver}`)

    const count = sharesOf(head) ?? 1
    if (count === origins.length) {
      // No batch writes the head of a divided cursor, and it too must learn that the table has moved.
      if (head?.shares !== undefined && head.table !== origin.table) {
        const moved = headText({ ...head, table: origin.table })
        yield* sql`UPDATE ${table} SET value = ${moved} WHERE ${cursors.isHead(name, epoch)}`
      }
      return
    }

    // Asked first without locks, since it is asked again and again while the shares catch up. Other faults are
    // left to the transaction, as another runner may be dividing the cursor just now.
    if (head)
      yield* Effect.catchTag(
        headsToCarry(cursors, name, count, origins.length),
        "TableDataException",
        () => Effect.void
      )

    const start = head ? undefined : yield* division.start
    const isOld = sql`name IN ${sql.in(namesOf(name, count))}`
    const attempt = Effect.flatMap(cursors.raiseEpoch(name, epoch), (raised) =>
      raised === undefined ? Effect.succeed(false) : Effect.as(distribute(cursors, division, start), true)
    )
    // If another has changed the head meanwhile, it was most likely in the same way.
    if (!(yield* supersede(cursors, isOld, attempt))) yield* divide(cursors, division)
  })

/** Empties a cursor and its shares, whatever state they are in. */
export const reset = (cursors: CursorTable, name: string): Result => {
  const { sql } = cursors
  const prefix = sharePrefix(name)
  const isPart = sql`(name = ${name} OR substr(name, 1, length(${prefix})) = ${prefix})`
  // The head comes first, as it does for `divide`, so that the two cannot deadlock.
  const steps = [fence(cursors, sql`name = ${name}`), fence(cursors, isPart), empty(cursors, isPart)]
  return Effect.asVoid(supersede(cursors, isPart, Effect.as(Effect.all(steps), true)))
}
