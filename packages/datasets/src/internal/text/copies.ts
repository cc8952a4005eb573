/** Finds the new files that only repeat another, as while one is compressed, or copied before it is truncated. */
import { dialectBytes, isLongerThan, type TextContent } from "@millrace/formats"
import { LruCache } from "@millrace/shared"
import type { TableEffect } from "@millrace/tables/internal"
import * as Arr from "effect/Array"
import * as Effect from "effect/Effect"
import type { LogFiles } from "./logFiles.js"
import { isCompressed, withoutGzip } from "./logNames.js"
import { type FileMatches, orUnreadable } from "./matching.js"
import { type FileEntry, type FilePosition, identityOf, isInPlace, stampOf } from "./TextLog.js"

/**
 * By its first 64 KiB and, if both are plain, by as many of its last. An original that was read before hands its
 * position on once it has gone. Of two new files the longer has to be the one that is read.
 */
const isStartOf = Effect.fnUntraced(function* (copy: TextContent, original: TextContent, areNew: boolean) {
  const ends = copy.isGzip || original.isGzip ? [0] : [0, Math.max(copy.source.size - dialectBytes, 0)]
  for (const offset of ends) {
    const bytes = yield* copy.read(offset, dialectBytes)
    if (!bytes.equals(yield* original.read(offset, bytes.length))) return false
  }
  return !(areNew && !original.isGzip && (yield* isLongerThan(copy, original.source.size)))
})

const warnings = {
  read: "A log seems to have been copied, truncated and begun with the same rows. The copy is read; lines written just before the truncation may be lost, and if there was none, rows are given twice",
  held: "A rotated file is equal to the start of its log, and is taken for a copy. If the log was truncated and begun with the same rows, they are given after the next rotation",
  large:
    "A rotated file starts with the same 64 KiB as its log, and is taken for a copy for as long as it does. If the log was truncated and begun with the same rows, give the rotated file a name of its own to have it read"
}

/** A rotated file that is equal to the start of the file that is written to. */
export interface DoubtfulCopy {
  readonly file: FileEntry
  /** It is read if the other has by all signs been truncated, and has begun with the same rows again. */
  readonly verdict: keyof typeof warnings
}

const doubtsRemembered = 1024

/** Warns once of each verdict. */
export const makeCopyWarner = (): ((copy: DoubtfulCopy) => Effect.Effect<void>) => {
  const warned = new LruCache<string, string>(doubtsRemembered)
  return ({ file, verdict }) => {
    if (warned.get(identityOf(file)) === verdict) return Effect.void
    warned.set(identityOf(file), verdict, 1)
    return Effect.annotateLogs(Effect.logWarning(warnings[verdict]), { file: file.uri })
  }
}

/**
 * A truncation does not show in a file that gets the same first rows again. But it comes at once after the copy, so
 * it is over if the log has been rotated again, or written to without growing, or has grown past a compressed copy.
 */
const judgeCopy = Effect.fnUntraced(function* (
  logFiles: LogFiles,
  [copy, original]: readonly [FileEntry, FileEntry],
  files: ReadonlyArray<FileEntry>,
  positions: ReadonlyArray<FilePosition>
) {
  const { isRotated } = logFiles.names
  if (!isInPlace(original) || isRotated(original.name) || !isRotated(copy.name)) return undefined
  const content = yield* logFiles.open(copy, dialectBytes)
  const { length } = yield* content.read(0, dialectBytes)
  if (length === 0) return undefined
  // So much is far more likely the same because the log was copied and not truncated.
  if (length === dialectBytes) return { file: copy, verdict: "large" } satisfies DoubtfulCopy
  const before = positions.find(({ identity }) => identity === identityOf(original))
  const isRead =
    files
      .slice(files.indexOf(copy))
      .some(({ name }) => isRotated(name) && withoutGzip(name) !== withoutGzip(copy.name)) ||
    (before?.size === original.size && before.stamp !== stampOf(original)) ||
    (content.isGzip && !isCompressed(original) && original.size > length)
  return { file: copy, verdict: isRead ? "read" : "held" } satisfies DoubtfulCopy
})

/** Adds them to `copies`. `files` are oldest first. */
export const findCopies = (
  logFiles: LogFiles,
  files: ReadonlyArray<FileEntry>,
  positions: ReadonlyArray<FilePosition>,
  { found, copies }: FileMatches
): TableEffect<ReadonlyArray<DoubtfulCopy>> =>
  Effect.gen(function* () {
    const doubtful: Array<DoubtfulCopy> = []
    const { isRotated, oldestFirst } = logFiles.names
    const byName = Arr.groupBy(files, ({ name }) => `/${withoutGzip(name)}`)
    const earlierOriginals = new Map(
      positions.flatMap(({ identity, copies = [] }) => copies.map((copy) => [copy, identity]))
    )
    /** A file that passed for the copy of one is no copy of a later one that starts alike. */
    const mayBeOriginal = (known: FileEntry, copy: FileEntry): boolean =>
      (earlierOriginals.get(identityOf(copy)) ?? identityOf(known)) === identityOf(known)
    const mayBeCompressedTo = (known: FileEntry, copy: FileEntry): boolean =>
      isCompressed(copy) && !isCompressed(known) && oldestFirst(copy.name, known.name) <= 0
    /** Where files are renamed, a rotated one is copied only to be compressed, and not to a younger name. */
    const originalsOf = (copy: FileEntry): ReadonlyArray<FileEntry> => [
      ...(byName[`/${withoutGzip(copy.name)}`] ?? []),
      ...(isRotated(copy.name) ? [...found.keys()] : []).filter(
        (known) =>
          mayBeOriginal(known, copy) &&
          (!isInPlace(known) || !isRotated(known.name) || mayBeCompressedTo(known, copy))
      )
    ]
    // Backwards, so that of two equal files it is the compressed one that waits.
    for (const copy of files.length > 1 ? files.toReversed() : []) {
      if (found.has(copy)) continue
      if (copy.size === 0 && (isCompressed(copy) || isRotated(copy.name))) copies.set(copy, undefined)
      for (const original of new Set(originalsOf(copy))) {
        if (copies.has(copy) || original === copy || copies.has(original)) continue
        const both = Effect.zip(logFiles.open(copy, dialectBytes), logFiles.open(original, dialectBytes))
        const isCopy = yield* orUnreadable(
          Effect.flatMap(both, ([a, b]) => isStartOf(a, b, !found.has(original)))
        )
        const isUnfinished =
          typeof isCopy === "object" && isCopy.reason === "IncompleteFile" && isCopy.location === copy.uri
        if (isUnfinished) copies.set(copy, undefined)
        if (isCopy !== true) continue
        const doubt = yield* judgeCopy(logFiles, [copy, original], files, positions)
        if (doubt) doubtful.push(doubt)
        if (doubt?.verdict !== "read") copies.set(copy, original)
      }
    }
    return doubtful
  })
