/** Tells the data files of a directory from the others. */
import type { SeekableChannelsProvider } from "@millrace/channels"
import { formatByName, fromChannelError, isArchived, isMissing, startsLikeData } from "@millrace/formats"
import { noBytes } from "@millrace/shared"
import { errorsOf, type TableEffect } from "@millrace/tables/internal"
import * as Effect from "effect/Effect"
import { type LogNames, hasTextExtension, withoutOtherCompression } from "../text/logNames.js"
import { classifyFile, isHiddenFile, stagedTargetOf, suggestsData, unknownExtensionOf } from "./names.js"
import { isExcluded, matchFile, type PathFilter } from "./patterns.js"

type Provider = SeekableChannelsProvider.SeekableChannelsProvider
type FileEntry = SeekableChannelsProvider.FileEntry

/** Whether files whose names do not tell are data, by version. */
export type Verdicts = ReadonlyMap<string, boolean>

export interface FileClassifier {
  /** The data among some files of a directory, whose `verdicts` are those of its last listing. */
  readonly select: (
    directory: { readonly filter: PathFilter; readonly isPlain: boolean; readonly verdicts: Verdicts },
    entries: ReadonlyArray<FileEntry>
  ) => TableEffect<{ readonly files: ReadonlyArray<FileEntry>; readonly verdicts: Verdicts }>
  /** A stricter test, for a file that is out of place: a digit in its name is not enough. */
  readonly mayBeData: (entry: FileEntry) => TableEffect<boolean>
  /** A file from a directory that had no data, to explain a dataset that seems empty. */
  readonly ignoredFile: () => string | undefined
}

const maxExtensionsTried = 16
const filesShown = 10

/** A pattern that asks for a log brings the files that it is rotated into, or their last rows would be missed. */
const isText = (
  logs: LogNames,
  filter: PathFilter,
  { name, size, identity, version }: FileEntry
): boolean => {
  const match =
    matchFile(filter, name) ?? (isExcluded(filter, name) ? undefined : matchFile(filter, logs.logOf(name)))
  if (match === undefined || (size === 0 && identity === version && !hasTextExtension(name))) return false
  return (
    match === "name" ||
    logs.isData(name) ||
    (match === "extension" && !isHiddenFile(name) && !!logs.formatOf(name))
  )
}

/** With `logs`, the data are text files. */
export const makeFileClassifier = (
  provider: Provider,
  ignoreFile: ((name: string) => boolean) | undefined,
  logs?: LogNames
): FileClassifier => {
  const extensionsTried = new Set<string>()
  let hasWarned = false
  let ignoredFile: string | undefined

  /** An archived object may be data, and reading it will say what is wrong. */
  const holdsData = (entry: FileEntry): TableEffect<boolean> =>
    provider.getReadChannel(entry.uri).pipe(
      Effect.flatMap((channel) => channel.readRanges([{ offset: 0, length: 4 }])),
      Effect.scoped,
      Effect.map(([head = noBytes]) => startsLikeData(head)),
      Effect.catchAll((error) => (isMissing(error) ? Effect.succeed(false) : fromChannelError(error))),
      Effect.catchIf(isArchived, () => Effect.succeed(true))
    )

  const withoutIgnored = (entries: ReadonlyArray<FileEntry>): TableEffect<ReadonlyArray<FileEntry>> =>
    ignoreFile
      ? Effect.try({
          try: () => entries.filter(({ name }) => !ignoreFile(name)),
          catch: (cause) =>
            errorsOf("list", { cause })("InvalidArgument", `ignoreFile threw ${String(cause)}`)
        })
      : Effect.succeed(entries)

  /** One file of each unknown extension is looked into. */
  const warnOfLikelyData = Effect.fnUntraced(function* (ignored: ReadonlyArray<FileEntry>) {
    const files: Array<string> = []
    for (const entry of ignored) {
      const extension = unknownExtensionOf(entry.name)
      if (extension === undefined || entry.size < 4) continue
      if (suggestsData(entry.name)) files.push(entry.uri)
      else if (!extensionsTried.has(extension) && extensionsTried.size < maxExtensionsTried) {
        extensionsTried.add(extension)
        if (yield* Effect.orElseSucceed(holdsData(entry), () => false)) files.push(entry.uri)
      }
    }
    if (files.length === 0 || hasWarned) return
    hasWarned = true
    const warning = Effect.logWarning(
      "Files that look like data are left out for their extensions. To read them, open a pattern that ends in the extension; or name them in `exclude`"
    )
    yield* Effect.annotateLogs(warning, { files: files.slice(0, filesShown) })
  })

  const warnOfOtherCompression = ({ name, uri }: FileEntry): Effect.Effect<void> => {
    const inner = withoutOtherCompression(name)
    if (hasWarned || inner === name || !logs?.isData(inner)) return Effect.void
    hasWarned = true
    const warning = Effect.logWarning(
      "Text is read plain or gzipped, so files that are compressed in another way are left out. Decompress them, or name them in `exclude`"
    )
    return Effect.annotateLogs(warning, { file: uri })
  }

  const select: FileClassifier["select"] = Effect.fnUntraced(function* (directory, entries) {
    const verdicts = new Map<string, boolean>()
    const files: Array<FileEntry> = []
    const ignored: Array<FileEntry> = []
    let names: ReadonlySet<string> | undefined
    for (const entry of yield* withoutIgnored(entries)) {
      const { name, size, version } = entry
      const match = matchFile(directory.filter, name)
      if (logs ? !isText(logs, directory.filter, entry) : match === undefined) {
        if (match !== undefined) yield* warnOfOtherCompression(entry)
        continue
      }
      const target = match === "name" ? undefined : stagedTargetOf(name)
      if (target !== undefined && (names ??= new Set(entries.map(({ name }) => name))).has(target)) continue
      let kind = logs || match === "name" ? "data" : classifyFile(name, directory.isPlain)
      if (kind === "ignored" && match === "extension" && !isHiddenFile(name)) kind = "unsure"
      // Hive leaves an empty file for a bucket without rows, and some tools an empty object for a directory.
      if (size === 0 && !logs && !formatByName(name)) continue
      if (kind === "unsure")
        verdicts.set(version, directory.verdicts.get(version) ?? (yield* holdsData(entry)))
      if (kind === "ignored") ignored.push(entry)
      else if (kind === "data" || verdicts.get(version)) files.push(entry)
    }
    if (ignored.length > 0 && !hasWarned) yield* warnOfLikelyData(ignored)
    if (files.length === 0) ignoredFile ??= entries[0]?.uri
    return { files, verdicts }
  })

  const mayBeData: FileClassifier["mayBeData"] = (entry) =>
    logs || classifyFile(entry.name, true) === "data" ? Effect.succeed(true) : holdsData(entry)

  return { select, mayBeData, ignoredFile: () => ignoredFile }
}
