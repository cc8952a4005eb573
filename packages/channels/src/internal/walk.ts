import type { ChannelError } from "@millrace/files"
import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import type { DirectoryEntry, Entry, Store, WalkOptions } from "../SeekableChannelsProvider.js"
import { isAbsent } from "./errors.js"

export const walk = (
  store: Store,
  root: string,
  options: WalkOptions | undefined
): Stream.Stream<Entry, ChannelError> => {
  /** `ancestors` has an element for each level so far. A link back to one of them is left out. */
  const below = (
    listing: Stream.Stream<Entry, ChannelError>,
    ancestors: ReadonlyArray<string | undefined>
  ): Stream.Stream<Entry, ChannelError> => {
    const wanted = (entry: Entry): boolean =>
      entry.kind === "file" ||
      !(
        (entry.identity !== undefined && ancestors.includes(entry.identity)) ||
        options?.skip?.(entry, ancestors.length)
      )

    const enter = (directory: DirectoryEntry) => {
      const unlessVanished = Stream.catchAll(store.list(directory.uri), (error) =>
        isAbsent(error) ? Stream.empty : Stream.fail(error)
      )
      return below(unlessVanished, [...ancestors, directory.identity])
    }

    return Stream.flatMap(Stream.chunks(listing), (chunk) => {
      const entries = Chunk.filter(chunk, wanted)
      const directories = Chunk.filter(entries, (entry) => entry.kind === "directory")
      return Stream.concat(Stream.fromChunk(entries), Stream.flatMap(Stream.fromChunk(directories), enter))
    })
  }

  return Stream.unwrap(
    Effect.map(store.stat(root), (entry) => below(store.list(root), [Option.getOrUndefined(entry)?.identity]))
  )
}
