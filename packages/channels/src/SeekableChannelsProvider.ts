import type { ChannelError } from "@millrace/files"
import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"

/** A path, a `file:` URL or another URI. */
export type Location = string | URL

/** A file as one look at the store saw it. */
export interface FileEntry {
  readonly kind: "file"
  /** Canonical, with no redundant or trailing slash. */
  readonly uri: string
  /** The last part of the path as the store spells it, free of URI escapes. */
  readonly name: string
  readonly size: number
  /** Stays the same while the file is appended to or rewritten in place, where the store allows that. */
  readonly identity: string
  /** Changes whenever the content may have changed. */
  readonly version: string
}

/** A directory, or a common prefix in an object store. */
export interface DirectoryEntry {
  readonly kind: "directory"
  readonly uri: string
  readonly name: string
}

/** What a listing gives. */
export type Entry = FileEntry | DirectoryEntry

/** A run of bytes in a file. */
export interface ByteRange {
  readonly offset: number
  readonly length: number
}

/** A seekable, read-only view of one file. */
export interface ReadChannel {
  /** One array a range, in the order asked. A range that passes the end of the file comes back short. */
  readonly readRanges: (
    ranges: ReadonlyArray<ByteRange>
  ) => Effect.Effect<ReadonlyArray<Uint8Array>, ChannelError>
}

/** Options of `getReadChannel`. */
export interface ReadOptions {
  /** The file as a listing saw it. The channel reads that file or fails with `FileChanged`. */
  readonly entry?: FileEntry | undefined
  /** `"version"` (the default with `entry`) refuses any change, even in place; `"identity"` lets the file grow. */
  readonly pin?: "version" | "identity" | undefined
}

/** Hints that directories may have changed. Only a listing tells what did. */
export interface Watcher {
  /** Any change made after this succeeds is hinted. Adding a directory again watches what is now at its path. */
  readonly add: (directory: string) => Effect.Effect<void, ChannelError>
  readonly remove: (directory: string) => Effect.Effect<void>
  /** Waits for hints, then gives each directory hinted since the last call, once, by the URI it was added with. */
  readonly take: Effect.Effect<ReadonlyArray<string>, ChannelError>
}

/** Reads, writes and lists the files of one kind of store. */
export interface SeekableChannelsProvider {
  /** The canonical URI of `location`, or of the entry that `names` lead to below it. Names stay text. */
  readonly resolve: (
    location: Location,
    ...names: ReadonlyArray<string>
  ) => Effect.Effect<string, ChannelError>
  /** What is at `location` now, if anything. */
  readonly stat: (location: Location) => Effect.Effect<Option.Option<Entry>, ChannelError>
  /** The direct entries of a directory, in no set order. A missing directory fails with `NotFound`. */
  readonly list: (directory: Location) => Stream.Stream<Entry, ChannelError>
  readonly getReadChannel: (
    location: Location,
    options?: ReadOptions
  ) => Effect.Effect<ReadChannel, ChannelError, Scope.Scope>
  /** A watcher for directories at or below `root`, if the store can give hints. */
  readonly makeWatcher: (root: Location) => Effect.Effect<Option.Option<Watcher>, ChannelError, Scope.Scope>
}

/** The channel provider of a program. */
export const SeekableChannelsProvider: Context.Tag<SeekableChannelsProvider, SeekableChannelsProvider> =
  Context.GenericTag("millrace/SeekableChannelsProvider")
