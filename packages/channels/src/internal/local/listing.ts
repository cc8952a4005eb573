import { type ChannelError, Syscalls } from "@millrace/files"
import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { basename, sep } from "node:path"
import type { Entry, FileEntry } from "../../SeekableChannelsProvider.js"
import { codeOf } from "../errors.js"
import { childUri } from "../uri.js"
import type { Disk } from "./Disk.js"
import { pathOf } from "./paths.js"

/** Entries examined at once. It bounds the work of one turn of the event loop, and of an early end. */
const batchSize = 256

export const fileEntry = (
  uri: string,
  name: string,
  { identity, size, version }: Syscalls.FileStatus
): FileEntry => ({
  kind: "file",
  uri,
  name,
  size,
  identity,
  version
})

/** Pipes, sockets and devices are no entries. */
const toEntry = (uri: string, name: string, status: Syscalls.FileStatus | undefined): Entry | undefined => {
  if (status?.kind === "file") return fileEntry(uri, name, status)
  return status?.kind === "directory"
    ? { kind: "directory", uri, name, identity: status.identity }
    : undefined
}

/** Nothing for a path that has vanished, passes through a file, or is a link that dangles or loops. */
export const statIfPresent = async (disk: Disk, path: string): Promise<Syscalls.FileStatus | undefined> => {
  try {
    return await disk.syscalls.stat(path, disk.syncReads)
  } catch (error) {
    const code = codeOf(error)
    if (code === "ENOENT" || code === "ENOTDIR" || code === "ELOOP") return undefined
    throw error
  }
}

export const stat = (disk: Disk, uri: string): Effect.Effect<Option.Option<Entry>, ChannelError> => {
  const path = pathOf(uri)
  return Syscalls.attempt("stat", path, async () =>
    Option.fromNullable(toEntry(uri, basename(path), await statIfPresent(disk, path)))
  )
}

/** Node turns the bytes of a name that is not UTF-8 into U+FFFD, and then cannot find the file by that name. */
const warnOfUnreadableNames = (directory: string, names: ReadonlyArray<string>): Effect.Effect<void> =>
  Effect.annotateLogs(Effect.logWarning("Skipping entries whose names are not UTF-8"), { directory, names })

const examine = (
  disk: Disk,
  uri: string,
  names: ReadonlyArray<string>
): Effect.Effect<Chunk.Chunk<Entry>, ChannelError> => {
  const path = pathOf(uri)
  const prefix = path.endsWith(sep) ? path : path + sep
  const statuses = Syscalls.attempt("list", path, () =>
    Promise.all(names.map((name) => statIfPresent(disk, prefix + name)))
  )
  return Effect.flatMap(statuses, (statuses) => {
    const entries: Array<Entry> = []
    const unreadable: Array<string> = []
    names.forEach((name, index) => {
      const entry = toEntry(childUri(uri, name), name, statuses[index])
      if (entry) entries.push(entry)
      else if (name.includes("\uFFFD")) unreadable.push(name)
    })
    const found = Effect.succeed(Chunk.unsafeFromArray(entries))
    return unreadable.length === 0 ? found : Effect.zipRight(warnOfUnreadableNames(path, unreadable), found)
  })
}

/** Reads the names in one call, so that a slow consumer holds no descriptor. */
export const list = (disk: Disk, uri: string): Stream.Stream<Entry, ChannelError> => {
  const path = pathOf(uri)
  const readNames = disk.pool.withSlot("list", path, () => disk.syscalls.readdir(path, disk.syncReads))
  return Stream.unwrap(
    Effect.map(readNames, (names) =>
      Stream.paginateChunkEffect(0, (start) => {
        const end = start + batchSize
        const next = end < names.length ? Option.some(end) : Option.none()
        return Effect.map(examine(disk, uri, names.slice(start, end)), (entries) => [entries, next] as const)
      })
    )
  )
}
