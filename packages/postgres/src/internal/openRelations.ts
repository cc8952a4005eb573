import type { TableEffect } from "@millrace/tables/internal"
import type { PgClient } from "@effect/sql-pg/PgClient"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { type Entry, lookUp } from "./catalogue.js"
import { statisticsCountAllRows } from "./countedCursor.js"
import { makeDatabase } from "./database.js"
import { makePoller, type Poller } from "./poller.js"
import type { Source } from "./query.js"
import { type Relation, toRelation } from "./relation.js"
import { checkName, type Settings } from "./settings.js"
import { quote } from "./sql.js"
import { makeTracker, type Tracker } from "./tracker.js"

/** One open table. */
export interface OpenRelation extends Source {
  /** By partition: the latest end of a static table whose size was asked for, and the way to count it again. */
  readonly counted: Map<
    string,
    { readonly end: string; readonly size: number; readonly count: TableEffect<number> }
  >
  /** Cached, since each partition of a cursor of format 1 asks. */
  readonly statisticsCountAllRows: TableEffect<boolean>
  readonly tracker: Tracker
  readonly poller: Poller
}

export interface OpenRelations {
  /** Reads the catalogue, as a service asks at first use and after a reset. An unchanged table keeps its source. */
  readonly open: (table: string) => TableEffect<OpenRelation>
  /** The source that was last opened. */
  readonly get: (table: string) => TableEffect<OpenRelation>
}

const warnOfHazards = (entry: Entry, relation: Relation): Effect.Effect<void> =>
  Effect.gen(function* () {
    const warn = (message: string, remedy: string): Effect.Effect<void> =>
      Effect.annotateLogs(Effect.logWarning(message), { table: relation.name, remedy })
    for (const remedy of relation.missingIndexes)
      yield* warn("The table lacks an index, so reading it is slow", remedy)
    if (entry.isFiltered) {
      yield* warn(
        "Row-level security applies to the table, and SET LOCAL does not reach its reader",
        "put the settings that its policies need in the options of the connection, or on the role"
      )
    }
  })

export const makeOpenRelations = (
  settings: Settings
): Effect.Effect<OpenRelations, never, PgClient | Scope.Scope> =>
  Effect.gen(function* () {
    const context = yield* Effect.context<PgClient | Scope.Scope>()
    const database = yield* makeDatabase(settings)
    const opened = new Map<string, { readonly signature: string; readonly source: OpenRelation }>()

    const open = Effect.fnUntraced(function* (table: string) {
      yield* checkName("table", table)
      const entry = yield* lookUp(database, settings.schema ? quote(settings.schema, table) : quote(table))
      const signature = JSON.stringify([entry.schema, entry.attributes, entry.canSeeWriters])
      const relation = yield* toRelation(entry, settings)
      yield* warnOfHazards(entry, relation)
      const known = opened.get(table)
      if (known?.signature === signature) return known.source
      const base: Source = { database, relation, settings }
      const tracker = makeTracker(base)
      const poller = yield* Effect.provide(makePoller(tracker, settings), context)
      const source: OpenRelation = {
        ...base,
        tracker,
        poller,
        counted: new Map(),
        statisticsCountAllRows: yield* Effect.cachedWithTTL(statisticsCountAllRows(base), "5 seconds")
      }
      opened.set(table, { signature, source })
      return source
    })

    const get = (table: string): TableEffect<OpenRelation> =>
      Effect.suspend(() => {
        const known = opened.get(table)
        return known ? Effect.succeed(known.source) : open(table)
      })

    return { open, get }
  })
