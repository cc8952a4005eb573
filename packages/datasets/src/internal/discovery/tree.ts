import type { SeekableChannelsProvider } from "@millrace/channels"
import { forEachPooled } from "@millrace/shared"
import type { TableDataException } from "@millrace/tables"
import { errorsOf, type TableEffect, withSpan } from "@millrace/tables/internal"
import * as Arr from "effect/Array"
import * as Effect from "effect/Effect"
import type { PartitionFilter } from "../hive/partitionFilter.js"
import type { Settings } from "../settings.js"
import { type Changes, makeFileTracker, noChanges } from "./changes.js"
import type { FileClassifier } from "./dataFiles.js"
import type { DatasetFile } from "./DatasetFile.js"
import { type Directory, makeChild, makeRoot } from "./Directory.js"
import { makeFileLimit } from "./fileLimit.js"
import { areAlike, giveWay, withoutAliases } from "./links.js"
import type { Lister, Subtree } from "./listing.js"
import { mayPrune, namedEntries, type PathFilter } from "./patterns.js"
import { type Found, lookAtAll, lookAtPaths, lookBelow } from "./strategy.js"
import { clearAbsentLogs, refusePartOfTable, refuseTable } from "./tableFormats.js"
import { hasDirectories, nameOf, parentOf } from "./uris.js"

type DirectoryEntry = SeekableChannelsProvider.DirectoryEntry

export interface TreeSetup {
  readonly provider: SeekableChannelsProvider.SeekableChannelsProvider
  readonly root: string
  readonly settings: Pick<Settings, "limits" | "identity" | "pathTemplate">
  readonly lister: Lister
  readonly classifier: FileClassifier
  readonly paths: PathFilter
  readonly partitions: PartitionFilter
  /** The places above the dataset where a table's log was looked for in vain. */
  readonly clearedLogs: Set<string>
  /** Called before a directory is listed, so that no change falls between the two. False if it is not there. */
  readonly watch?: (uri: string) => Effect.Effect<boolean>
  readonly unwatch?: (uri: string) => Effect.Effect<void>
}

/** By the URI of a directory, the paths below it that may have changed. Undefined if any of its entries may have. */
export type Hinted = Map<string, Set<string> | undefined>

/** The last listing of a dataset. Scans must not overlap, and after a failed one the tree is of no more use. */
export interface Tree {
  /** Lists every directory. */
  readonly scanAll: TableEffect<Changes>
  /** Looks where hints point, and at whatever is new below. */
  readonly scan: (hinted: Hinted) => TableEffect<Changes>
  /** Lists no more than it takes to find one file, and prefers one that lies in partitions. */
  readonly findFirstFile: TableEffect<DatasetFile | undefined>
  /** Makes the next scan that finds this version of the file report it as replaced. */
  readonly markStale: (file: DatasetFile, why: TableDataException) => void
  readonly rootExists: () => boolean
  /** Whether the root is a directory that is missing for now. The last listing then stands. */
  readonly isAway: () => boolean
  /** Looks at the root alone, and says whether it has come, gone or become another since the last scan. */
  readonly rootHasChanged: Effect.Effect<boolean>
}

export const addHint = (hinted: Hinted, directory: string, path: string | undefined): void => {
  const paths = hinted.has(directory) ? hinted.get(directory) : new Set<string>()
  hinted.set(directory, path === undefined ? undefined : paths?.add(path))
}

interface Visit {
  readonly directory: Directory
  /** Whether to go on into the children that were known before. */
  readonly isDeep: boolean
  readonly isHinted?: boolean
  readonly paths?: ReadonlySet<string> | undefined
  /** A flat listing that this scan has made of a directory above. */
  readonly subtree?: Subtree | undefined
}

const concurrentListings = 32
/** Ends a loop of plain directories in a store that cannot tell one. */
const maxPlainDepth = 512

export const makeTree = (setup: TreeSetup): Tree => {
  const { provider, lister, partitions, settings, watch, unwatch } = setup
  const root = makeRoot(setup.root, setup.paths)
  const directories = new Map([[root.uri, root]])
  const byIdentity = new Map<string, Directory>()
  const tracker = makeFileTracker(settings.identity)
  const limit = makeFileLimit(setup)
  let rootEntry: SeekableChannelsProvider.Entry | undefined
  let hasSeenRoot = false
  let isSingleFile = false

  const statRoot = Effect.suspend(() => lister.stat(root.uri))
  const isAway = (): boolean => rootEntry === undefined && !isSingleFile && hasDirectories(root.uri)

  const drop = (directory: Directory, changes: Changes): Effect.Effect<void> =>
    Effect.gen(function* () {
      tracker.update(directory, [], changes)
      for (const child of Array.from(directory.children.values())) yield* drop(child, changes)
      if (directory.parent) {
        directory.parent.children.delete(directory.name)
        directories.delete(directory.uri)
      }
      if (directory.identity && byIdentity.get(directory.identity) === directory)
        byIdentity.delete(directory.identity)
      if (unwatch) yield* unwatch(directory.uri)
      directory.watched = false
    })

  const ancestorWith = (
    directory: Directory | undefined,
    identity: string | undefined
  ): Directory | undefined => {
    if (directory === undefined || identity === undefined) return undefined
    const own = (directory === root ? rootEntry : directory)?.identity
    return own === identity ? directory : ancestorWith(directory.parent, identity)
  }

  /** What the table makes of a link's target by its real path. Names alone decide, so the order of listing cannot. */
  const reach = (from: Directory, uri: string | undefined): TableEffect<Directory | undefined> =>
    Effect.gen(function* () {
      if (uri === undefined) return undefined
      const ancestor = ancestorWith(from, (yield* lister.stat(uri))?.identity)
      if (ancestor) return ancestor
      const parent = yield* reach(from, parentOf(uri))
      return parent && makeChild(parent, { kind: "directory", uri, name: nameOf(uri) }, settings.pathTemplate)
    })

  /** Two links to one directory outside the table would give its rows twice, and neither is the real path. */
  const checkForTwin = Effect.fnUntraced(function* (child: Directory, identity: string) {
    const twin = byIdentity.get(identity)
    const isAlike = twin !== undefined && areAlike(twin, child)
    if (!isAlike) byIdentity.set(identity, child)
    else if ((yield* lister.stat(twin.uri))?.identity !== identity) byIdentity.set(identity, child)
    else child.problem ??= `a link makes ${child.uri} and ${twin.uri} one directory`
  })

  const admit = Effect.fnUntraced(function* (parent: Directory, entry: DirectoryEntry) {
    const { uri, name, identity, target } = entry
    if (ancestorWith(parent, identity)) return undefined
    let child = makeChild(parent, entry, settings.pathTemplate)
    if (child && target) child = giveWay(child, yield* reach(parent, target))
    if (!child || !(yield* partitions.keeps(child))) return undefined
    const { maxDirectoryDepth } = settings.limits
    if (child.texts.size > maxDirectoryDepth || child.depth > maxDirectoryDepth + maxPlainDepth) {
      const description = `the directory is more than ${maxDirectoryDepth} levels deep (limits.maxDirectoryDepth)`
      return yield* errorsOf("list", { location: uri })("LimitExceeded", description)
    }
    if (identity !== undefined && !child.isAlias) yield* checkForTwin(child, identity)
    parent.children.set(name, child)
    directories.set(uri, child)
    return child
  })

  /** Gives the children that are new. */
  const updateChildren = Effect.fnUntraced(function* (
    directory: Directory,
    entries: ReadonlyArray<DirectoryEntry>,
    changes: Changes,
    names?: Iterable<string>
  ) {
    const found = new Map(entries.map((entry) => [entry.name, entry]))
    for (const name of Array.from(names ?? directory.children.keys())) {
      const [child, entry] = [directory.children.get(name), found.get(name)]
      if (!child) continue
      const isSame = entry && (entry.identity ?? child.identity) === (child.identity ?? entry.identity)
      if (isSame && entry.target === child.target && (yield* partitions.keeps(child))) found.delete(name)
      else yield* drop(child, changes)
    }
    const admitted: Array<Directory> = []
    for (const entry of found.values()) {
      const child = yield* admit(directory, entry)
      if (child) admitted.push(child)
    }
    return admitted
  })

  /** Files that are named one by one are wanted whatever a log says. */
  const refuseTables = (directory: Directory, entries: ReadonlyArray<DirectoryEntry>): TableEffect => {
    if (namedEntries(directory.filter)) return Effect.void
    const own = refuseTable(provider, directory.uri, entries)
    if (directory.parent && !namedEntries(directory.parent.filter)) return own
    return Effect.zipRight(own, refusePartOfTable(provider, directory.uri, setup.clearedLogs))
  }

  const look = ({ directory, isDeep, paths, subtree }: Visit): TableEffect<Found> => {
    const lister = limit.listerFor(directory)
    if (subtree) return Effect.succeed({ entries: subtree.get(directory.uri), subtree })
    if (paths) return lookAtPaths(lister, directory, paths)
    const wantsAllBelow = isDeep && !mayPrune(directory.filter) && !partitions.mayPruneBelow(directory)
    return lookAtAll(lister, directory, wantsAllBelow)
  }

  const lookAtRoot = Effect.fnUntraced(function* (task: Visit) {
    // A prefix that still has keys is still there, which saves a request in each poll.
    if (lister.isFlat() && rootEntry?.kind === "directory" && rootEntry.identity === undefined) {
      const found = yield* look(task)
      if (found.entries) return found
    }
    const before = rootEntry
    rootEntry = yield* statRoot
    hasSeenRoot = true
    if (rootEntry) isSingleFile = rootEntry.kind === "file"
    // It has no watched parent to tell that it has appeared, or that a link now leads elsewhere.
    const isAnother = before !== undefined && before.identity !== rootEntry?.identity
    if (watch && rootEntry && (isAnother || !root.watched)) root.watched = yield* watch(root.uri)
    if (rootEntry?.kind !== "directory") return { entries: undefined } satisfies Found
    return yield* look(isAnother || !before ? { ...task, paths: undefined } : task)
  })

  /** Gives the visits that follow from this one. */
  const visit = Effect.fnUntraced(function* (task: Visit, changes: Changes) {
    const { directory, isDeep } = task
    // A hint may mean that the directory was made anew, which ends its watch.
    if (watch && (task.isHinted || !directory.watched)) directory.watched = yield* watch(directory.uri)
    const found: Found = yield* directory === root ? lookAtRoot(task) : look(task)
    const { entries, names } = found
    if (directory === root && rootEntry?.kind === "file" && !namedEntries(root.filter)) {
      tracker.update(root, [rootEntry], changes)
      return yield* Effect.as(updateChildren(root, [], changes), [])
    }
    const hasLost =
      !entries || entries.length < (names?.size ?? directory.files.size + directory.children.size)
    if (hasLost && rootEntry && hasDirectories(root.uri) && !(yield* statRoot)) rootEntry = undefined
    if (isAway()) {
      root.watched = false
      return []
    }
    if (!entries) return yield* Effect.as(drop(directory, changes), [])

    const below = entries.filter((entry) => entry.kind === "directory")
    const isWhole = namedEntries(directory.filter) ? task.subtree !== undefined : directory === root && !names
    if (isWhole) clearAbsentLogs(directory.uri, below, setup.clearedLogs)
    yield* refuseTables(directory, below)
    const admitted = yield* updateChildren(directory, below, changes, names)
    const data = yield* setup.classifier.select(
      directory,
      entries.filter((entry) => entry.kind === "file")
    )
    if (!names) {
      directory.listedEntries = entries.length
      if (data.verdicts.size + directory.verdicts.size > 0) directory.verdicts = data.verdicts
    }
    const files = yield* withoutAliases(directory, data.files, setup, reach)
    tracker.update(directory, files, changes, names)
    yield* limit.check(changes.added.length)

    const subtree =
      found.subtree ??
      (isDeep ? yield* lookBelow(limit.listerFor(directory), directory, below.length) : undefined)
    const next = isDeep ? Array.from(directory.children.values()) : admitted
    return next.map((child): Visit => ({ directory: child, isDeep: true, subtree }))
  })

  /** A level at a time, so that a directory is never listed while its parent is. */
  const scanLevels = Effect.fnUntraced(function* (start: ReadonlyArray<Visit>) {
    const changes = noChanges()
    limit.startScan()
    const levels: Array<Array<Visit> | undefined> = []
    const enqueue = (task: Visit): void => void (levels[task.directory.depth] ??= []).push(task)
    start.forEach(enqueue)
    for (const level of levels) {
      const present = (level ?? []).filter(({ directory }) => directories.get(directory.uri) === directory)
      yield* forEachPooled(present, concurrentListings, (task) =>
        Effect.map(visit(task, changes), (next) => next.forEach(enqueue))
      )
    }
    yield* tracker.checkProgress
    yield* limit.check(tracker.count())
    return changes
  })

  /** A path may lead through directories that have become known since it was hinted. */
  const toVisits = (hinted: Hinted): Array<Visit> => {
    const nearest: Hinted = new Map()
    const place = (directory: Directory, path: string): void => {
      const [name = "", ...rest] = path.split("/")
      const child = directory.children.get(name)
      if (child && rest.length > 0) return place(child, rest.join("/"))
      if (child && lister.isFlat()) return addHint(nearest, child.uri, undefined)
      addHint(nearest, directory.uri, path)
    }
    for (const [uri, paths] of hinted) {
      const directory = directories.get(uri)
      if (directory && paths && !isSingleFile) paths.forEach((path) => place(directory, path))
      else addHint(nearest, uri, undefined)
    }
    return Array.from(nearest).flatMap(([uri, paths]) => {
      const directory = directories.get(uri)
      return directory ? [{ directory, paths, isDeep: false, isHinted: true }] : []
    })
  }

  const findFirstFile = (directory: Directory): TableEffect<DatasetFile | undefined> =>
    Effect.gen(function* () {
      const changes = noChanges()
      const children = (yield* visit({ directory, isDeep: false }, changes)).map((task) => task.directory)
      const [likely, unlikely] = Arr.partition(
        children,
        (child) => child.isPlain || child.name.startsWith("_")
      )
      let found: DatasetFile | undefined
      for (const child of likely) found ??= yield* findFirstFile(child)
      found ??= changes.added[0]
      for (const child of unlikely) found ??= yield* findFirstFile(child)
      return found
    })

  const traced = (scan: () => TableEffect<Changes>, hinted: boolean): TableEffect<Changes> =>
    Effect.suspend(scan).pipe(
      Effect.tap(({ added, removed }) =>
        Effect.annotateCurrentSpan({ added: added.length, removed: removed.length })
      ),
      withSpan("Dataset.list", { root: root.uri, hinted })
    )

  return {
    scanAll: traced(() => scanLevels([{ directory: root, isDeep: true }]), false),
    scan: (hinted) => traced(() => scanLevels(toVisits(hinted)), true),
    findFirstFile: findFirstFile(root),
    markStale: (file, why) => {
      const known = directories.get(file.directory.uri)?.files.get(file.entry.name)
      if (known?.version === file.version) tracker.markStale(known, why)
    },
    rootExists: () => rootEntry !== undefined,
    isAway,
    rootHasChanged: Effect.match(statRoot, {
      onSuccess: (now) =>
        hasSeenRoot && (now?.kind !== rootEntry?.kind || now?.identity !== rootEntry?.identity),
      // The next poll reports it.
      onFailure: () => false
    })
  }
}
