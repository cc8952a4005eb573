/** The statistics that the log keeps of a written file, from those of its row groups. */
import { type Fields, formatDecimal, formatInstant, isInstant, isText, nanosPerMilli } from "@millrace/arrow"
import type { FileMetadata } from "@millrace/formats"
import { sumOf } from "@millrace/shared"
import { PartitionValue } from "@millrace/tables"
import { DataType } from "apache-arrow"
import * as BigDecimal from "effect/BigDecimal"
import { Digits, stringify } from "../log/json.js"
import { type Header, property } from "../log/state.js"
import type { Side } from "../read/statistics.js"

type Bound = string | number | bigint | BigDecimal.BigDecimal

const defaultIndexedColumns = 32

const isBound = (value: unknown): value is Bound =>
  typeof value === "string" ||
  typeof value === "bigint" ||
  (typeof value === "number" && !Number.isNaN(value)) ||
  BigDecimal.isBigDecimal(value)

const hasBounds = (type: DataType): boolean =>
  isText(type) ||
  isInstant(type) ||
  DataType.isInt(type) ||
  DataType.isFloat(type) ||
  DataType.isDecimal(type)

const compare = (a: Bound, b: Bound): number =>
  typeof a === "string" && typeof b === "string"
    ? Buffer.compare(Buffer.from(a), Buffer.from(b))
    : PartitionValue.Order(a, b)

/** Other engines do not all parse years of more than four digits. */
const instantText = (type: DataType, nanos: bigint): string | undefined => {
  const [, day, time, fraction = ""] =
    /^(\d{4}-[\d-]+)T([\d:]+)\.?(\d*)/.exec(formatInstant(nanos) ?? "") ?? []
  if (day === undefined || !DataType.isTimestamp(type)) return day
  return `${day}T${time}.${fraction.padEnd(3, "0")}${type.timezone ? "Z" : ""}`
}

/** Rounded outwards to milliseconds, unless that leaves the year 9999, whose last moment often stands for "never". */
const instantBound = (type: DataType, nanos: bigint, side: Side): string | undefined => {
  const below = nanos - (((nanos % nanosPerMilli) + nanosPerMilli) % nanosPerMilli)
  return (
    instantText(type, side > 0 && below < nanos ? below + nanosPerMilli : below) ?? instantText(type, nanos)
  )
}

/** Unknown, unless each row group has a bound. An infinity is text, as Spark writes it. */
const outermost = (type: DataType, bounds: ReadonlyArray<unknown>, side: Side): unknown => {
  if (!bounds.every(isBound)) return undefined
  const bound = bounds.reduce((a, b) => (compare(a, b) * side >= 0 ? a : b))
  if (BigDecimal.isBigDecimal(bound)) return new Digits(formatDecimal(bound.value, bound.scale))
  if (typeof bound === "number") return Number.isFinite(bound) ? bound : String(bound)
  return typeof bound === "bigint" && isInstant(type) ? instantBound(type, bound, side) : bound
}

/** A table that lists the columns to index gets statistics for all, so that the list need not be parsed. */
const indexedFields = (header: Header, fields: Fields): Fields => {
  const count = Number(property(header, "delta.dataSkippingNumIndexedCols") ?? defaultIndexedColumns)
  return count >= 0 && !property(header, "delta.dataSkippingStatsColumns") ? fields.slice(0, count) : fields
}

/** The `stats` of an `add` action. */
export const formatStatistics = (header: Header, file: FileMetadata): string => {
  const columns = indexedFields(header, file.schema.fields).map(({ name, type }) => {
    const groups = file.groups.map((_, group) => file.statistics?.(group, name) ?? {})
    const nulls = sumOf(groups, ({ nulls = NaN }) => nulls)
    const filled = hasBounds(type) ? groups.filter(({ hasValues }) => hasValues !== false) : []
    return { name, type, filled, nulls: Number.isNaN(nulls) ? undefined : nulls }
  })
  const bounds = (kind: "min" | "max", side: Side): Array<readonly [string, unknown]> =>
    columns
      .filter(({ filled }) => filled.length > 0)
      .map(({ name, type, filled }) => [
        name,
        outermost(
          type,
          filled.map((group) => group[kind]),
          side
        )
      ])
  const [least, greatest] = [bounds("min", -1), bounds("max", 1)]
  // In a file that has bounds, delta-rs takes a column without them for all null, and its filters lose the rows.
  const isComplete = [...least, ...greatest].every(([, bound]) => bound !== undefined)
  return stringify({
    numRecords: file.rows,
    ...(isComplete && { minValues: Object.fromEntries(least), maxValues: Object.fromEntries(greatest) }),
    nullCount: Object.fromEntries(columns.map(({ name, nulls }) => [name, nulls]))
  })
}
