/** Keeps the end of each partition of one table up to date, and tells those who watch it. */
import { FairSemaphore, Signals } from "@millrace/shared"
import type { TableEffect } from "@millrace/tables/internal"
import * as Effect from "effect/Effect"
import { makeHeldBackWarning } from "./heldBack.js"
import { divergence } from "./history.js"
import { list, type Listing, type PartitionEnd } from "./listing.js"
import { type Mark, sameTimeline } from "./Mark.js"
import type { Source } from "./query.js"

export interface Tracker {
  /** By id. */
  readonly partitions: ReadonlyMap<string, PartitionEnd>
  /** The end of a partition as of the last poll, which there must have been. */
  readonly endOf: (id: string) => Mark
  /** Finds the rows that have settled since the last poll. It is one statement, unless the table has changed. */
  readonly poll: TableEffect<Listing>
  /** Lists all partitions, which is quicker than a poll after a long pause. */
  readonly restart: TableEffect<Listing>
  /** By the id of a partition whose end changed; without an id when it changes which partitions there are. */
  readonly signals: Signals<string | undefined>
}

const isContinuation = (before: Listing, { server, frontier }: Listing): boolean =>
  frontier.storage.digest === before.frontier.storage.digest &&
  sameTimeline(server.point, before.server.point) &&
  !divergence(server, before.server.point)

export const makeTracker = (source: Source): Tracker => {
  const mutex = new FairSemaphore()
  const signals = new Signals<string | undefined>()
  const partitions = new Map<string, PartitionEnd>()
  const warnIfHeldBack = makeHeldBackWarning(source)
  let last: Listing | undefined

  /** One step, so that an interruption cannot leave the frontier and the ends apart. */
  const publish = (listing: Listing, all?: Listing): Listing => {
    last = listing
    for (const found of listing.partitions) {
      const { id } = found.partition
      if (!partitions.has(id)) signals.notify(undefined)
      partitions.set(id, found)
      signals.notify(id)
    }
    if (all) {
      const present = new Set(all.partitions.map(({ partition }) => partition.id))
      for (const id of partitions.keys())
        if (!present.has(id) && partitions.delete(id)) signals.notify(undefined)
    }
    return listing
  }

  const restart = Effect.suspend(() => Effect.map(list(source, last?.frontier), (all) => publish(all, all)))

  const poll = Effect.gen(function* () {
    const before = last
    if (!before) return yield* restart
    const added = yield* list(source, before.frontier, before.frontier.key)
    if (!isContinuation(before, added)) return yield* restart
    // An empty table is listed whole each time, and its one end has not moved.
    if (!added.frontier.key) return publish({ ...added, partitions: [] })
    if (added.deletions === before.deletions || source.relation.partitions.length === 0) return publish(added)
    return publish(added, yield* list(source, added.frontier))
  })

  const endOf = (id: string): Mark => {
    if (!last) throw new Error("The end of a partition was asked for before the first poll")
    return partitions.get(id)?.end ?? { ...last.frontier, key: undefined, last: undefined, labels: undefined }
  }

  return {
    partitions,
    endOf,
    poll: mutex.withPermit(Effect.tap(poll, warnIfHeldBack)),
    restart: mutex.withPermit(restart),
    signals
  }
}
