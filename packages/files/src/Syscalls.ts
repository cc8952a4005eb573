import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type { ChannelError } from "./ChannelError.js"
import { runCall } from "./internal/call.js"
import { nodeSyscalls } from "./internal/nodeSyscalls.js"

/** An answer given at once or later. A failure is thrown or rejected, as an `Error` with Node's `code`. */
export type Answer<A> = A | Promise<A>

/** What one look at a file or directory saw. */
export interface FileStatus {
  readonly kind: "file" | "directory" | "other"
  readonly size: number
  readonly permissions: number
  /** Inode and birth time; or inode and device, on a file system without birth times. */
  readonly identity: string
  /** Identity, size and modification time. */
  readonly version: string
  /** In milliseconds since the epoch. */
  readonly lastModified?: number | undefined
  /** Set by `stat` if the path itself is a symbolic link. */
  readonly isLink?: boolean | undefined
}

/**
 * Every call that Millrace makes to the local file system. They are plain functions because they sit on
 * the hottest paths. `sync` allows a call to block the thread; it may still answer later.
 */
export interface Service {
  readonly open: (path: string, flags: number, sync: boolean) => Answer<number>
  readonly close: (fd: number, sync: boolean) => Answer<void>
  /** May read less than the buffer holds. Gives 0 at the end of the file. */
  readonly read: (fd: number, buffer: Uint8Array, position: number, sync: boolean) => Answer<number>
  /** May write less than it is given. A position of `null` appends. */
  readonly write: (fd: number, bytes: Uint8Array, position: number | null) => Answer<number>
  readonly fstat: (fd: number, sync: boolean) => Answer<FileStatus>
  readonly fsync: (fd: number) => Answer<void>
  readonly ftruncate: (fd: number, size: number) => Answer<void>
  readonly readdir: (path: string, sync: boolean) => Answer<ReadonlyArray<string>>
  /** Follows symbolic links. */
  readonly stat: (path: string, sync: boolean) => Answer<FileStatus>
  /** Where `path` leads, with no link in it, if it is a symbolic link. If this is left out, Node's is used. */
  readonly linkTarget?: ((path: string, sync: boolean) => Answer<string | undefined>) | undefined
  readonly access: (path: string, mode: number) => Answer<void>
  readonly chmod: (path: string, permissions: number) => Answer<void>
  readonly link: (existing: string, path: string) => Answer<void>
  readonly rename: (from: string, to: string) => Answer<void>
  readonly unlink: (path: string) => Answer<void>
  readonly mkdir: (path: string) => Answer<void>
  readonly rmdir: (path: string) => Answer<void>
}

/** Identifies the service. No program has to provide it. */
export interface Syscalls {
  readonly _: unique symbol
}

/** Node's calls, unless others are provided where a handle is opened or a pool is built. */
export const Syscalls: Context.Reference<Syscalls, Service> = Context.Reference<Syscalls>()(
  "millrace/Syscalls",
  { defaultValue: () => nodeSyscalls }
)

/** Runs calls as an Effect, with a system error as its `ChannelError`. Interruption does not wait for them. */
export const attempt = <A>(
  operation: string,
  path: string,
  calls: () => Answer<A>
): Effect.Effect<A, ChannelError> => runCall(operation, path, calls)
