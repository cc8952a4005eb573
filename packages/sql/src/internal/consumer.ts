import type { Table, TableDataException } from "@millrace/tables"
import { foreignOrigin, makeConsumer, type Origin } from "@millrace/tables/internal"
import type { SqlClient } from "@effect/sql/SqlClient"
import * as Arr from "effect/Array"
import * as Effect from "effect/Effect"
import { identity } from "effect/Function"
import type { Scope } from "effect/Scope"
import type { Options } from "../SqlConsumer.js"
import { damaged, type Head, openCursorTable, refuse, type Result, toStartOver } from "./cursorTable.js"
import { divide, sharesOf } from "./division.js"
import { makeEpochWatcher } from "./epochWatcher.js"
import { type Claim, Fenced, type Pacing, runAsOwner } from "./owner.js"
import { checkName, shardOf, shareName } from "./shares.js"

/** A consumer whose cursor can be divided into shares. `SqlConsumer.run` runs the only share of an undivided one. */
export interface DivisibleConsumer<E, R> {
  readonly cursorTable: string
  /** How many shares the stored cursor has, if there is one. */
  readonly shares: Result<number | undefined>
  /** Gives it this many, which go on where the old ones were. While those are `Misaligned`, it gives false. */
  readonly divide: (count: number) => Result<boolean>
  readonly run: (share: Table.Shard, pacing?: Pacing) => Result<void, E | Fenced, R>
}

const alone: Pacing = { start: identity, batch: identity }

const whyNot = (head: Head, origin: Origin): string | undefined => {
  if (head.shares !== undefined)
    return `is divided into ${head.shares} shares; run it with \`ClusterConsumer.layer\`, where \`shares: 1\` makes it whole again`
  const problem = foreignOrigin(head, origin)
  return problem && `${problem}; ${toStartOver}`
}

export const openConsumer = <A, E, R, RS, EP, RP>(
  table: Table.Table,
  options: Options<A, E, R, RS, EP, RP>
): Result<DivisibleConsumer<E | EP, R | RS | RP>, never, SqlClient | Scope> =>
  Effect.gen(function* () {
    const whole = yield* makeConsumer(table, options)
    const { name, shard: within } = options
    yield* checkName(name)
    const cursors = yield* openCursorTable(options.cursorTable)
    const watcher = yield* makeEpochWatcher(cursors)
    const consumerOf = (share: Table.Shard): Effect.Effect<typeof whole, TableDataException> =>
      share.count === 1
        ? Effect.succeed(whole)
        : makeConsumer(table, { ...options, shard: shardOf(share, within) })
    const shares = Effect.map(cursors.readHead(name), (stored) => sharesOf(stored?.head))

    const divideInto = Effect.fnUntraced(function* (count: number) {
      const consumers = yield* Effect.all(Arr.makeBy(count, (index) => consumerOf({ index, count })))
      const origins = consumers.map(({ origin }) => origin)
      const division = { name, origin: whole.origin, within, origins, start: whole.commonStart }
      return yield* divide(cursors, division).pipe(
        Effect.as(true),
        Effect.catchTag("millrace/Misaligned", () => Effect.succeed(false))
      )
    })

    const run = Effect.fnUntraced(function* (share: Table.Shard, pacing: Pacing = alone) {
      const consumer = yield* consumerOf(share)
      const cursor = shareName(name, share)
      const accept: Claim["accept"] = (head) => {
        const problem = head && whyNot(head, consumer.origin)
        if (problem) return refuse(cursor, problem)
        if (head || share.count === 1) return Effect.void
        // A share is given its cursor by the division, so one without is of an earlier division, or has lost it.
        return Effect.flatMap(shares, (count) =>
          Effect.fail(count === share.count ? damaged(cursor) : new Fenced())
        )
      }
      yield* runAsOwner(cursors, watcher, { name: cursor, accept }, consumer, pacing)
    })

    return { cursorTable: cursors.name, shares, divide: divideInto, run }
  })
