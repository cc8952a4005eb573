import type { SeekableChannelsProvider } from "@millrace/channels"
import { ReadPoint } from "@millrace/formats"
import { errorsOf, type TableEffect } from "@millrace/tables/internal"
import * as Effect from "effect/Effect"
import * as Equal from "effect/Equal"
import * as Hash from "effect/Hash"
import * as Schema from "effect/Schema"
import type { File } from "../../Dataset.js"
import type { HiveDirectory } from "../discovery/DatasetFile.js"
import { withoutGzip } from "./logNames.js"

export type FileEntry = SeekableChannelsProvider.FileEntry

/** The location key of a text dataset. It outlasts its files, so a cursor and a shard keep it through a rotation. */
export class TextLog implements File, Equal.Equal {
  readonly path: string

  /** `files` are those that it was first listed with. */
  constructor(
    readonly uri: string,
    readonly name: string,
    readonly directory: HiveDirectory,
    readonly files: ReadonlyArray<FileEntry>
  ) {
    this.path = directory.path + name
  }

  [Equal.symbol](that: Equal.Equal): boolean {
    return that instanceof TextLog && that.uri === this.uri
  }

  [Hash.symbol](): number {
    return Hash.string(this.uri)
  }

  /** Errors name a file that exists, where they can. */
  toString(): string {
    const [only] = this.files.length === 1 ? this.files : []
    return only && withoutGzip(only.name) === this.name ? only.uri : this.uri
  }
}

/** A store whose files have no identity apart from their version can neither rename them nor write them in place. */
export const isInPlace = ({ identity, version }: FileEntry): boolean => identity !== version

/** Two objects with the same bytes have the same ETag. */
export const identityOf = (file: FileEntry): string =>
  isInPlace(file) ? file.identity : `${file.identity}:${file.name}`

/** How far one file of a log has been read. A mark has one for each. */
const FilePosition = Schema.Struct({
  name: Schema.String,
  identity: Schema.String,
  /** The rest of the file's version, and its size, when `point` was last found to hold. */
  stamp: Schema.String,
  size: Schema.Number,
  /** Whether it then had nothing more. */
  isDone: Schema.Boolean,
  point: ReadPoint,
  /** The identities of files that only repeated it. */
  copies: Schema.optional(Schema.Array(Schema.String))
})
export type FilePosition = typeof FilePosition.Type

export const stampOf = ({ identity, version }: FileEntry): string => version.replace(identity, "")

export const positionIn = (file: FileEntry, point: ReadPoint, isDone: boolean): FilePosition => ({
  name: file.name,
  identity: identityOf(file),
  stamp: stampOf(file),
  size: file.size,
  isDone,
  point
})

const decoding = <A, I>(schema: Schema.Schema<A, I>): ((log: TextLog, text: string) => TableEffect<A>) => {
  const decode = Schema.decode(Schema.parseJson(schema))
  return (log, text) =>
    Effect.mapError(decode(text), (cause) =>
      errorsOf("resume", { location: log.uri, cause })(
        "InvalidCheckpoint",
        "the mark is not one of a text file"
      )
    )
}

export const toMark = (positions: ReadonlyArray<FilePosition>): string => JSON.stringify(positions)

export const fromMark: (log: TextLog, mark: string) => TableEffect<ReadonlyArray<FilePosition>> = decoding(
  Schema.Array(FilePosition)
)

/** The end of a log is its listing, which costs no read. Cursors never store one. */
export const toEnd = (files: ReadonlyArray<FileEntry>): string => JSON.stringify(files)

export const fromEnd: (log: TextLog, end: string) => TableEffect<ReadonlyArray<FileEntry>> = decoding(
  Schema.Array(
    Schema.Struct({
      kind: Schema.Literal("file"),
      uri: Schema.String,
      name: Schema.String,
      size: Schema.Number,
      identity: Schema.String,
      version: Schema.String
    })
  )
)
