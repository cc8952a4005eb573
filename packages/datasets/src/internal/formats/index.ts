import type { TableDataException } from "@millrace/tables"
import * as Effect from "effect/Effect"
import { at, latin1 } from "../bytes.js"
import type { Limits } from "../limits.js"
import { arrowFile, arrowMagic } from "./arrow/file.js"
import { arrowStream, streamMagic } from "./arrow/stream.js"
import type { FileLayout, Format, Source } from "./Format.js"
import { attempt, corrupt, incomplete, unsupported } from "./FormatError.js"
import { parquetMagic } from "./parquet/framing.js"
import { parquet } from "./parquet/parquet.js"
import { probeBytes, readHead, readTail, remembering, tailOf, type Window } from "./windows.js"

/** What a file of each format starts with. An encrypted Parquet file is refused once its footer is there. */
const leaders: ReadonlyArray<readonly [string, Format]> = [
  [parquetMagic, parquet],
  ["PARE", parquet],
  [arrowMagic, arrowFile],
  [streamMagic, arrowStream]
]

const byLeader = (head: Uint8Array): Format => {
  const start = latin1(head.subarray(0, arrowMagic.length))
  const found = leaders.find(([leader]) => start.startsWith(leader))
  if (found !== undefined) return found[1]
  if (leaders.some(([leader]) => leader.startsWith(start))) {
    throw incomplete("the file ends within its first bytes")
  }
  if (start.startsWith("FEA1")) {
    throw unsupported("the file is Feather version 1; only version 2 is supported")
  }
  throw corrupt("the file is neither Parquet nor Arrow IPC")
}

const byTrailer = (tail: Window): Format | undefined => {
  const end = latin1(tail.bytes.subarray(-arrowMagic.length))
  if (end.endsWith(parquetMagic)) return parquet
  return end === arrowMagic ? arrowFile : undefined
}

const fromHead = (source: Source, limits: Limits): Effect.Effect<FileLayout, TableDataException> =>
  Effect.flatMap(readHead(source), (head) =>
    Effect.flatMap(
      attempt(source.uri, "inspect", () => byLeader(head.bytes)),
      (format) => format.inspect(remembering(source, head), limits)
    )
  )

const fromTail = (source: Source, limits: Limits): Effect.Effect<FileLayout, TableDataException> =>
  Effect.flatMap(readTail(source), (tail) =>
    (byTrailer(tail)?.inspect ?? fromHead)(remembering(source, tail), limits)
  )

/** The start is the surer sign, and in a small file it costs no second request. */
const fromBothEnds = (source: Source, limits: Limits): Effect.Effect<FileLayout, TableDataException> => {
  const head = { offset: 0, length: Math.min(source.size, arrowMagic.length) }
  const tail = tailOf(source)
  return Effect.flatMap(source.read([head, tail]), (parts) =>
    Effect.flatMap(
      attempt(source.uri, "inspect", () => byLeader(at(parts, 0))),
      (format) => format.inspect(remembering(source, { offset: tail.offset, bytes: at(parts, 1) }), limits)
    )
  )
}

/** Reads a file's metadata. Its content decides the format; its name only says which end to look at first. */
export const inspect = (source: Source, limits: Limits): Effect.Effect<FileLayout, TableDataException> => {
  if (source.size === 0) {
    return attempt(source.uri, "inspect", () => {
      throw incomplete("the file is empty")
    })
  }
  if (/\.arrows$/i.test(source.uri)) return fromHead(source, limits)
  return (source.size <= probeBytes ? fromBothEnds : fromTail)(source, limits)
}
