import type { ChannelError } from "@millrace/files"
import { FairSemaphore, inChildScope, isCount, warnOfUnknownOptions } from "@millrace/shared"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import type {
  ByteRange,
  FileEntry,
  ReadChannel,
  ReadOptions,
  ReadSource,
  SeekableChannelsProvider,
  Store
} from "../SeekableChannelsProvider.js"
import { checksOf, fail } from "./errors.js"

const refuseRanges = (
  uri: string,
  ranges: ReadonlyArray<ByteRange>
): Effect.Effect<never, ChannelError> | undefined => {
  const bad = ranges.find(({ length, offset }) => !isCount(offset) || !isCount(length))
  if (bad === undefined) return undefined
  const description = `offset ${bad.offset} and length ${bad.length} must be integers from 0 to 2^53 - 1`
  return fail("InvalidArgument", "read", uri, description)
}

/** Adds a cursor, a closed state and argument checks to a store's open file. */
class Channel implements ReadChannel {
  readonly entry: FileEntry
  closed = false
  private cursor = 0
  private lock: FairSemaphore | undefined

  constructor(
    private readonly source: ReadSource,
    private readonly scope: Scope.CloseableScope
  ) {
    this.entry = source.entry
  }

  readRanges(ranges: ReadonlyArray<ByteRange>): Effect.Effect<ReadonlyArray<Uint8Array>, ChannelError> {
    return this.whileOpen(
      "read",
      () => refuseRanges(this.entry.uri, ranges) ?? this.source.readRanges(ranges)
    )
  }

  readAt(buffer: Uint8Array, position: number): Effect.Effect<number, ChannelError> {
    return Effect.map(this.readRanges([{ offset: position, length: buffer.length }]), ([bytes]) => {
      if (!bytes?.length) return buffer.length === 0 ? 0 : -1
      buffer.set(bytes)
      return bytes.length
    })
  }

  read(buffer: Uint8Array): Effect.Effect<number, ChannelError> {
    return this.withCursor("read", () =>
      Effect.tap(this.readAt(buffer, this.cursor), (count) => {
        this.cursor += Math.max(count, 0)
      })
    )
  }

  get position(): Effect.Effect<number, ChannelError> {
    return this.withCursor("position", () => Effect.succeed(this.cursor))
  }

  seek(position: number): Effect.Effect<ReadChannel, ChannelError> {
    return this.withCursor("seek", () =>
      Effect.map(checksOf("seek", this.entry.uri).count("the position", position, 0), () => {
        this.cursor = position
        return this
      })
    )
  }

  get size(): Effect.Effect<number, ChannelError> {
    return this.whileOpen("size", () => this.source.size)
  }

  get isOpen(): Effect.Effect<boolean> {
    return Effect.sync(() => !this.closed)
  }

  get close(): Effect.Effect<void> {
    return Effect.uninterruptible(Scope.close(this.scope, Exit.void))
  }

  private whileOpen<A>(
    operation: string,
    run: () => Effect.Effect<A, ChannelError>
  ): Effect.Effect<A, ChannelError> {
    return Effect.suspend(() =>
      this.closed ? fail("Closed", operation, this.entry.uri, "the channel is closed") : run()
    )
  }

  private withCursor<A>(
    operation: string,
    run: () => Effect.Effect<A, ChannelError>
  ): Effect.Effect<A, ChannelError> {
    this.lock ??= new FairSemaphore()
    return this.lock.withPermit(this.whileOpen(operation, run))
  }
}

type ReadingStore = Pick<Store, "canonical" | "openSource" | "readRanges">

/** Fails unless the file is that of `entry`, if one is given. */
const openPinned = (
  store: ReadingStore,
  ...[uri, options]: Parameters<Store["openSource"]>
): ReturnType<Store["openSource"]> => {
  const { entry, pin } = options
  return Effect.flatMap(store.openSource(uri, options), (source) =>
    entry && source.entry[pin] !== entry[pin]
      ? fail("FileChanged", "open", uri, "the file has changed since it was listed")
      : Effect.succeed(source)
  )
}

const warnOfRead = (options: ReadOptions | undefined): Effect.Effect<void> =>
  warnOfUnknownOptions("getReadChannel", options, { entry: true, pin: true, context: true })

/** A provider's two ways to read, for a store. */
export const readersOf = (
  store: ReadingStore,
  isCompatibleWith: SeekableChannelsProvider["isCompatibleWith"]
): Pick<SeekableChannelsProvider, "getReadChannel" | "readRanges"> => ({
  getReadChannel: (location, options) =>
    Effect.flatMap(Effect.zipRight(warnOfRead(options), store.canonical(location, [])), (uri) => {
      const { context, entry, pin = entry ? "version" : "identity" } = options ?? {}
      if (pin !== "version" && pin !== "identity") {
        return fail("InvalidArgument", "open", uri, `pin must be "version" or "identity", not ${String(pin)}`)
      }
      if (context && !isCompatibleWith(context)) {
        return fail("InvalidArgument", "open", uri, "the context is closed, or belongs to another provider")
      }
      return Effect.flatMap(Effect.scope, (parent) =>
        inChildScope(parent, (scope) =>
          Effect.flatMap(openPinned(store, uri, { entry, pin, context }), (source) => {
            const channel = new Channel(source, scope)
            const markClosed = Effect.sync(() => (channel.closed = true))
            return Effect.as(Scope.addFinalizer(scope, markClosed), channel)
          })
        )
      )
    }),
  readRanges: (entry, ranges) =>
    Effect.flatMap(
      store.canonical(entry.uri, []),
      (uri) =>
        refuseRanges(uri, ranges) ??
        store.readRanges?.(uri, entry, ranges) ??
        Effect.scoped(
          Effect.flatMap(openPinned(store, uri, { entry, pin: "version" }), (source) =>
            source.readRanges(ranges)
          )
        )
    )
})
