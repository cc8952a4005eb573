import { type ChannelError, SeekableChannelsProvider } from "@millrace/channels"
import { fromChannelError, isMissing } from "@millrace/formats"
import { at } from "@millrace/shared"
import type { TableDataException } from "@millrace/tables"
import { errorsOf, type TableEffect } from "@millrace/tables/internal"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { decodePath } from "./actions.js"

type Provider = SeekableChannelsProvider.SeekableChannelsProvider
export type FileEntry = SeekableChannelsProvider.FileEntry

const absolutePath = /^(?:([a-z][a-z\d+.-]*):)?(?:\/\/([^/]*))?\/(.*)$/is

const orAbsent = <A>(effect: Effect.Effect<A, ChannelError>): TableEffect<A | undefined> =>
  Effect.catchAll(effect, (error) => (isMissing(error) ? Effect.succeed(undefined) : fromChannelError(error)))

/** The directory of a table, and the few things that are done with the files in it. */
export class TableRoot {
  readonly refuse: ReturnType<typeof errorsOf>

  private constructor(
    readonly provider: Provider,
    readonly uri: string,
    operation: string
  ) {
    this.refuse = errorsOf(operation, { table: uri })
  }

  static open(
    location: SeekableChannelsProvider.Location,
    operation: "read" | "write"
  ): TableEffect<TableRoot, Provider> {
    return Effect.flatMap(SeekableChannelsProvider.SeekableChannelsProvider, (provider) =>
      Effect.mapBoth(provider.resolve(location), {
        onSuccess: (uri) => new TableRoot(provider, uri, operation),
        onFailure: fromChannelError
      })
    )
  }

  child(...names: ReadonlyArray<string>): TableEffect<string> {
    return Effect.mapError(this.provider.resolve(this.uri, ...names), fromChannelError)
  }

  /** The URI for a path of the log. A relative one starts in `directories`; a shallow clone has absolute ones. */
  resolve(path: string, ...directories: ReadonlyArray<string>): TableEffect<string> {
    const [isAbsolute, scheme, host = "", rest = path] = absolutePath.exec(path) ?? []
    const names = decodePath(rest)
      .split("/")
      .filter((name) => name !== "" && name !== ".")
    if (!isAbsolute) return this.child(...directories, ...names)
    const [, ownScheme, ownHost] = absolutePath.exec(this.uri) ?? []
    const wanted = scheme?.toLowerCase().replace(/^s3[an]$/, "s3") ?? ownScheme
    // Whoever can write to a bucket must not be able to have this machine's files read.
    if (wanted === "file" && ownScheme !== "file") {
      return this.refuse("Unsupported", "the log of a remote table names a local file", { location: path })
    }
    const base = `${wanted}://${scheme === undefined ? ownHost : host}/`
    return Effect.mapError(this.provider.resolve(base, ...names), fromChannelError)
  }

  /** A file that should be there. */
  stat(uri: string): TableEffect<FileEntry | undefined> {
    const asFile = (found: Option.Option<SeekableChannelsProvider.Entry>): FileEntry | undefined =>
      Option.isSome(found) && found.value.kind === "file" ? found.value : undefined
    return orAbsent(Effect.map(this.provider.stat(uri), asFile))
  }

  /** A file that may well be missing. Opening it takes one request, where `stat` would go on to list its name. */
  probe(uri: string): TableEffect<FileEntry | undefined> {
    return orAbsent(Effect.scoped(Effect.map(this.provider.getReadChannel(uri), ({ entry }) => entry)))
  }

  /** The files in a directory, which are none if it is missing. */
  forEachFile(uri: string, visit: (entry: FileEntry) => void): TableEffect {
    return Stream.runForEachChunk(this.provider.list(uri), (entries) =>
      Effect.sync(() => {
        for (const entry of entries) if (entry.kind === "file") visit(entry)
      })
    ).pipe(orAbsent)
  }

  readRange(entry: FileEntry, offset = 0, length = entry.size): TableEffect<Uint8Array> {
    return Effect.mapBoth(this.provider.readRanges(entry, [{ offset, length }]), {
      onSuccess: (parts) => at(parts, 0),
      onFailure: fromChannelError
    })
  }

  write(uri: string, parts: ReadonlyArray<Uint8Array>): TableEffect {
    return Effect.mapError(complete(this.provider.getOutputStream(uri), parts), fromChannelError)
  }

  /** False if the file is there already. It never falls back on a plain write. */
  create(uri: string, bytes: Uint8Array): TableEffect<boolean> {
    const unsafe = (why: string, cause?: unknown): TableDataException =>
      this.refuse(
        "Unsupported",
        `a commit needs a store that can create a file only if it is absent, or rivals would overwrite each other: ${why}`,
        { location: uri, cause }
      )
    const open = this.provider.getOutputStreamIfAbsent?.(uri)
    if (!open) return unsafe("the provider has no getOutputStreamIfAbsent")
    return Effect.catchAll(Effect.as(complete(open, [bytes]), true), (error) => {
      if (error.reason === "FileChanged") return Effect.succeed(false)
      return error.reason === "Unsupported" ? unsafe(error.description, error) : fromChannelError(error)
    })
  }

  /** For files that nothing refers to, so a failure costs only space. */
  discard(uris: ReadonlyArray<string>): Effect.Effect<void> {
    const remove = (uri: string): Effect.Effect<void> => Effect.ignore(this.provider.delete(uri))
    return Effect.forEach(uris, remove, { concurrency: 8, discard: true })
  }
}

const complete = (
  open: ReturnType<Provider["getOutputStream"]>,
  parts: ReadonlyArray<Uint8Array>
): Effect.Effect<void, ChannelError> =>
  Effect.scoped(
    Effect.flatMap(open, (output) => Effect.zipRight(Effect.forEach(parts, output.write), output.complete))
  )
