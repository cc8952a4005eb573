import type { TableDataException } from "@millrace/tables"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Predicate from "effect/Predicate"
import type { Options } from "../../DatasetWriter.js"
import { invalidOption } from "../errors.js"
import { isHiddenDirectory } from "../layout/names.js"
import { positiveDuration } from "../settings.js"
import { codecs, type Compression } from "./encoder.js"

/** The options of a writer, checked and with their defaults. */
export interface Settings {
  readonly partitionBy: ReadonlyArray<string>
  readonly maxFileBytes: number
  readonly maxFileAgeMillis: number
  readonly maxBufferedBytes: number
  readonly maxRowGroupRows: number
  /** Before encoding. */
  readonly maxRowGroupBytes: number
  readonly compression: Compression
  readonly concurrency: number
}

const mebibyte = 2 ** 20

/** A row group is encoded in one call, which holds up the event loop and needs its size several times over. */
const largestRowGroup = 16 * mebibyte

const count = (name: string, value: number): Effect.Effect<number, TableDataException> =>
  Number.isSafeInteger(value) && value > 0
    ? Effect.succeed(value)
    : invalidOption(`${name} must be a whole number above zero, not ${String(value)}`)

const toPartitionBy = (given: unknown = []): Effect.Effect<ReadonlyArray<string>, TableDataException> => {
  if (!Array.isArray(given) || !given.every(Predicate.isString)) {
    return invalidOption("partitionBy must be an array of column names")
  }
  for (const [position, name] of given.entries()) {
    const quoted = JSON.stringify(name)
    if (given.indexOf(name) !== position) return invalidOption(`partitionBy names ${quoted} twice`)
    if (isHiddenDirectory(`${name}=`)) {
      return invalidOption(
        `${quoted} cannot be a partition column: readers would skip its directories as hidden`
      )
    }
  }
  return Effect.succeed([...given])
}

export const toSettings = <E, R>(options: Options<E, R>): Effect.Effect<Settings, TableDataException> =>
  Effect.gen(function* () {
    const { compression = "zstd", maxFileAge = "1 minute", onCommit } = options
    if (!Object.hasOwn(codecs, compression)) {
      return yield* invalidOption(`compression must be one of ${Object.keys(codecs).join(", ")}`)
    }
    if (onCommit !== undefined && typeof onCommit !== "function") {
      return yield* invalidOption("onCommit must be a function")
    }
    const maxFileBytes = yield* count("maxFileBytes", options.maxFileBytes ?? 64 * mebibyte)
    const maxBufferedBytes = yield* count("maxBufferedBytes", options.maxBufferedBytes ?? 128 * mebibyte)
    return {
      partitionBy: yield* toPartitionBy(options.partitionBy),
      maxFileBytes,
      maxFileAgeMillis: Duration.toMillis(yield* positiveDuration("maxFileAge", maxFileAge)),
      maxBufferedBytes,
      maxRowGroupRows: yield* count("maxRowGroupRows", options.maxRowGroupRows ?? 2 ** 17),
      // A buffer that doubles may take twice what it holds, and should leave room for encoded row groups.
      maxRowGroupBytes: Math.min(largestRowGroup, maxFileBytes, maxBufferedBytes / 4),
      compression,
      concurrency: yield* count("concurrency", options.concurrency ?? 8)
    }
  })
