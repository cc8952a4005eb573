import type { ChannelError, FileHandle } from "@millrace/files"
import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type * as Sink from "effect/Sink"
import type * as Stream from "effect/Stream"
import type { ChannelContext } from "./ChannelContext.js"
import { makeProvider } from "./internal/provider.js"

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
  /** In milliseconds since the epoch, if the store tells. */
  readonly lastModified?: number | undefined
  /** For a symbolic link, the URI of the real path. */
  readonly target?: string | undefined
}

/** A directory, or a common prefix in an object store. */
export interface DirectoryEntry {
  readonly kind: "directory"
  readonly uri: string
  readonly name: string
  /** Set where links can lead to one directory by several paths, so that a walk can end their loops. */
  readonly identity?: string | undefined
  /** Set for a link: the URI of the directory that it leads to, with no link in it. */
  readonly target?: string | undefined
}

/** What a listing gives. */
export type Entry = FileEntry | DirectoryEntry

/** A file at any depth below the directory that was listed. */
export interface NestedFile {
  readonly entry: FileEntry
  /** The names from the listed directory down to the file, joined by slashes and free of URI escapes. */
  readonly path: string
  /** The directories between the two, outermost first. */
  readonly parents: ReadonlyArray<DirectoryEntry>
}

/** A run of bytes in a file. */
export type ByteRange = FileHandle.ByteRange

/** A seekable, read-only view of one file. Calls that use the cursor run one at a time. */
export interface ReadChannel {
  /** The file as it was when the channel was opened. */
  readonly entry: FileEntry
  /** One array a range, in the order asked. A range that passes the end of the file comes back short. */
  readRanges(ranges: ReadonlyArray<ByteRange>): Effect.Effect<ReadonlyArray<Uint8Array>, ChannelError>
  /** Fills the buffer from the cursor, as far as the file goes. Gives the count, or -1 at the end. */
  read(buffer: Uint8Array): Effect.Effect<number, ChannelError>
  /** As `read`, at a position and without the cursor. */
  readAt(buffer: Uint8Array, position: number): Effect.Effect<number, ChannelError>
  /** The cursor. */
  readonly position: Effect.Effect<number, ChannelError>
  /** Moves the cursor, which may pass the end of the file. */
  seek(position: number): Effect.Effect<ReadChannel, ChannelError>
  /** The present length. */
  readonly size: Effect.Effect<number, ChannelError>
  readonly isOpen: Effect.Effect<boolean>
  /** Closes ahead of the scope. It may be repeated. */
  readonly close: Effect.Effect<void>
}

/** Options of `getReadChannel`. */
export interface ReadOptions {
  /** The file as a listing saw it. The channel reads that file or fails with `FileChanged`. */
  readonly entry?: FileEntry | undefined
  /** `"version"` (the default with `entry`) refuses any change, even in place; `"identity"` lets the file grow. */
  readonly pin?: "version" | "identity" | undefined
  /** Where the channel may keep resources that it shares with others. It must be compatible with the provider. */
  readonly context?: ChannelContext | undefined
}

/** Options of the input streams. */
export interface InputOptions {
  /** How many bytes the caller expects to read. It sizes the first read and limits nothing. */
  readonly sizeHint?: number | undefined
}

/** A buffered reader that knows how many bytes its caller took. */
export interface InputStream {
  /** The next `length` bytes; fewer only at the end of the file. */
  readonly read: (length: number) => Effect.Effect<Uint8Array, ChannelError>
}

/** Options of `getOutputStream`. */
export interface OutputOptions {
  /** Smaller writes are gathered up to this many bytes. 64 KiB by default; 0 gathers nothing. */
  readonly bufferSizeHint?: number | undefined
}

/** Options of `getOutputStreamIfAbsent`. */
export interface IfAbsentOptions extends OutputOptions {
  /**
   * Promises that no other writer uses this name, so that the condition only keeps a repeated request from writing
   * twice. The store is then not tested first, and writes plainly if it cannot keep the condition.
   */
  readonly uniqueName?: boolean | undefined
}

/**
 * A file that appears whole or not at all. Closing its scope before `complete` rolls it back. After a write
 * that failed or was interrupted, only `rollback` succeeds. All but `write` may be repeated.
 */
export interface CompletableOutput {
  readonly uri: string
  /** The caller may reuse `bytes` once this has succeeded. */
  readonly write: (bytes: Uint8Array) => Effect.Effect<void, ChannelError>
  /** Hands gathered bytes to the store. They stay invisible. */
  readonly flush: Effect.Effect<void, ChannelError>
  /** Flushes, and refuses further writes. */
  readonly done: Effect.Effect<void, ChannelError>
  /** Implies `done`, then publishes the file in one step, which cannot be interrupted. */
  readonly complete: Effect.Effect<void, ChannelError>
  /** Discards the output. After `complete` it restores what was there before, in stores that can. */
  readonly rollback: Effect.Effect<void, ChannelError>
  /** Writes its input and gives the count of bytes. It does not complete the output. */
  readonly sink: Sink.Sink<number, Uint8Array, never, ChannelError>
}

/** Options of `walk`. */
export interface WalkOptions {
  /** Leaves a directory out, and does not list it. `depth` is 1 for the root's own entries. */
  readonly skip?: ((directory: DirectoryEntry, depth: number) => boolean) | undefined
}

/** Where to look for a change. */
export interface Hint {
  /** By the URI it was added with. */
  readonly directory: string
  /**
   * The files or directories below it that may have come, changed or gone, spelt as `NestedFile.path` is. A path has
   * several names if it leads through directories that are not watched. Undefined if anything may have changed.
   */
  readonly paths: ReadonlyArray<string> | undefined
}

/** Hints that directories may have changed. Only a listing tells what did. */
export interface Watcher {
  /** Any change made after this succeeds is hinted. Adding a directory again watches what is now at its path. */
  readonly add: (directory: string) => Effect.Effect<void, ChannelError>
  readonly remove: (directory: string) => Effect.Effect<void>
  /** Waits for hints, then gives each directory hinted since the last call, once, by the URI it was added with. */
  readonly take: Effect.Effect<ReadonlyArray<string>, ChannelError>
  /** As `take`, and says what changed in each directory. The two draw on the same hints, so use only one. */
  readonly takeHints?: Effect.Effect<ReadonlyArray<Hint>, ChannelError> | undefined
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
  /** The files and directories at any depth below a directory, each directory before its entries. */
  readonly walk: (directory: Location, options?: WalkOptions) => Stream.Stream<Entry, ChannelError>
  /**
   * The files at any depth below a directory, in no set order, from a store that lists them for less than `walk` costs.
   * Objects that only mark a directory are left out. A missing directory fails with `NotFound`. For other stores the
   * member is missing, or fails with `Unsupported` before the first file.
   *
   * @example
   * ```ts
   * const firstPaths = provider.listFlat?.("s3://airline/flights").pipe(
   *   Stream.map(({ path }) => path),
   *   Stream.take(10)
   * )
   * ```
   */
  readonly listFlat?: ((directory: Location) => Stream.Stream<NestedFile, ChannelError>) | undefined
  /** Whether there is a file or a directory at `location`. */
  readonly exists: (location: Location) => Effect.Effect<boolean, ChannelError>
  /** Deletes a file. A missing file is no error. */
  readonly delete: (location: Location) => Effect.Effect<void, ChannelError>
  /** A context for channels that are read together. */
  readonly makeContext: Effect.Effect<ChannelContext, never, Scope.Scope>
  /** A context for one brief, small read. */
  readonly makeSingleUseContext: Effect.Effect<ChannelContext, never, Scope.Scope>
  /** Whether `getReadChannel` accepts the context. */
  readonly isCompatibleWith: (context: ChannelContext) => boolean
  /** Borrows `context` if it is compatible, or else makes a single-use one. */
  readonly ensureContext: (context?: ChannelContext) => Effect.Effect<ChannelContext, never, Scope.Scope>
  /** Opens a file for reading until the scope closes. */
  readonly getReadChannel: (
    location: Location,
    options?: ReadOptions
  ) => Effect.Effect<ReadChannel, ChannelError, Scope.Scope>
  /** Reads once from a file as a listing saw it, or fails with `FileChanged`. It needs no channel and no scope. */
  readonly readRanges: (
    entry: FileEntry,
    ranges: ReadonlyArray<ByteRange>
  ) => Effect.Effect<ReadonlyArray<Uint8Array>, ChannelError>
  /** The bytes from the channel's cursor on. It leaves the channel open, and its cursor unspecified. */
  readonly getInputStream: (
    channel: ReadChannel,
    options?: InputOptions
  ) => Stream.Stream<Uint8Array, ChannelError>
  /** Reads from the channel's cursor on. When the scope closes, the cursor is just past the bytes taken. */
  readonly channelPositionInputStream: (
    channel: ReadChannel,
    options?: InputOptions
  ) => Effect.Effect<InputStream, ChannelError, Scope.Scope>
  /** Starts a file that will replace whatever file is at `location`. Missing parents are created. */
  readonly getOutputStream: (
    location: Location,
    options?: OutputOptions
  ) => Effect.Effect<CompletableOutput, ChannelError, Scope.Scope>
  /**
   * As `getOutputStream`, but never replaces a file: `complete` fails with `FileChanged` if there is one, so exactly
   * one of several writers succeeds. Where the store cannot promise that, the member is missing, or a call fails with
   * `Unsupported` and nothing is published.
   *
   * @example
   * ```ts
   * const claim = (provider: SeekableChannelsProvider, uri: string) =>
   *   Effect.gen(function* () {
   *     const output = yield* Effect.fromNullable(provider.getOutputStreamIfAbsent?.(uri)).pipe(Effect.flatten)
   *     yield* output.complete
   *   }).pipe(Effect.scoped)
   * ```
   */
  readonly getOutputStreamIfAbsent?:
    | ((
        location: Location,
        options?: IfAbsentOptions
      ) => Effect.Effect<CompletableOutput, ChannelError, Scope.Scope>)
    | undefined
  /** A watcher for directories at or below `root`, if the store can give hints. */
  readonly makeWatcher: (root: Location) => Effect.Effect<Option.Option<Watcher>, ChannelError, Scope.Scope>
}

/** The channel provider of a program. */
export const SeekableChannelsProvider: Context.Tag<SeekableChannelsProvider, SeekableChannelsProvider> =
  Context.GenericTag("millrace/SeekableChannelsProvider")

/** An open file of a store. It is given only valid ranges, and is not used after its scope has closed. */
export type ReadSource = Pick<ReadChannel, "entry" | "readRanges" | "size">

/** An unpublished file of a store. Its calls come one at a time, in the order of their declaration. */
export interface OutputTarget {
  /** Takes all the bytes, and copies what it keeps. */
  readonly write: (bytes: Uint8Array) => Effect.Effect<void, ChannelError>
  /** Called once, after the last write. */
  readonly finish: Effect.Effect<void, ChannelError>
  /** Called once. Makes the whole file visible, or nothing. */
  readonly publish: Effect.Effect<void, ChannelError>
  /** Called on rollback at any stage, and when the scope closes unpublished. It must bear repeating. */
  readonly discard: Effect.Effect<void, ChannelError>
}

/** What a store has to supply. Every `uri` has been through `canonical`. */
export interface Store {
  /** The canonical URI of `location`, extended by `names`, each of which is known to be one plain name. */
  readonly canonical: (
    location: Location,
    names: ReadonlyArray<string>
  ) => Effect.Effect<string, ChannelError>
  readonly stat: (uri: string) => Effect.Effect<Option.Option<Entry>, ChannelError>
  readonly list: (uri: string) => Stream.Stream<Entry, ChannelError>
  /** For a store that can list a whole tree in fewer calls than it has directories. */
  readonly listFlat?: ((uri: string) => Stream.Stream<NestedFile, ChannelError>) | undefined
  readonly delete: (uri: string) => Effect.Effect<void, ChannelError>
  readonly openSource: (
    uri: string,
    options: ReadOptions & { readonly pin: "version" | "identity" }
  ) => Effect.Effect<ReadSource, ChannelError, Scope.Scope>
  /** For a store that can do this for less than `openSource` costs. It is given only valid ranges. */
  readonly readRanges?:
    | ((
        uri: string,
        entry: FileEntry,
        ranges: ReadonlyArray<ByteRange>
      ) => Effect.Effect<ReadonlyArray<Uint8Array>, ChannelError>)
    | undefined
  readonly openTarget: (uri: string) => Effect.Effect<OutputTarget, ChannelError, Scope.Scope>
  /** As `openTarget`, but `publish` checks and creates in one step, and fails with `FileChanged` if a file is there. */
  readonly openTargetIfAbsent?:
    | ((
        uri: string,
        options: Pick<IfAbsentOptions, "uniqueName">
      ) => Effect.Effect<OutputTarget, ChannelError, Scope.Scope>)
    | undefined
  /** Left out by a store that gives no hints. */
  readonly makeWatcher?:
    ((root: string) => Effect.Effect<Option.Option<Watcher>, ChannelError, Scope.Scope>) | undefined
}

/** A provider over a store. It adds cursors, contexts, streams, walks, the states of output and argument checks. */
export const make = (store: Store): SeekableChannelsProvider => makeProvider(store)
