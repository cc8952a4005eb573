/** Finds the latest version of a table again and again, without listing its log. */
import { FairSemaphore } from "@millrace/shared"
import type { TableEffect } from "@millrace/tables/internal"
import * as Effect from "effect/Effect"
import type { DeltaLog } from "./DeltaLog.js"
import type { Listing } from "./listing.js"
import type { FileEntry } from "./TableRoot.js"

/** Past this many new commits, a listing is cheaper. */
const maxProbes = 64
/** The longest run of missing commits that a poll can find a later commit beyond. */
const maxGap = 8

interface End {
  readonly version: number
  readonly lastFile: FileEntry | undefined
}

const endOf = ({ commits, checkpoints, latest }: Listing): End => ({
  version: latest,
  lastFile: commits.get(latest) ?? checkpoints.at(-1)?.parts[0]
})

interface Options {
  readonly id?: string
  /** A commit at a version that was cleaned up would succeed and never be read, so a writer always checks the last file. */
  readonly isForWriting?: boolean
}

/**
 * A look that finds nothing new takes two requests. The first is for the next commit, whose absence could also mean
 * that the log was cleaned up, replaced or damaged. So the second is, by turns, for the last file that was seen and for
 * a commit further on. It gives -1 while there is no table.
 */
export const makeLatestVersion = (
  log: DeltaLog,
  listing: Listing,
  { id: knownId, isForWriting }: Options
): TableEffect<number> => {
  const { root } = log
  const mutex = new FairSemaphore()
  let end = endOf(listing)
  let id = knownId
  let idleLooks = 0

  const isIntact = Effect.gen(function* () {
    const { lastFile } = end
    return lastFile !== undefined && (yield* root.probe(lastFile.uri))?.version === lastFile.version
  })

  const listAgain = Effect.gen(function* () {
    const { version } = end
    const found = yield* log.list
    if (found.latest < 0 && version >= 0)
      return yield* root.refuse("NotFound", "the log of the table has gone")
    if (found.latest < version) {
      const description = `the table was replaced: its log had reached version ${version}, and now ends at ${found.latest}`
      return yield* root.refuse("LocationReplaced", description)
    }
    return found
  })

  const startOver = Effect.gen(function* () {
    log.forget()
    const found = yield* listAgain
    if (id !== undefined && id !== (yield* log.header(found.latest)).metadata.id) {
      return yield* root.refuse(
        "LocationReplaced",
        "the table was replaced by one with another id; open it again"
      )
    }
    return found
  })

  /** Goes on from `next`, the commit after the last known one. */
  const probeOn = Effect.fnUntraced(function* (next: FileEntry | undefined) {
    let found = end
    while (next) {
      if (found.version - end.version === maxProbes) return endOf(yield* listAgain)
      found = { version: found.version + 1, lastFile: next }
      next = yield* log.probe(found.version + 1)
    }
    return found
  })

  const look = Effect.gen(function* () {
    if (end.version >= 0) id ??= (yield* log.header(end.version)).metadata.id
    const next = yield* log.probe(end.version + 1)
    const looksBeyond = !next && !isForWriting && idleLooks++ % 2 === 1
    if (looksBeyond && !(yield* log.probe(end.version + 2 + ((idleLooks / 2 - 1) % maxGap)))) return
    const found = looksBeyond ? endOf(yield* listAgain) : yield* probeOn(next)
    // This comes last, since the table may be replaced between any two requests.
    end = (yield* isIntact) ? found : endOf(yield* startOver)
  })

  return mutex.withPermit(Effect.map(look, () => end.version))
}
