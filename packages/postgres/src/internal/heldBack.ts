/** Committed rows wait for older transactions. This names those, and waits for them on behalf of a static table. */
import { errorsOf, type TableEffect } from "@millrace/tables/internal"
import * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import { list, type Listing } from "./listing.js"
import type { Source } from "./query.js"

/** How soon to look again for rows that an open transaction holds back. */
export const settlePause = Duration.millis(100)

const warnAfter = Duration.seconds(5)

const text = `
  SELECT coalesce(
    (SELECT format('prepared in the database %I; end it with COMMIT PREPARED or ROLLBACK PREPARED %L', database, gid)
      FROM pg_prepared_xacts WHERE transaction = $1::xid8::xid),
    (SELECT format('process %s of %I, application %L', pid, usename, application_name)
      FROM pg_stat_activity WHERE backend_xid = $1::xid8::xid LIMIT 1))`

const describe = ({ database }: Source, transaction: number): TableEffect<string> =>
  Effect.map(
    database.run({ operation: "poll", text, parameters: [String(transaction)] }),
    ([owner]) => `transaction ${transaction}${owner ? ` (${owner})` : ""}`
  )

/** Gives a function to call with each listing. It warns once of each transaction that holds rows back for long. */
export const makeHeldBackWarning = (source: Source): ((listing: Listing) => Effect.Effect<void>) => {
  const limit = Duration.toMillis(Duration.min(warnAfter, source.settings.timeout))
  let hold: { readonly transaction: number; warnAt: number } | undefined
  return Effect.fnUntraced(function* ({ heldBack, server }) {
    if (heldBack === undefined) return
    const now = yield* Clock.currentTimeMillis
    if (hold?.transaction !== server.point.xmin)
      hold = { transaction: server.point.xmin, warnAt: now + limit }
    if (now < hold.warnAt) return
    hold.warnAt = Infinity
    yield* Effect.annotateLogs(Effect.logWarning("An open transaction holds back committed rows"), {
      table: source.relation.name,
      by: yield* Effect.merge(Effect.mapError(describe(source, hold.transaction), ({ message }) => message))
    })
  })
}

/** All partitions as of one moment, for a static table. */
export const listStatic = (source: Source): TableEffect<Listing> =>
  Effect.gen(function* () {
    const { timeout, heldBack: policy } = source.settings
    let listing = yield* list(source)
    const { heldBack } = listing
    if (heldBack === undefined || policy === "omit") return listing
    const deadline = (yield* Clock.currentTimeMillis) + Duration.toMillis(timeout)
    const warnIfHeldBack = makeHeldBackWarning(source)
    while (listing.server.point.xmin <= heldBack) {
      if ((yield* Clock.currentTimeMillis) >= deadline) {
        return yield* errorsOf("tableLocations")(
          "Timeout",
          `${yield* describe(source, listing.server.point.xmin)} is still open after ${Duration.format(timeout)} ` +
            `and holds back committed rows; end it, or pass heldBack: "omit" to read the rows before it`
        )
      }
      yield* Effect.zipRight(warnIfHeldBack(listing), Effect.sleep(settlePause))
      listing = yield* list(source, listing.frontier, listing.frontier.key)
    }
    return yield* list(source, listing.frontier)
  })
