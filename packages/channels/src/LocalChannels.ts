import { type ChannelError, FileHandlePool, Syscalls } from "@millrace/files"
import * as Config from "effect/Config"
import type { ConfigError } from "effect/ConfigError"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import { basename } from "node:path"
import { fail } from "./internal/errors.js"
import { CallPacer } from "./internal/local/CallPacer.js"
import { unlinkIfPresent } from "./internal/local/directories.js"
import type { Disk } from "./internal/local/Disk.js"
import { fileEntry, list, stat } from "./internal/local/listing.js"
import { canonical, pathOf } from "./internal/local/paths.js"
import { openTarget } from "./internal/local/target.js"
import { makeWatchers } from "./internal/local/watcher.js"
import * as Provider from "./SeekableChannelsProvider.js"

/** The options of the provider's pool. `syncReads` covers listings too. */
export type Options = FileHandlePool.Options

const openSource = (
  { pool }: Disk,
  uri: string,
  immutable: boolean
): Effect.Effect<Provider.ReadSource, ChannelError, Scope.Scope> => {
  const path = pathOf(uri)
  return Effect.flatMap(pool.open(path, { immutable }), (handle) =>
    handle.status.kind === "file"
      ? Effect.succeed<Provider.ReadSource>({
          entry: fileEntry(uri, basename(path), handle.status),
          readRanges: (ranges) => handle.readRanges(ranges),
          size: handle.size
        })
      : fail("InvalidArgument", "open", path, "it is not a regular file")
  )
}

const fromPool = (pool: FileHandlePool.FileHandlePool): Effect.Effect<Provider.SeekableChannelsProvider> =>
  Effect.map(Syscalls.Syscalls, (syscalls) => {
    const disk: Disk = { pool, syscalls, syncReads: pool.syncReads, pacer: new CallPacer() }
    const makeWatcher = makeWatchers()
    return Provider.make({
      canonical,
      stat: (uri) => stat(disk, uri),
      list: (uri) => list(disk, uri),
      delete: (uri) => Syscalls.attempt("delete", pathOf(uri), () => unlinkIfPresent(disk, pathOf(uri))),
      openSource: (uri, { pin }) => openSource(disk, uri, pin === "version"),
      readRanges: (uri, entry, ranges) => pool.readRanges(pathOf(uri), entry, ranges),
      openTarget: (uri) => openTarget(disk, pathOf(uri), "replace"),
      openTargetIfAbsent: (uri, { uniqueName }) =>
        openTarget(disk, pathOf(uri), uniqueName ? "create unique" : "create"),
      makeWatcher: (root) => Effect.asSome(makeWatcher(root))
    })
  })

/** A provider for paths and `file:` URLs, with a pool of its own that lasts as long as the scope. */
export const make = (
  options?: Options
): Effect.Effect<Provider.SeekableChannelsProvider, ChannelError, Scope.Scope> =>
  Effect.flatMap(FileHandlePool.make(options), fromPool)

/**
 * Provides local files. `FileMetrics` shows the descriptors it holds.
 *
 * @example
 * program.pipe(Effect.provide(LocalChannels.layer({ maxOpenFiles: 64 })))
 */
export const layer = (options?: Options): Layer.Layer<Provider.SeekableChannelsProvider, ChannelError> =>
  Layer.scoped(Provider.SeekableChannelsProvider, make(options))

/** Provides local files, with options from `Config`. */
export const layerConfig = (
  config: Config.Config.Wrap<Options>
): Layer.Layer<Provider.SeekableChannelsProvider, ChannelError | ConfigError> =>
  Layer.scoped(Provider.SeekableChannelsProvider, Effect.flatMap(Config.unwrap(config), make))

/** Provides local files from the program's pool, so that channels and file handles share one budget. */
export const layerFromPool: Layer.Layer<
  Provider.SeekableChannelsProvider,
  never,
  FileHandlePool.FileHandlePool
> = Layer.effect(Provider.SeekableChannelsProvider, Effect.flatMap(FileHandlePool.FileHandlePool, fromPool))
