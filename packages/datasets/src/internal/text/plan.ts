/** What there is to read of a log between a mark and an end. */
import {
  type TextContent,
  endOf,
  dialectBytes,
  type ReadPoint,
  staleError,
  startOf,
  comparedBytes
} from "@millrace/formats"
import type { TableEffect } from "@millrace/tables/internal"
import * as Arr from "effect/Array"
import * as Effect from "effect/Effect"
import * as Order from "effect/Order"
import type { Settings } from "../settings.js"
import {
  type FileEntry,
  identityOf,
  isInPlace,
  type TextLog,
  type FilePosition,
  positionIn
} from "./TextLog.js"
import type { LogFiles } from "./logFiles.js"
import { type DoubtfulCopy, findCopies } from "./copies.js"
import { lossesOf, matchByContent, matchByIdentity, type FileMatches } from "./matching.js"

/** A file with bytes that were not read. */
export interface Unread {
  readonly file: FileEntry
  /** Where its position is among those of the plan. */
  readonly index: number
  /** How far to read. A static table stops at the size that it was opened with. */
  readonly size: number
  /** Whether whole lines were read of it before, and it has grown since. Its writer ends the next line too. */
  readonly isAppendedTo: boolean
  /** If its start has been read already. */
  readonly content: TextContent | undefined
}

export interface LogPlan {
  /** Oldest first, as are the files. */
  readonly positions: Array<FilePosition>
  readonly unread: Array<Unread>
  /** How many positions are of files that are there, and how many of the last of those the mark did not have. */
  readonly fileCount: number
  readonly newFileCount: number
  readonly losses: ReturnType<typeof lossesOf>
  readonly unreadable: FileMatches["unreadable"]
  readonly doubtful: ReadonlyArray<DoubtfulCopy>
}

export interface PlanRequest {
  readonly log: TextLog
  readonly listed: ReadonlyArray<FileEntry>
  /** Absent at the start of the log. */
  readonly after: ReadonlyArray<FilePosition> | undefined
  /** Whether the listing has proved to be out of date. */
  readonly isStale: boolean
  /** Whether to count what the files hold now as read. */
  readonly skipsAll?: boolean
}

type Entered = TableEffect<{ readonly position: FilePosition; readonly content: TextContent | undefined }>

/** One read brings all of a small file, and is kept if the file is the next to be read. */
const enter = (logFiles: LogFiles, file: FileEntry, isNext: boolean): Entered =>
  Effect.gen(function* () {
    const content = yield* logFiles.open(file, isNext ? dialectBytes : comparedBytes)
    const position = positionIn(file, yield* startOf(content), file.size === 0)
    return { position, content: isNext ? content : undefined }
  })

/** An object that is known by its version cannot go on in another, so it is not worth a request. */
const passOver = (logFiles: LogFiles, file: FileEntry, isKnownByPath: boolean): Entered =>
  Effect.map(
    isInPlace(file) || isKnownByPath
      ? Effect.flatMap(logFiles.open(file, comparedBytes), endOf)
      : Effect.succeed<ReadPoint>({ offset: file.size, head: [0, 0] }),
    (point) => ({ position: positionIn(file, point, true), content: undefined })
  )

/**
 * A file that is renamed during one listing and compressed during the next is in neither, though they agree. It would
 * be reported as lost or given again, so no file counts as gone without another look.
 */
const requireNoOthers = (logFiles: LogFiles, log: TextLog, files: ReadonlyArray<FileEntry>): TableEffect => {
  if (!files.some(isInPlace)) return Effect.void
  const known = new Set(files.map(identityOf))
  return Effect.flatMap(logFiles.listAgain(log, files), (now) =>
    now.every((file) => known.has(identityOf(file))) ? Effect.void : staleError(log, "FileChanged")
  )
}

/** The files of a log, oldest first, and what has become of the positions among them. */
const matchFiles = Effect.fnUntraced(function* (
  logFiles: LogFiles,
  request: PlanRequest,
  isKnownByPath: boolean
) {
  const { log, listed, after = [], isStale } = request
  const oldestFirst = Order.mapInput(logFiles.names.oldestFirst, ({ name }: FileEntry) => name)
  // In the midst of a rename, a listing may have one file under both names.
  const inOrder = (all: ReadonlyArray<FileEntry>) =>
    Arr.sort(new Map(all.map((file) => [identityOf(file), file])).values(), oldestFirst)

  let files = inOrder(listed)
  let matches = isStale ? undefined : yield* matchByIdentity(logFiles, files, after)
  // A listing follows hints, so it may show half of a rotation. It is trusted only while no file has come or gone.
  if (!matches || (after.length > 0 && matches.found.size < Math.max(files.length, after.length))) {
    files = inOrder(yield* logFiles.listAgain(log, listed))
    if (files.length === 0) return yield* staleError(log, "LocationRemoved")
    matches = yield* matchByIdentity(logFiles, files, after)
    yield* matchByContent(logFiles, files, after, matches, isKnownByPath)
    if (matches.missing.length > 0) yield* requireNoOthers(logFiles, log, files)
  }
  return { files, matches, doubtful: yield* findCopies(logFiles, files, after, matches) }
})

/** One that was empty when it was entered. Without its first bytes, it would not be found again once compressed. */
const needsHead = ({ isDone, point }: FilePosition): boolean =>
  !isDone && point.offset === 0 && point.head[0] === 0

const hasGrown = (file: FileEntry, after: ReadonlyArray<FilePosition> = []): boolean =>
  after.some(
    ({ identity, size, point: { read } }) =>
      identity === identityOf(file) && size < file.size && read !== undefined && !read.isOpen
  )

const sizesOf = (files: ReadonlyArray<FileEntry>): ReadonlyMap<string, number> =>
  new Map(files.map((file) => [identityOf(file), file.size]))

/** A static table needs all the bytes that it was opened with. */
const requireListed = (listed: ReadonlyArray<FileEntry>, files: ReadonlyArray<FileEntry>): TableEffect => {
  const sizes = sizesOf(files)
  const changed = listed.find((file) => (sizes.get(identityOf(file)) ?? -1) < file.size)
  if (!changed) return Effect.void
  return staleError(
    changed,
    files.some(({ name }) => name === changed.name) ? "FileChanged" : "LocationRemoved"
  )
}

export const planLog = (
  logFiles: LogFiles,
  { refreshing, identity }: Settings,
  request: PlanRequest
): TableEffect<LogPlan> =>
  Effect.gen(function* () {
    const { log, listed, after, skipsAll } = request
    const { files, matches, doubtful } = yield* matchFiles(logFiles, request, identity === "path")
    if (!refreshing) yield* requireListed(listed, files)
    const listedSizes = sizesOf(listed)
    const { copies, found, unreadable, waiting } = matches
    const readable = files.filter((file) => !copies.has(file) && !unreadable.has(file))
    const named = after || skipsAll ? [] : [...new Set([...listed, ...files])]
    // By identity, since the name that is asked for may be a link to a dated file, as rotatelogs makes.
    const askedFor = new Set(
      named.filter(({ name }) => logFiles.isAskedFor(log.directory, name)).map(identityOf)
    )
    const [positions, unread]: [Array<FilePosition>, Array<Unread>] = [[], []]
    for (const [index, file] of readable.entries()) {
      const known = found.get(file)
      const skips = skipsAll ?? (after === undefined && !askedFor.has(identityOf(file)))
      const { position, content } =
        known && !needsHead(known)
          ? { position: known, content: undefined }
          : yield* skips
              ? passOver(logFiles, file, identity === "path")
              : enter(logFiles, file, files.length === 1)
      const size = refreshing ? file.size : (listedSizes.get(identityOf(file)) ?? 0)
      const isAhead = size < file.size && size <= position.point.offset
      if (!position.isDone && !isAhead) {
        const isAppendedTo =
          known !== undefined && !logFiles.names.isRotated(file.name) && hasGrown(file, after)
        unread.push({ file, index, size, isAppendedTo, content: size === file.size ? content : undefined })
      }
      const own = Array.from(copies).flatMap(([copy, original]) =>
        original === file ? identityOf(copy) : []
      )
      positions.push(own.length > 0 ? { ...position, copies: own } : position)
    }
    return {
      positions: [...positions, ...waiting],
      unread,
      fileCount: readable.length,
      newFileCount: readable.length - 1 - readable.findLastIndex((file) => found.has(file)),
      unreadable,
      doubtful,
      losses: lossesOf(logFiles, files, matches)
    }
  })
