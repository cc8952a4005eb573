/** Keeps the ledger of one table up to date, and tells those who watch it. */
import { TableDataException } from "@millrace/tables"
import * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { randomUUID } from "node:crypto"
import { sameCells } from "./cells.js"
import { census } from "./census.js"
import type { Database } from "./database.js"
import { type Account, append, type Ledger, reconcile } from "./ledger.js"
import { type Probe, probe } from "./probe.js"
import type { Relation } from "./relation.js"
import type { Settings } from "./settings.js"
import type { Key } from "./sql.js"

export interface Tracker {
  readonly ledger: () => Ledger
  /** Counts the rows that have settled since the last poll: one statement if there are none, and else two. */
  readonly poll: Effect.Effect<Probe, TableDataException>
  /** Counts all rows afresh, for a static table. */
  readonly cut: Effect.Effect<Ledger, TableDataException>
  /** Reports that a read did not find the rows that were counted. The next poll replaces the account. */
  readonly distrust: (account: Account) => void
  /** Calls `notify` after each change of one account or, without an id, of which accounts there are. */
  readonly watch: (id: string | undefined, notify: () => void) => Effect.Effect<void, never, Scope.Scope>
}

/** How soon to look again for rows that an open transaction holds back. */
export const settlePause = Duration.millis(100)

export const makeTracker = (database: Database, relation: Relation, settings: Settings): Tracker => {
  const turn = Effect.unsafeMakeSemaphore(1)
  const watchers = new Map<string | undefined, Set<() => void>>()
  const damaged = new Set<string>()
  let ledger: Ledger = new Map()
  let last: Probe | undefined

  const publish = (next: Ledger): void => {
    const before = ledger
    ledger = next
    if (next === before) return
    const tell = (id: string | undefined): void => watchers.get(id)?.forEach((notify) => notify())
    let isSameSet = next.size === before.size
    for (const [id, account] of next) {
      const old = before.get(id)
      if (old?.version !== account.version) {
        isSameSet = false
        damaged.delete(id)
      }
      if (old !== account) tell(id)
    }
    for (const id of damaged) if (!next.has(id)) damaged.delete(id)
    if (!isSameSet) tell(undefined)
  }

  /** Counts again what was counted. The frontier may have fallen back, and no row beyond it has settled. */
  const recount = (counted: Key, frontier: Key | undefined): Effect.Effect<Ledger, TableDataException> =>
    Effect.map(
      frontier ? census(database, relation, { upTo: counted }, { upTo: frontier }) : Effect.succeed([]),
      (tallies) => reconcile(ledger, tallies, damaged, randomUUID())
    )

  const advance = (afresh: boolean): Effect.Effect<Probe, TableDataException> =>
    Effect.gen(function* () {
      const after = last?.frontier
      const found = yield* probe(database, relation, after)
      // A standby that took over has the rows that were counted, but may not yet know that they have settled.
      if (last && after && found.intact && found.horizon < last.horizon) return found
      const upTo = found.frontier
      const isInDoubt = afresh || damaged.size > 0 || !found.intact || found.storage !== last?.storage
      let next = after && isInDoubt ? yield* recount(after, upTo) : ledger
      if (upTo && !sameCells(upTo, after ?? [])) {
        next = append(next, yield* census(database, relation, { after, upTo }))
      }
      // One step, so that an interruption cannot leave the frontier and the ledger apart.
      last = found
      publish(next)
      return found
    }).pipe(turn.withPermits(1))

  const poll = advance(false)

  const cut = Effect.gen(function* () {
    const first = yield* advance(true)
    const { heldBack } = first
    if (heldBack === undefined || settings.heldBack === "omit") return ledger
    const deadline = (yield* Clock.currentTimeMillis) + Duration.toMillis(settings.timeout)
    let { horizon } = first
    while (horizon <= heldBack) {
      if ((yield* Clock.currentTimeMillis) >= deadline) {
        return yield* new TableDataException({
          reason: "Timeout",
          operation: "tableLocations",
          description:
            `transaction ${horizon} is still open after ${Duration.format(settings.timeout)} and holds back ` +
            `committed rows; end it, or pass heldBack: "omit" to read the rows before it`
        })
      }
      yield* Effect.sleep(settlePause)
      horizon = (yield* poll).horizon
    }
    return ledger
  })

  return {
    ledger: () => ledger,
    poll,
    cut,
    distrust: ({ id, version }) => {
      if (ledger.get(id)?.version === version) damaged.add(id)
    },
    watch: (id, notify) =>
      Effect.acquireRelease(
        Effect.sync(() => void watchers.set(id, (watchers.get(id) ?? new Set()).add(notify))),
        () =>
          Effect.sync(() => {
            watchers.get(id)?.delete(notify)
            if (watchers.get(id)?.size === 0) watchers.delete(id)
          })
      )
  }
}
