import { OptionChecks, warnOfUnknownOptions } from "@millrace/shared"
import * as Config from "effect/Config"
import type { ConfigError } from "effect/ConfigError"
import * as Context from "effect/Context"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"
import type { ChannelError } from "./ChannelError.js"
import type * as FileHandle from "./FileHandle.js"
import * as FileMetrics from "./FileMetrics.js"
import { Budget } from "./internal/Budget.js"
import { runCall, runHoldingCall } from "./internal/call.js"
import { invalidArgument } from "./internal/errors.js"
import { loadSafetyCheck, openPath } from "./internal/open.js"
import { openInSlot } from "./internal/openInSlot.js"
import { handleOptions } from "./internal/optionNames.js"
import { defaultMaxOpenFiles } from "./internal/processLimit.js"
import { readVersion } from "./internal/readVersion.js"
import { type Answer, type FileStatus, Syscalls } from "./Syscalls.js"

/** Options of a pool. */
export interface Options {
  /** The most descriptors held at once. By default half the process limit, and at most 4,096. */
  readonly maxOpenFiles?: number | undefined
  /** How long to keep trying while the process has no descriptor to give. 5 seconds by default. */
  readonly retryTimeout?: Duration.DurationInput | undefined
  /** The default of `syncReads` for the pool's handles. */
  readonly syncReads?: boolean | undefined
}

/** Options of `open`. */
export interface OpenOptions extends FileHandle.OpenOptions {
  /** Keeps the descriptor until the handle closes, so the file may be unlinked. One slot always stays unpinned. */
  readonly pinned?: boolean | undefined
}

/** The state of one pool. */
export interface Stats {
  readonly maxOpenFiles: number
  /** Descriptors held now, including those being opened or closed. */
  readonly open: number
  /** The highest `open` so far. */
  readonly peak: number
  readonly pinned: number
  /** Calls that wait for a descriptor. */
  readonly waiting: number
  readonly evictions: number
  readonly reopens: number
}

/** Any number of open handles over a fixed number of descriptors. */
export interface FileHandlePool {
  /** A handle whose descriptor may be taken back while it is idle, and is reopened on demand. */
  readonly open: (
    path: string | URL,
    options?: OpenOptions
  ) => Effect.Effect<FileHandle.FileHandle, ChannelError, Scope.Scope>
  /**
   * Opens a file, reads ranges as a handle does, and closes it: far cheaper than a handle for one read.
   * It fails with `FileChanged` unless the file still is as `status` says.
   */
  readonly readRanges: (
    path: string | URL,
    status: Pick<FileStatus, "size" | "version">,
    ranges: ReadonlyArray<FileHandle.ByteRange>
  ) => Effect.Effect<ReadonlyArray<Uint8Array>, ChannelError>
  /**
   * Counts `calls` against the budget: they may hold one descriptor, as `readdir` does, and must have closed
   * it when they answer. They run again if they fail for lack of descriptors.
   */
  readonly withSlot: <A>(
    operation: string,
    path: string,
    calls: () => Answer<A>
  ) => Effect.Effect<A, ChannelError>
  readonly stats: Effect.Effect<Stats>
  /** The option of that name, for code that makes its own calls beside the pool's. */
  readonly syncReads: boolean
}

/** The pool of a program. */
export const FileHandlePool: Context.Tag<FileHandlePool, FileHandlePool> =
  Context.GenericTag("millrace/FileHandlePool")

const operation = "FileHandlePool.make"
const check = new OptionChecks((description) => invalidArgument(operation, "", description))

/** Every post-close procedure runs, even if some fail. */
const closeAll = (budget: Budget): Effect.Effect<void> =>
  Effect.gen(function* () {
    yield* Effect.promise(() => budget.close())
    const exits = yield* Effect.forEach([...budget.closers], (closer) => Effect.exit(closer.afterClose()))
    for (const exit of exits) yield* exit
  })

/** A pool that lasts as long as the scope. Closing it closes its handles. */
export const make = (options?: Options): Effect.Effect<FileHandlePool, ChannelError, Scope.Scope> =>
  Effect.gen(function* () {
    yield* warnOfUnknownOptions("A pool of open files", options, {
      maxOpenFiles: true,
      retryTimeout: true,
      syncReads: true
    })
    const maxOpenFiles = yield* check.count("maxOpenFiles", options?.maxOpenFiles ?? defaultMaxOpenFiles())
    const timeout = yield* check.duration("retryTimeout", options?.retryTimeout ?? "5 seconds", "zero")

    const safetyCheck = yield* loadSafetyCheck(operation, "")
    const syscalls = yield* Syscalls
    const clock = yield* Effect.clock
    // Not `acquireRelease`, whose finalizer would not see that a post-close procedure is what closes the pool.
    const budget = yield* Effect.sync(() => new Budget(maxOpenFiles, clock, Duration.toMillis(timeout))).pipe(
      Effect.tap((budget) =>
        Effect.scopeWith((scope) => Scope.addFinalizer(scope, Effect.uninterruptible(closeAll(budget))))
      ),
      Effect.uninterruptible
    )
    const sync = options?.syncReads === true

    return {
      open: (path, options) =>
        Effect.zipRight(
          warnOfUnknownOptions("FileHandlePool.open", options, { ...handleOptions, pinned: true }),
          openPath(path, options, { syscalls, sync, safetyCheck, budget, pinned: options?.pinned })
        ),
      readRanges: (path, status, ranges) =>
        runHoldingCall(
          "readRanges",
          String(path),
          (call) => readVersion({ budget, syscalls, sync }, call, path, status, ranges),
          FileMetrics.duration.readRanges
        ),
      withSlot: (operation, path, calls) =>
        runCall(operation, path, async (call) => {
          const result = await openInSlot(budget, call, calls)
          budget.release()
          return result
        }),
      syncReads: sync,
      stats: Effect.sync(() => {
        const { evictions, peak, pinned, reopens, used, waiting } = budget
        return { maxOpenFiles, open: used, peak, pinned, waiting, evictions, reopens }
      })
    }
  })

/**
 * Provides a pool.
 *
 * @example
 * program.pipe(Effect.provide(FileHandlePool.layer({ maxOpenFiles: 64 })))
 */
export const layer = (options?: Options): Layer.Layer<FileHandlePool, ChannelError> =>
  Layer.scoped(FileHandlePool, make(options))

/** Provides a pool whose options come from `Config`. */
export const layerConfig = (
  config: Config.Config.Wrap<Options>
): Layer.Layer<FileHandlePool, ChannelError | ConfigError> =>
  Layer.scoped(FileHandlePool, Effect.flatMap(Config.unwrap(config), make))

/**
 * Opens a file in the program's pool.
 *
 * @example
 * const handles = yield* Effect.forEach(paths, (path) => FileHandlePool.open(path))
 * const sizes = yield* Effect.forEach(handles, (handle) => handle.size)
 */
export const open = (
  path: string | URL,
  options?: OpenOptions
): Effect.Effect<FileHandle.FileHandle, ChannelError, FileHandlePool | Scope.Scope> =>
  Effect.flatMap(FileHandlePool, (pool) => pool.open(path, options))

/** The state of the program's pool. */
export const stats: Effect.Effect<Stats, never, FileHandlePool> = Effect.flatMap(
  FileHandlePool,
  (pool) => pool.stats
)
