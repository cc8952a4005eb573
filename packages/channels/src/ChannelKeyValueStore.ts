import type { ChannelError } from "@millrace/files"
import { cacheSuccess, codeOf, createOnly } from "@millrace/shared"
import { type PlatformError, SystemError, type SystemErrorReason } from "@effect/platform/Error"
import * as KeyValueStore from "@effect/platform/KeyValueStore"
import type * as Config from "effect/Config"
import type { ConfigError } from "effect/ConfigError"
import * as Effect from "effect/Effect"
import * as FiberRef from "effect/FiberRef"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { isAbsent, isNotFound } from "./internal/errors.js"
import { graceMillis, isAbandoned } from "./internal/local/hiddenFiles.js"
import { schemeOf } from "./internal/uri.js"
import { outputIfAbsent } from "./internal/variants.js"
import { type Location, SeekableChannelsProvider } from "./SeekableChannelsProvider.js"

const prefix = "key-"

/** Upper case is escaped too, since some file systems do not tell it from lower. */
const fileName = (key: string): string =>
  prefix + key.replace(/[^a-z0-9._-]/g, (unit) => `%${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)

const reasons: Partial<Record<ChannelError["reason"], SystemErrorReason>> = {
  NotFound: "NotFound",
  PermissionDenied: "PermissionDenied",
  Timeout: "TimedOut"
}

const systemError = (
  method: string,
  cause: ChannelError,
  reason = reasons[cause.reason] ?? "Unknown"
): PlatformError =>
  new SystemError({
    reason,
    module: "KeyValueStore",
    method,
    pathOrDescriptor: cause.uri,
    description: cause.description,
    cause
  })

const during = <A>(method: string, effect: Effect.Effect<A, ChannelError>): Effect.Effect<A, PlatformError> =>
  Effect.mapError(effect, (cause) => systemError(method, cause))

/** Removes the hidden files of killed writers, and gives an Effect that does so again if some time has passed. */
const startSweeping = (
  provider: SeekableChannelsProvider,
  directory: string
): Effect.Effect<Effect.Effect<void>> =>
  schemeOf(directory) !== "file"
    ? Effect.succeed(Effect.void)
    : provider.list(directory).pipe(
        Stream.filter((entry) => entry.kind === "file" && isAbandoned(entry)),
        Stream.runForEach((entry) => Effect.ignoreLogged(provider.delete(entry.uri))),
        Effect.ignoreLogged,
        Effect.cachedWithTTL(graceMillis),
        Effect.tap((sweep) => sweep),
        // An interruption would be cached like a result.
        Effect.map(Effect.uninterruptible)
      )

const make = (
  provider: SeekableChannelsProvider,
  directory: string,
  sweep: Effect.Effect<void>
): KeyValueStore.KeyValueStore => {
  const uriOf = (key: string): Effect.Effect<string, ChannelError> =>
    provider.resolve(directory, fileName(key))

  /** Opening a file does not tell a missing key from a missing bucket, but `stat` fails for the second. */
  const checkStoreExists = provider.stat(directory).pipe(
    Effect.catchIf(
      (error) => error.reason === "PermissionDenied",
      () => Effect.void
    )
  )
  const checkStoreExistsOnce = cacheSuccess(checkStoreExists)

  const read = (key: string): Effect.Effect<Option.Option<Uint8Array>, ChannelError> =>
    uriOf(key).pipe(
      Effect.flatMap((uri) => provider.getReadChannel(uri)),
      Effect.flatMap((channel) => channel.readRanges([{ offset: 0, length: channel.entry.size }])),
      Effect.map(([bytes]) => Option.fromNullable(bytes)),
      Effect.scoped,
      // The value was replaced while it was read.
      Effect.retry({ while: (error) => error.reason === "FileChanged", times: 5 }),
      Effect.catchIf(isNotFound, () => Effect.as(checkStoreExists, Option.none()))
    )

  /** In an object store, opening is one request. `exists` is two, since it looks for a directory too. */
  const has = (uri: string): Effect.Effect<boolean, ChannelError> =>
    schemeOf(uri) === "file"
      ? provider.exists(uri)
      : Effect.matchEffect(Effect.scoped(provider.getReadChannel(uri)), {
          onSuccess: () => Effect.succeed(true),
          onFailure: (error) => {
            if (isAbsent(error)) return Effect.as(checkStoreExistsOnce, false)
            return error.reason === "PermissionDenied" ? provider.exists(uri) : error
          }
        })

  const write = (
    open: ReturnType<SeekableChannelsProvider["getOutputStream"]>,
    bytes: Uint8Array
  ): Effect.Effect<void, ChannelError> =>
    open.pipe(
      Effect.flatMap((output) => Effect.zipRight(output.write(bytes), output.complete)),
      Effect.scoped,
      // This process stood still for so long that another took its hidden file for abandoned.
      Effect.retry({ while: (error) => isNotFound(error) && schemeOf(directory) === "file", times: 1 })
    )

  const replace = (uri: string, bytes: Uint8Array): Effect.Effect<void, PlatformError> =>
    during("set", write(provider.getOutputStream(uri), bytes))

  let hasWarned = false
  const warnOnce = (error: ChannelError): Effect.Effect<void> =>
    Effect.suspend(() => {
      if (hasWarned) return Effect.void
      hasWarned = true
      return Effect.logWarning(
        `This store cannot create a key only if it is absent, so run one writer at a time: ${error.description}`
      ).pipe(Effect.annotateLogs({ directory }))
    })

  const create = (uri: string, bytes: Uint8Array, isRequired: boolean): Effect.Effect<void, PlatformError> =>
    Effect.catchAll(write(outputIfAbsent(provider, uri), bytes), (error) => {
      // A stale NFS handle is `FileChanged` too.
      if (error.reason === "FileChanged" && codeOf(error.cause) !== "ESTALE")
        return systemError("set", error, "AlreadyExists")
      // A policy may allow the keys, and deny the object with which a store is tested.
      if (!isRequired && (error.reason === "Unsupported" || error.reason === "PermissionDenied")) {
        return Effect.zipRight(replace(uri, bytes), warnOnce(error))
      }
      return systemError("set", error, error.reason === "Unsupported" ? "BadResource" : undefined)
    })

  const set = (key: string, value: string | Uint8Array): Effect.Effect<void, PlatformError> =>
    Effect.gen(function* () {
      yield* sweep
      const uri = yield* during("set", uriOf(key))
      const bytes = typeof value === "string" ? Buffer.from(value) : value
      const mode = yield* FiberRef.get(createOnly)
      yield* mode ? create(uri, bytes, mode === "required") : replace(uri, bytes)
    })

  const files = provider.list(directory).pipe(
    Stream.filter((entry) => entry.kind === "file" && entry.name.startsWith(prefix)),
    Stream.catchSome((error) => (isNotFound(error) ? Option.some(Stream.empty) : Option.none()))
  )

  return KeyValueStore.make({
    get: (key) =>
      during(
        "get",
        Effect.map(
          read(key),
          Option.map((bytes) => Buffer.from(bytes).toString())
        )
      ),
    getUint8Array: (key) => during("getUint8Array", read(key)),
    set,
    has: (key) => during("has", Effect.flatMap(uriOf(key), has)),
    remove: (key) => during("remove", Effect.flatMap(uriOf(key), provider.delete)),
    clear: during(
      "clear",
      Stream.runForEach(files, (entry) => provider.delete(entry.uri))
    ),
    size: during("size", Stream.runCount(files))
  })
}

/**
 * A `KeyValueStore` with one file a key in `directory`. Each value is replaced whole and durably, so it
 * survives a kill in mid-write; platform's own file store truncates the old value first.
 *
 * @example
 * const Storage = Layer.provideMerge(ChannelKeyValueStore.layer("./checkpoints"), LocalChannels.layer())
 */
export const layer = (
  directory: Location
): Layer.Layer<KeyValueStore.KeyValueStore, ChannelError, SeekableChannelsProvider> =>
  Layer.effect(
    KeyValueStore.KeyValueStore,
    Effect.gen(function* () {
      const provider = yield* SeekableChannelsProvider
      const uri = yield* provider.resolve(directory)
      return make(provider, uri, yield* startSweeping(provider, uri))
    })
  )

/** As `layer`, with the directory from `Config`. */
export const layerConfig = (
  directory: Config.Config<Location>
): Layer.Layer<KeyValueStore.KeyValueStore, ChannelError | ConfigError, SeekableChannelsProvider> =>
  Layer.unwrapEffect(Effect.map(directory, layer))
