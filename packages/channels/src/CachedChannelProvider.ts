import type { ChannelError } from "@millrace/files"
import { warnOfUnknownOptions } from "@millrace/shared"
import * as Config from "effect/Config"
import type { ConfigError } from "effect/ConfigError"
import * as Effect from "effect/Effect"
import * as ExecutionStrategy from "effect/ExecutionStrategy"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import { checksOf } from "./internal/errors.js"
import { readersOf } from "./internal/readChannel.js"
import {
  type FileEntry,
  type ReadChannel,
  SeekableChannelsProvider,
  type Store
} from "./SeekableChannelsProvider.js"

/** Options of the cache. */
export interface Options {
  /** The most channels kept open while nobody uses them. 128 by default. */
  readonly maxChannels?: number | undefined
}

type Pin = "version" | "identity"

const keyOf = (uri: string, pin: Pin, entry: FileEntry): string => JSON.stringify([uri, pin, entry[pin]])

/** Channels that nobody uses, by key. */
class IdleChannels {
  /** Longest idle first. */
  private readonly keys = new Map<ReadChannel, string>()
  private readonly channels = new Map<string, Array<ReadChannel>>()

  constructor(private readonly capacity: number) {}

  /** Gives the channel that had to make room, if one did. */
  add(key: string, channel: ReadChannel): ReadChannel | undefined {
    this.keys.set(channel, key)
    this.channels.set(key, [...(this.channels.get(key) ?? []), channel])
    const [oldestKey] = this.keys.values()
    return oldestKey !== undefined && this.keys.size > this.capacity
      ? this.take(oldestKey, "oldest")
      : undefined
  }

  holds(uri: string): boolean {
    const start = JSON.stringify([uri]).slice(0, -1)
    return [...this.channels.keys()].some((key) => key.startsWith(start))
  }

  take(key: string, which: "oldest" | "latest"): ReadChannel | undefined {
    const channels = this.channels.get(key)
    const channel = which === "latest" ? channels?.pop() : channels?.shift()
    if (channel) this.keys.delete(channel)
    if (channels?.length === 0) this.channels.delete(key)
    return channel
  }
}

const caches = new WeakSet<SeekableChannelsProvider>()

const operation = "CachedChannelProvider.make"

/**
 * Keeps read channels open after their users close them, and hands them to the next reader of the same version
 * of the file. If one is kept, a reader that passes no `entry` costs one `stat`, which finds that version.
 */
export const make = (
  provider: SeekableChannelsProvider,
  options?: Options
): Effect.Effect<SeekableChannelsProvider, ChannelError, Scope.Scope> =>
  Effect.gen(function* () {
    yield* warnOfUnknownOptions("CachedChannelProvider", options, { maxChannels: true })
    const check = checksOf(operation)
    const maxChannels = yield* check.count("maxChannels", options?.maxChannels ?? 128)
    if (caches.has(provider)) return yield* check.invalid("the provider is a cache already")

    const idle = new IdleChannels(maxChannels)
    const channelScope = yield* Scope.fork(yield* Effect.scope, ExecutionStrategy.sequential)

    const presentEntry = (uri: string) =>
      Effect.map(provider.stat(uri), (found) =>
        Option.getOrUndefined(Option.filter(found, (entry) => entry.kind === "file"))
      )

    const openSource: Store["openSource"] = (uri, { entry, pin }) =>
      Effect.uninterruptibleMask((restore) =>
        Effect.gen(function* () {
          const wanted = entry ?? (idle.holds(uri) ? yield* restore(presentEntry(uri)) : undefined)
          // The channel outlives its first reader, so it is not given that reader's context.
          const channel =
            (wanted && idle.take(keyOf(uri, pin, wanted), "latest")) ??
            (yield* restore(Scope.extend(provider.getReadChannel(uri, { entry, pin }), channelScope)))
          let failed = false
          const watched = <A>(call: Effect.Effect<A, ChannelError>) =>
            Effect.tapError(call, () => Effect.sync(() => (failed = true)))
          yield* Effect.addFinalizer(
            () => (failed ? channel : idle.add(keyOf(uri, pin, channel.entry), channel))?.close ?? Effect.void
          )
          return {
            entry: wanted?.[pin] === channel.entry[pin] ? wanted : channel.entry,
            readRanges: (ranges) => watched(channel.readRanges(ranges)),
            size: watched(channel.size)
          }
        })
      )

    const canonical: Store["canonical"] = (location) => provider.resolve(location)
    const cache = {
      ...provider,
      ...readersOf({ canonical, openSource }, provider.isCompatibleWith)
    }
    caches.add(cache)
    return cache
  })

/**
 * Puts a cache around the provider that this Layer is given.
 *
 * @example
 * const Cached = Layer.provide(CachedChannelProvider.layer({ maxChannels: 256 }), LocalChannels.layer())
 */
export const layer = (
  options?: Options
): Layer.Layer<SeekableChannelsProvider, ChannelError, SeekableChannelsProvider> =>
  Layer.scoped(
    SeekableChannelsProvider,
    Effect.flatMap(SeekableChannelsProvider, (provider) => make(provider, options))
  )

/** As `layer`, with options from `Config`. */
export const layerConfig = (
  config: Config.Config.Wrap<Options>
): Layer.Layer<SeekableChannelsProvider, ChannelError | ConfigError, SeekableChannelsProvider> =>
  Layer.unwrapEffect(Effect.map(Config.unwrap(config), layer))
