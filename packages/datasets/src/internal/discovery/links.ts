/** Symbolic links give way to real paths, so that no rows come twice. */
import type { SeekableChannelsProvider } from "@millrace/channels"
import type { TableEffect } from "@millrace/tables/internal"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { parseDirectoryName } from "../hive/partitionText.js"
import type { FileClassifier } from "./dataFiles.js"
import type { Directory } from "./Directory.js"
import type { Lister } from "./listing.js"
import { stagedTargetOf } from "./names.js"
import { matchFile, without } from "./patterns.js"
import { nameOf, parentOf } from "./uris.js"

type FileEntry = SeekableChannelsProvider.FileEntry

const isPartitionName = (name: string): boolean => Option.isSome(parseDirectoryName(name))

/** Whether two paths to one directory give the same partition values, spelt the same way. */
export const areAlike = (a: Directory, b: Directory): boolean => {
  const spell = ({ texts, path }: Directory): string =>
    JSON.stringify([[...texts], path.split("/").filter(isPartitionName)])
  return spell(a) === spell(b)
}

/** A link such as `latest` gives way to the real path. One such as `k=2` makes a partition of its own. */
export const giveWay = (link: Directory, real: Directory | undefined): Directory | undefined => {
  if (!real || (isPartitionName(link.name) && !areAlike(link, real))) return link
  const filter = without(link.filter, real.filter)
  return filter && { ...link, filter, isAlias: true }
}

/** What the table makes of a directory that a link in `from` leads to, by its real path. */
type Reach = (from: Directory, uri: string | undefined) => TableEffect<Directory | undefined>

/** Leaves out the links to files that the table has by their own names. One in another partition is a file of its own. */
export const withoutAliases = (
  directory: Directory,
  files: ReadonlyArray<FileEntry>,
  { classifier, lister }: { readonly classifier: FileClassifier; readonly lister: Lister },
  reach: Reach
): TableEffect<ReadonlyArray<FileEntry>> => {
  if (!files.some(({ target }) => target !== undefined)) return Effect.succeed(files)
  const reached = new Map<string | undefined, Directory | undefined>()
  const isData = (parent: Directory, file: FileEntry): TableEffect<boolean> =>
    matchFile(parent.filter, file.name)
      ? Effect.map(classifier.select(parent, [file]), ({ files }) => files.length > 0)
      : Effect.succeed(false)

  const isAlias = Effect.fnUntraced(function* ({ target: uri, ...link }: FileEntry) {
    if (uri === undefined) return false
    const [parent, name] = [parentOf(uri), nameOf(uri)]
    // Beside this link, its target counts as staged.
    if (stagedTargetOf(name) === link.name) return false
    if (!reached.has(parent)) reached.set(parent, yield* reach(directory, parent))
    const real = reached.get(parent)
    if (real && (yield* isData(real, { ...link, uri, name })))
      return directory.texts.size === 0 || areAlike(directory, real)
    // The file lies outside the table, and another link may stand for it under its name.
    const namesake = name === link.name ? undefined : yield* lister.find(directory.uri, name, "file")
    return namesake?.kind === "file" && namesake.target === uri && (yield* isData(directory, namesake))
  })
  return Effect.filter(files, isAlias, { negate: true })
}
