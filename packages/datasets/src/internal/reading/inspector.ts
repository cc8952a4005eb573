import type { ChannelError, SeekableChannelsProvider } from "@millrace/channels"
import { TableDataException } from "@millrace/tables"
import * as Effect from "effect/Effect"
import { fromChannelError, isMissing } from "../errors.js"
import type { FileLayout, Source } from "../formats/Format.js"
import { inspect } from "../formats/index.js"
import { probeBytes, readHead, remembering } from "../formats/windows.js"
import type { DatasetFile } from "../layout/DatasetFile.js"
import type { Limits } from "../limits.js"
import { type Inspected, makeLayoutCache } from "./layoutCache.js"

/** A file's metadata, and the way to the bytes that it describes. */
export interface OpenFile {
  readonly layout: FileLayout
  readonly source: Source
}

/** Reads the metadata of files, and remembers it by version. */
export interface Inspector {
  /** A growing file is given at the largest size seen so far. */
  readonly open: (file: DatasetFile) => Effect.Effect<OpenFile, TableDataException>
  /** As `open`, when no rows will be read soon. */
  readonly layout: (file: DatasetFile) => Effect.Effect<FileLayout, TableDataException>
  readonly forget: (file: DatasetFile) => void
}

type Provider = SeekableChannelsProvider.SeekableChannelsProvider
type Inspecting = Effect.Effect<OpenFile & Pick<Inspected, "witness">, TableDataException>

const cachedMetadataBytes = 64 * 2 ** 20
const witnessBytes = 64
/** A writer that appends to a finished stream first takes off its end marker. */
const endMarkerBytes = 8

export const staleError = (
  file: DatasetFile,
  reason: "FileChanged" | "LocationRemoved",
  cause?: ChannelError
): TableDataException =>
  new TableDataException({
    reason,
    operation: "read",
    location: file.uri,
    description: `the file was ${reason === "FileChanged" ? "changed" : "deleted"} after it was listed`,
    cause
  })

const readRanges = (
  provider: Provider,
  { entry, grows }: DatasetFile,
  ranges: ReadonlyArray<SeekableChannelsProvider.ByteRange>
): Effect.Effect<ReadonlyArray<Uint8Array>, ChannelError> =>
  grows
    ? provider.getReadChannel(entry.uri, { entry, pin: "identity" }).pipe(
        Effect.flatMap((channel) => channel.readRanges(ranges)),
        Effect.scoped
      )
    : provider.readRanges(entry, ranges)

const sourceOf = (provider: Provider, file: DatasetFile, size: number): Source => ({
  uri: file.uri,
  size,
  read: (ranges) =>
    Effect.matchEffect(readRanges(provider, file, ranges), {
      onFailure: (error) => {
        if (isMissing(error)) return staleError(file, "LocationRemoved", error)
        return error.reason === "FileChanged"
          ? staleError(file, "FileChanged", error)
          : fromChannelError(error)
      },
      onSuccess: (parts) =>
        parts.every((part, index) => part.length === ranges[index]?.length)
          ? Effect.succeed(parts)
          : staleError(file, "FileChanged")
    })
})

const readWitness = (source: Source, size: number): Effect.Effect<Uint8Array, TableDataException> => {
  const end = Math.max(size - endMarkerBytes, 0)
  const offset = Math.max(end - witnessBytes, 0)
  return Effect.map(source.read([{ offset, length: end - offset }]), ([bytes]) =>
    Uint8Array.from(bytes ?? [])
  )
}

export const makeInspector = (provider: Provider, limits: Limits): Inspector => {
  const cache = makeLayoutCache(cachedMetadataBytes)

  const inspectGrowing = Effect.fnUntraced(function* (
    file: DatasetFile,
    source: Source,
    known: Inspected | undefined
  ) {
    const witness = yield* readWitness(source, source.size)
    if (!known?.witness || !known.layout.extend)
      return { layout: yield* inspect(source, limits), source, witness }
    // The identity of a file survives a rewrite in place, which only its content can show.
    if (!Buffer.from(known.witness).equals(yield* readWitness(source, known.size))) {
      return yield* staleError(file, "FileChanged")
    }
    return { layout: yield* known.layout.extend(source), source, witness }
  })

  const inspectFinished = (source: Source): Inspecting =>
    Effect.map(inspect(source, limits), (layout) => ({ layout, source }))

  /** One read brings the metadata and the rows of a small file, and its source keeps them. */
  const inspectForRows = (source: Source): Inspecting =>
    source.size > 0 && source.size <= probeBytes
      ? Effect.flatMap(readHead(source), (whole) => inspectFinished(remembering(source, whole)))
      : inspectFinished(source)

  const openWith = (
    file: DatasetFile,
    ifFinished: (source: Source) => Inspecting
  ): Effect.Effect<OpenFile, TableDataException> =>
    Effect.suspend(() => {
      const { uri, version, entry } = file
      const known = cache.get(uri, version)
      if (known && known.size >= entry.size) {
        return Effect.succeed({ layout: known.layout, source: sourceOf(provider, file, known.size) })
      }
      const source = sourceOf(provider, file, entry.size)
      const inspecting: Inspecting = file.grows ? inspectGrowing(file, source, known) : ifFinished(source)
      return Effect.map(inspecting, ({ layout, source, witness }) => {
        const overtaken = (cache.get(uri, version)?.size ?? -1) > entry.size
        if (!overtaken) cache.set(uri, { version, size: entry.size, layout, witness })
        return { layout, source }
      })
    })

  return {
    open: (file) => openWith(file, inspectForRows),
    layout: (file) => Effect.map(openWith(file, inspectFinished), ({ layout }) => layout),
    forget: (file) => cache.delete(file.uri)
  }
}
