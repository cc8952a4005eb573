import { type ChannelError, Syscalls } from "@millrace/files"
import { andThen, codeOf } from "@millrace/shared"
import * as Channel from "effect/Channel"
import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { basename, sep } from "node:path"
import type { Entry, FileEntry } from "../../SeekableChannelsProvider.js"
import { childUri } from "../uri.js"
import type { Disk } from "./Disk.js"
import { pathOf, uriOf } from "./paths.js"

/** Entries examined at once. It bounds the work of one turn of the event loop, and of an early end. */
const batchSize = 256

/**
 * Entries are copies of this. A first listing keeps all its entries, so V8 would learn to put those of a literal in
 * the old heap, and each poll would end in full collections.
 */
const blankFile: FileEntry = {
  kind: "file",
  uri: "",
  name: "",
  size: 0,
  identity: "",
  version: "",
  lastModified: undefined
}

export const fileEntry = (
  uri: string,
  name: string,
  { identity, size, version, lastModified }: Syscalls.FileStatus
): FileEntry => ({ ...blankFile, uri, name, size, identity, version, lastModified })

const nothingIfAbsent = (error: unknown): undefined => {
  const code = codeOf(error)
  if (code === "ENOENT" || code === "ENOTDIR" || code === "ELOOP") return undefined
  throw error
}

/** Nothing for a path that has vanished, passes through a file, or is a link that dangles or loops. */
const ifPresent = <A>(call: () => Syscalls.Answer<A>): Syscalls.Answer<A | undefined> => {
  try {
    const answer = call()
    return answer instanceof Promise ? answer.catch(nothingIfAbsent) : answer
  } catch (error) {
    return nothingIfAbsent(error)
  }
}

export const statIfPresent = (
  disk: Disk,
  path: string,
  sync = disk.syncReads
): Syscalls.Answer<Syscalls.FileStatus | undefined> => ifPresent(() => disk.syscalls.stat(path, sync))

/** Pipes, sockets and devices are no entries. */
const entryAt = (
  { syscalls }: Disk,
  uri: string,
  path: string,
  name: string,
  sync: boolean
): Syscalls.Answer<Entry | undefined> =>
  ifPresent(() =>
    andThen<Syscalls.FileStatus, Entry | undefined>(syscalls.stat(path, sync), (status) => {
      const { kind, identity, isLink } = status
      if (kind === "other") return undefined
      const entry: Entry = kind === "file" ? fileEntry(uri, name, status) : { kind, uri, name, identity }
      if (kind === "file" && !isLink) return entry
      const links = syscalls.linkTarget ? syscalls : Syscalls.Syscalls.defaultValue()
      // This call may block, since the `stat` has just cached every name on the path. It finds nothing if it is
      // Node's and the other calls serve paths that are not on the disk.
      return andThen(
        ifPresent(() => links.linkTarget?.(path, true)),
        (target) => (target === undefined ? entry : { ...entry, target: uriOf(target) })
      )
    })
  )

export const stat = (disk: Disk, uri: string): Effect.Effect<Option.Option<Entry>, ChannelError> => {
  const path = pathOf(uri)
  return Syscalls.attempt("stat", path, async () =>
    Option.fromNullable(await entryAt(disk, uri, path, basename(path), disk.syncReads))
  )
}

/** Node turns the bytes of a name that is not UTF-8 into U+FFFD, and then cannot find the file by that name. */
const warnOfUnreadableNames = (directory: string, names: ReadonlyArray<string>): Effect.Effect<void> =>
  Effect.annotateLogs(Effect.logWarning("Skipping entries whose names are not UTF-8"), { directory, names })

/**
 * The file system has just answered for this directory, so these calls may block: a trip to the thread pool
 * costs several times a cached `stat`. Slow ones use up the time slice, and the rest then go there after all.
 */
const entriesAt = (
  disk: Disk,
  uri: string,
  names: ReadonlyArray<string>
): Syscalls.Answer<ReadonlyArray<Entry | undefined>> => {
  const directory = pathOf(uri)
  const prefix = directory.endsWith(sep) ? directory : directory + sep
  const answers = names.map((name) => {
    try {
      return entryAt(disk, childUri(uri, name), prefix + name, name, true)
    } catch (error) {
      // Throwing here would leave earlier calls with nobody to hear of their failure.
      return Promise.reject(error)
    }
  })
  return answers.every((answer): answer is Entry | undefined => !(answer instanceof Promise))
    ? answers
    : Promise.all(answers)
}

const examine = (
  disk: Disk,
  uri: string,
  names: ReadonlyArray<string>
): Effect.Effect<Chunk.Chunk<Entry>, ChannelError> => {
  const path = pathOf(uri)
  const look = (): Syscalls.Answer<ReadonlyArray<Entry | undefined>> =>
    disk.pacer.run(names.length, () => entriesAt(disk, uri, names))
  return Effect.flatMap(Syscalls.attempt("list", path, look), (entries) => {
    const unreadable = names.filter((name, index) => !entries[index] && name.includes("\uFFFD"))
    const found = Effect.succeed(Chunk.unsafeFromArray(entries.filter((entry) => entry !== undefined)))
    return unreadable.length === 0 ? found : Effect.zipRight(warnOfUnreadableNames(path, unreadable), found)
  })
}

type Listing = Channel.Channel<Chunk.Chunk<Entry>, unknown, ChannelError>

/** Reads the names in one call, so that a slow consumer holds no descriptor. */
export const list = (disk: Disk, uri: string): Stream.Stream<Entry, ChannelError> => {
  const path = pathOf(uri)
  const readNames = disk.pool.withSlot("list", path, () => disk.syscalls.readdir(path, disk.syncReads))
  // A bare Channel: Stream's combinators cost as much as the calls for a directory of fifty files.
  const from = (names: ReadonlyArray<string>, start: number): Listing =>
    Channel.flatMap(
      Channel.fromEffect(examine(disk, uri, names.slice(start, start + batchSize))),
      (entries) =>
        start + batchSize < names.length
          ? Channel.flatMap(Channel.write(entries), () => from(names, start + batchSize))
          : Channel.write(entries)
    )
  return Stream.fromChannel(Channel.flatMap(Channel.fromEffect(readNames), (names) => from(names, 0)))
}
