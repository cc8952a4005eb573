import type { ChannelError, SeekableChannelsProvider } from "@millrace/channels"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Runtime from "effect/Runtime"
import type * as Scope from "effect/Scope"
import type { Address } from "./Address.js"
import type { Fragment, FragmentCache, Origin } from "./FragmentCache.js"
import { download, head } from "./objects.js"
import { ReadAhead } from "./ReadAhead.js"
import type { Send } from "./requests.js"
import type { Settings } from "./settings.js"
import { lengthOf, mergeClose, overlapping, type Span } from "./spans.js"

/** What a provider's read channels share. */
export interface Readers {
  readonly send: Send
  readonly settings: Settings
  readonly cache: FragmentCache
}

interface Piece extends Span {
  readonly bytes: Uint8Array
}

const arrived = ({ download, end, start }: Fragment): Effect.Effect<Piece, ChannelError> =>
  Effect.map(Effect.flatten(Fiber.await(download)), (bytes) => ({ start, end, bytes }))

/** Always a copy, as callers may change what they get. */
const copyOut = (pieces: ReadonlyArray<Piece>, span: Span): Uint8Array => {
  const copy = new Uint8Array(lengthOf(span))
  for (const { bytes, start } of overlapping(pieces, span)) {
    const shared = bytes.subarray(Math.max(span.start - start, 0), span.end - start)
    copy.set(shared, Math.max(start - span.start, 0))
  }
  return copy
}

export const openSource = (
  { cache, send, settings }: Readers,
  address: Address,
  options: SeekableChannelsProvider.ReadOptions
): Effect.Effect<SeekableChannelsProvider.ReadSource, ChannelError, Scope.Scope> =>
  Effect.gen(function* () {
    // A listed entry is taken on trust here, and checked by each request.
    const entry = options.entry
      ? { ...options.entry, uri: address.uri, name: address.name }
      : yield* head(send, "open", address)
    const { size } = entry
    const { fragmentBytes, readAheadBytes } = settings
    const id = `${size} ${entry.version} ${address.id}`
    const readsWhole = size <= Math.min(settings.smallFileBytes, settings.cacheBytes / 2)

    const windowBytes = options.context?.singleUse ? Math.min(readAheadBytes, fragmentBytes) : readAheadBytes
    const readAhead = new ReadAhead(cache, { size, windowBytes, fragmentBytes })
    yield* Effect.addFinalizer(() => readAhead.stop())

    const readRanges: SeekableChannelsProvider.ReadSource["readRanges"] = (ranges) =>
      Effect.uninterruptibleMask((restore) =>
        Effect.flatMap(Effect.runtime(), (runtime) => {
          const wanted = ranges.map(({ length, offset }) => ({
            start: Math.min(offset, size),
            end: Math.min(offset + length, size)
          }))
          const merged = mergeClose(wanted)
          if (merged.length === 0) return Effect.succeed(wanted.map(() => new Uint8Array(0)))

          // A download may come to serve other readers, so it is no child of this one.
          const origin: Origin = {
            id,
            start: (span) =>
              Runtime.runFork(runtime, Effect.interruptible(download(send, address, entry, span)))
          }
          const fragments = cache.hold(origin, readsWhole ? [{ start: 0, end: size }] : merged)
          return readAhead.note(origin, wanted).pipe(
            Effect.zipRight(restore(Effect.forEach(fragments, arrived))),
            Effect.map((pieces) => wanted.map((span) => copyOut(pieces, span))),
            Effect.ensuring(Effect.suspend(() => cache.release(fragments)))
          )
        })
      )

    return { entry, size: Effect.succeed(size), readRanges }
  })
