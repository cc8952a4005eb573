/** What the log says of the rows of a file. Whatever a writer may have rounded or cut off is widened, or left unknown. */
import { isInstant, isText, nanosPerMilli, parseDecimal, parseInstant, rescale } from "@millrace/arrow"
import { isCount } from "@millrace/shared"
import type { Statistics } from "@millrace/tables/internal"
import { DataType, type Decimal, type Field, Precision } from "apache-arrow"
import * as BigDecimal from "effect/BigDecimal"
import * as Either from "effect/Either"
import * as Predicate from "effect/Predicate"
import type { FileAction } from "../log/actions.js"
import { parseNumbersAsText } from "../log/json.js"
import { typeChangesKey } from "../TableDefinition.js"
import { physicalName } from "../types.js"

/** -1 for a lower bound, and 1 for an upper one. */
export type Side = -1 | 1

const memberOf = (value: unknown, name: string): unknown =>
  Predicate.isRecord(value) && Object.hasOwn(value, name) ? value[name] : undefined

/** From JSON, numbers are text. From a checkpoint's struct, values have the forms of rows. */
const parse = ({ stats, stats_parsed }: FileAction): unknown =>
  stats ? Either.getOrUndefined(Either.try(() => parseNumbersAsText(stats))) : stats_parsed

const toCount = (value: unknown): number | undefined => {
  const count = typeof value === "string" || typeof value === "bigint" ? Number(value) : value
  return isCount(count) ? count : undefined
}

/** The rows in the file itself, deleted ones included. Writers put them first, which spares parsing the rest. */
export const recordCount = (action: FileAction): number | undefined =>
  toCount(/^\{"numRecords":(\d+)[,}]/.exec(action.stats ?? "")?.[1] ?? memberOf(parse(action), "numRecords"))

/** A maximum may be only the start of the greatest value, so it takes the next text that does not start so. */
const textAfter = (prefix: string): string | undefined => {
  const characters = Array.from(prefix)
  const last = characters.pop()?.codePointAt(0)
  if (last === undefined || last === 0x10ffff || (last >= 0xd7ff && last <= 0xdfff)) return undefined
  return characters.join("") + String.fromCodePoint(last + 1)
}

/** A float is printed in the fewest digits that name it, which after widening name another double. */
const floatBound = ({ type, metadata }: Field<DataType>, value: unknown, side: Side): number | undefined => {
  const number = typeof value === "string" && value !== "" ? Number(value) : value
  if (typeof number !== "number") return undefined
  if (DataType.isFloat(type) && type.precision === Precision.SINGLE) return Math.fround(number)
  return metadata.has(typeChangesKey) ? (side < 0 ? Math.min : Math.max)(number, Math.fround(number)) : number
}

const endsOfLong = [-(2n ** 63n), 2n ** 63n - 1n].map((end) => BigDecimal.fromBigInt(end))

/** Some writers pass a decimal through a double, which is sure of 15 digits, and delta-rs clamps a whole one to a long. */
const decimalBound = ({ scale }: Decimal, value: unknown, side: Side): BigDecimal.BigDecimal | undefined => {
  const decimal = BigDecimal.isBigDecimal(value) ? value : parseDecimal(String(value))
  const unscaled = decimal && rescale(decimal.value, decimal.scale, scale)
  if (unscaled === undefined) return undefined
  if (endsOfLong.some(BigDecimal.equals(BigDecimal.make(unscaled, scale)))) return undefined
  const doubt = (unscaled < 0n ? -unscaled : unscaled) / 10n ** 15n
  return BigDecimal.make(unscaled + 10n * doubt * BigInt(side), scale)
}

/** Timestamps are cut to milliseconds, which before 1970 some writers do upwards. */
const instantBound = (type: DataType, value: unknown, side: Side): bigint | undefined => {
  const given = value instanceof Date ? BigInt(value.getTime()) * nanosPerMilli : value
  const nanos = typeof given === "string" ? parseInstant(given) : given
  if (typeof nanos !== "bigint") return undefined
  return DataType.isTimestamp(type) && (side > 0 || nanos <= 0n) ? nanos + BigInt(side) * 999_000n : nanos
}

const boundOf = (field: Field<DataType>, value: unknown, side: Side): unknown => {
  const { type } = field
  if (value === undefined || value === null) return undefined
  if (isText(type)) return typeof value === "string" ? (side < 0 ? value : textAfter(value)) : undefined
  if (DataType.isInt(type)) return typeof value === "string" && /^-?\d+$/.test(value) ? BigInt(value) : value
  if (DataType.isFloat(type)) return floatBound(field, value, side)
  if (DataType.isDecimal(type)) return decimalBound(type, value, side)
  if (isInstant(type)) return instantBound(type, value, side)
  return DataType.isBool(type) ? value : undefined
}

/** After a deletion, bounds still hold, but a null count is sure only if it says that no row or every row is null. */
export const statisticsOf = (action: FileAction): ((field: Field<DataType>) => Statistics) => {
  const stats = parse(action)
  const records = toCount(memberOf(stats, "numRecords"))
  return (field) => {
    const of = (kind: string): unknown => memberOf(memberOf(stats, kind), physicalName(field))
    const nulls = toCount(of("nullCount"))
    return {
      min: boundOf(field, of("minValues"), -1),
      max: boundOf(field, of("maxValues"), 1),
      hasNulls: nulls !== 0,
      hasValues: nulls === undefined || nulls !== records
    }
  }
}
