/** What the log is to say of a data file that has just been written. */
import type { DatasetWriter } from "@millrace/datasets"
import { parseDirectoryName } from "@millrace/datasets/internal"
import { type ByteSource, defaultLimits, inspect } from "@millrace/formats"
import { concat, sumOf } from "@millrace/shared"
import type { TableEffect } from "@millrace/tables/internal"
import { DataType, type Field } from "apache-arrow"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Add } from "../log/actions.js"
import type { Header } from "../log/state.js"
import type { TableDefinition } from "../TableDefinition.js"
import { physicalName } from "../types.js"
import { formatStatistics } from "./statistics.js"

const sourceOf = (uri: string, parts: ReadonlyArray<Uint8Array>): ByteSource => {
  const slice = ({ offset, length }: { offset: number; length: number }): Uint8Array => {
    let end = 0
    return concat(
      parts.map((part) => {
        const from = offset - (end += part.length) + part.length
        return part.subarray(Math.max(from, 0), Math.max(from + length, 0))
      })
    )
  }
  return {
    uri,
    size: sumOf(parts, (part) => part.length),
    read: (ranges) => Effect.succeed(ranges.map(slice))
  }
}

/** The text of a directory serves, but for a timestamp, which the protocol wants with all its six digits. */
const partitionValue = ({ type }: Field<DataType>, directory: string): string | null => {
  const text = Option.getOrUndefined(parseDirectoryName(directory))?.text ?? null
  if (text === null || !DataType.isTimestamp(type)) return text
  const [, seconds = "", fraction = ""] = /^([^.Z]*)\.?(\d*)/.exec(text) ?? []
  const whole = `${seconds}.${fraction.padEnd(6, "0")}`
  return type.timezone ? `${whole.replace(" ", "T")}Z` : whole
}

export const addAction = (
  { header, definition }: { readonly header: Header; readonly definition: TableDefinition },
  file: DatasetWriter.CommittedFile,
  parts: ReadonlyArray<Uint8Array>
): TableEffect<Add> =>
  Effect.gen(function* () {
    const names = file.path.split("/")
    const metadata = yield* inspect(sourceOf(file.uri, parts), defaultLimits)
    return {
      path: names.map((name) => encodeURIComponent(name).replaceAll("%3D", "=")).join("/"),
      partitionValues: Object.fromEntries(
        definition.partitions.map((field, index) => [
          physicalName(field),
          partitionValue(field, names[index] ?? "")
        ])
      ),
      size: file.bytes,
      modificationTime: BigInt(Math.floor(yield* Clock.currentTimeMillis)),
      dataChange: true,
      stats: formatStatistics(header, metadata)
    }
  })
