/** The log of one table: its commits, and its state at any version that they still reach. */
import { cacheSuccess, FairSemaphore, forEachPooled, LruCache } from "@millrace/shared"
import { isStale, type TableEffect } from "@millrace/tables/internal"
import * as Arr from "effect/Array"
import * as Effect from "effect/Effect"
import * as Predicate from "effect/Predicate"
import { createHash } from "node:crypto"
import type { Actions, Kind } from "./actions.js"
import { type Checkpoint, commitName, type Listing, listLog, logDirectory } from "./listing.js"
import { readCheckpoint, readCompaction, readJson } from "./readActions.js"
import { type Files, filesAfter, type Header, headerAfter, headerKinds } from "./state.js"
import type { FileEntry, TableRoot } from "./TableRoot.js"

export interface Commit {
  readonly version: number
  readonly entry: FileEntry
  readonly actions: Actions
}

export interface DeltaLog {
  readonly root: TableRoot
  readonly list: TableEffect<Listing>
  readonly probe: (version: number) => TableEffect<FileEntry | undefined>
  /** This, `header` and `files` fail with `NotFound` for what has been cleaned up, and with `CorruptFile` for a gap. */
  readonly commit: (version: number) => TableEffect<Commit>
  /** Tells a commit from another of its number, as in a table that was restored and went on. Empty if it is gone. */
  readonly fingerprint: (version: number) => TableEffect<string>
  readonly header: (version: number) => TableEffect<Header>
  readonly files: (version: number, withTombstones?: boolean) => TableEffect<Files>
  /** Spares a listing that would only find the checkpoint that this process has written. */
  readonly noteCheckpoint: (checkpoint: Checkpoint) => void
  /** For when the log's files may have been replaced. */
  readonly forget: () => void
}

export const concurrentCommits = 16
const cachedCommitBytes = 8 * 2 ** 20
const leastCommitBytes = 2048
const cachedVersions = 256
/** Past this many commits, it pays to look for a newer checkpoint. */
const maxReplayed = 100

/** A member of the commit's `commitInfo`. */
export const infoOf = ({ actions }: Commit, name: string): unknown => {
  const [info] = actions.commitInfo
  return Predicate.isRecord(info) ? info[name] : undefined
}

/** Cursors store it, so it must never change. Data files have unique names. */
const fingerprintOf = (commit: Commit): string => {
  const { add, remove } = commit.actions
  const traits = JSON.stringify([infoOf(commit, "timestamp"), add[0]?.path, remove[0]?.path])
  return createHash("sha256").update(traits).digest("hex").slice(0, 8)
}

const makeCaches = () => ({
  fingerprints: new LruCache<number, string>(cachedVersions),
  probed: new LruCache<number, FileEntry>(cachedVersions),
  commits: new LruCache<number, TableEffect<Commit>>(cachedCommitBytes),
  headers: new LruCache<number, Header>(cachedVersions)
})

export const makeDeltaLog = (root: TableRoot): DeltaLog => {
  let listing: Listing | undefined
  let cached = makeCaches()
  const headerMutex = new FairSemaphore()

  const list = Effect.tap(listLog(root), (found) => void (listing = found))
  const commitUri = (version: number): TableEffect<string> => root.child(logDirectory, commitName(version))

  const probe: DeltaLog["probe"] = (version) =>
    Effect.flatMap(commitUri(version), (uri) => root.probe(uri)).pipe(
      Effect.tap((entry) => entry && cached.probed.set(version, entry, 1))
    )

  const missing = Effect.fnUntraced(function* (version: number) {
    const { commits, checkpoints, latest } = yield* list
    const place = { location: yield* commitUri(version) }
    const [oldest] = checkpoints
    if (latest < 0) return yield* root.refuse("NotFound", "the log of the table has gone", place)
    if (oldest && oldest.version >= version && !commits.has(version - 1)) {
      const description = `commit ${version} has been cleaned up, and the oldest version that the log holds is ${oldest.version}`
      return yield* root.refuse("NotFound", description, place)
    }
    return yield* root.refuse("CorruptFile", `the log is damaged: commit ${version} is missing`, place)
  })

  /** Runs `again` if `first` finds that a file has changed or gone since it was listed or probed. */
  const orIfStale = <A>(first: TableEffect<A>, again: TableEffect<A>): TableEffect<A> =>
    Effect.catchIf(
      first,
      (error) => isStale(error) || error.reason === "NotFound",
      () => again
    )

  const commit: DeltaLog["commit"] = (version) =>
    Effect.suspend(() => {
      const known = cached.commits.get(version)
      if (known) return known
      const { commits, fingerprints } = cached
      // Streams that ask at once share one read.
      const shared: TableEffect<Commit> = cacheSuccess(
        Effect.tap(readCommit(version), (found) => {
          commits.set(version, shared, found.entry.size + leastCommitBytes)
          // It outlasts a commit that is too large to keep.
          fingerprints.set(version, fingerprintOf(found), 1)
        })
      )
      commits.set(version, shared, leastCommitBytes)
      return shared
    })

  const readCommit = (version: number): TableEffect<Commit> =>
    Effect.suspend(() => {
      const read = (entry: FileEntry): TableEffect<Commit> =>
        Effect.map(readJson(root, entry), (actions) => ({ version, entry, actions }))
      // A listing that overlaps with commits may miss one, so only a probe shows a gap.
      const afresh = Effect.flatMap(probe(version), (entry) => (entry ? read(entry) : missing(version)))
      const seen = cached.probed.get(version) ?? listing?.commits.get(version)
      return seen ? orIfStale(read(seen), afresh) : afresh
    })

  const fingerprint: DeltaLog["fingerprint"] = Effect.fnUntraced(function* (version) {
    const { fingerprints } = cached
    const found =
      fingerprints.get(version) ??
      (yield* Effect.catchIf(
        Effect.map(commit(version), fingerprintOf),
        ({ reason }) => reason === "NotFound" || reason === "CorruptFile",
        () => Effect.succeed("")
      ))
    fingerprints.set(version, found, 1)
    return found
  })

  const actionsOf = (version: number): TableEffect<Actions> =>
    Effect.map(commit(version), ({ actions }) => actions)

  const replayFrom = Effect.fnUntraced(function* (
    from: Listing,
    version: number,
    kinds: ReadonlyArray<Kind>
  ) {
    const checkpoint = from.checkpoints.findLast((candidate) => candidate.version <= version)
    const reads: Array<TableEffect<Actions>> = []
    // Without a first commit there is no use in asking for the others.
    if (!checkpoint && !from.commits.has(0) && !from.compactions.has(0)) yield* commit(0)
    for (let next = (checkpoint?.version ?? -1) + 1; next <= version; next++) {
      const [longest] = (from.compactions.get(next) ?? [])
        .filter(({ last }) => last <= version)
        .sort((a, b) => b.last - a.last)
      // A stray file with a huge number must not have every version up to it planned.
      if (!longest && next <= from.latest && !from.commits.has(next)) yield* commit(next)
      reads.push(longest ? readCompaction(root, longest.entry) : actionsOf(next))
      next = longest?.last ?? next
    }
    const base = checkpoint ? yield* readCheckpoint(root, checkpoint, kinds) : []
    return [...base, ...(yield* forEachPooled(reads, concurrentCommits, (read) => read))]
  })

  const replay = (version: number, kinds: ReadonlyArray<Kind>): TableEffect<ReadonlyArray<Actions>> =>
    Effect.suspend(() => {
      const afresh = Effect.flatMap(list, (found) => replayFrom(found, version, kinds))
      return listing && version <= listing.latest + maxReplayed
        ? orIfStale(replayFrom(listing, version, kinds), afresh)
        : afresh
    })

  const nearestHeader = (version: number): Header | undefined => {
    for (let back = 0; back <= maxReplayed; back++) {
      const found = cached.headers.get(version - back)
      if (found) return found
    }
    return undefined
  }

  const header: DeltaLog["header"] = Effect.fnUntraced(function* (version) {
    const before = nearestHeader(version)
    if (before?.version === version) return before
    const steps = yield* before
      ? forEachPooled(Arr.range(before.version + 1, version), concurrentCommits, actionsOf)
      : replay(version, headerKinds)
    const found = headerAfter(before, steps, version)
    if (!found) {
      return yield* root.refuse(
        "CorruptFile",
        `the log is damaged: version ${version} has no protocol or no metadata`
      )
    }
    cached.headers.set(version, found, 1)
    return found
  })

  return {
    root,
    list,
    probe,
    commit,
    fingerprint,
    header: (version) => headerMutex.withPermit(header(version)),
    files: (version, withTombstones = false) =>
      Effect.flatMap(replay(version, withTombstones ? ["add", "remove"] : ["add"]), filesAfter),
    noteCheckpoint: (checkpoint) => {
      if (!listing || checkpoint.version < listing.latest) return
      const checkpoints = [...listing.checkpoints.slice(-1), checkpoint]
      listing = { ...listing, checkpoints, latest: checkpoint.version }
    },
    forget: () => {
      listing = undefined
      cached = makeCaches()
    }
  }
}
