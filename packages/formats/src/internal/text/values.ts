/** One cell as a value of a type without children, in any spelling. Nothing is rounded. */
import {
  badValue,
  describeType,
  isInstant,
  parseDecimal,
  parseInstant,
  rescale,
  type Scalar,
  toScalar
} from "@millrace/arrow"
import { DataType } from "apache-arrow"
import * as Either from "effect/Either"
import { type Cell, type Cells, excerpt, isCsv, isString, Kind, textOf } from "./cells.js"
import { mayBeLists } from "./lists.js"
import { parseFloatText } from "./literals.js"
import { dates, makeSpeller, numbers } from "./spellings.js"
import type { TextDialect, TextOptions } from "./TextFormat.js"

export interface ValueContext {
  readonly bytes: Buffer
  readonly dialect: TextDialect
  readonly options: TextOptions
  /** A declared type takes more than an inferred one: 007 and "7" are then numbers. */
  readonly isDeclared: boolean
}

export const textsOf = (bytes: Buffer, cells: Cells): Array<string> =>
  Array.from({ length: cells.length }, (_, index) => cells.at(index)).flatMap(({ kind, start, end }) =>
    kind === Kind.null ? [] : bytes.toString("utf8", start, end).trim() || []
  )

const meansNothing = /^(?:n\/?a|null|none|nil|\\n|[-–?.]|#.+)$/i

/** From 1973 to 5138. A smaller number more likely counts seconds, and a larger one microseconds. */
const millisPattern = /^[1-9]\d{11,13}$/

/** Without a currency sign, and with full-width digits as ASCII ones. */
const bareNumber = (text: string): string =>
  text
    .replace(/^([(+-]?)\p{Sc}\s?|\s?\p{Sc}(?=\)?$)/u, "$1")
    .replace(/[\uff0b-\uff19]/g, (wide) => wide.normalize("NFKC"))

/** Gives null for a CSV cell of spaces. Throws `ValueError`. */
export const makeValueReader = (
  type: DataType,
  cells: Cells,
  context: ValueContext
): ((cell: Cell) => Scalar) => {
  const { bytes, isDeclared } = context
  const speller = isInstant(type) ? dates : numbers
  const spell = makeSpeller(speller, context, () => textsOf(bytes, cells))
  const convention = context.options[speller.option] ?? context.dialect[speller.option]

  const refuse = (text: string, why = ""): never =>
    badValue(`${excerpt(text)} does not fit ${describeType(type)}${why}`)

  const respell = (text: string): string => {
    const plain = spell(text)
    if (plain !== undefined || speller.interpret(text).length === 0) return plain ?? text
    return refuse(text, ` in a file whose \`text.${speller.option}\` is ${JSON.stringify(convention)}`)
  }

  let hasLists: boolean | undefined
  /** As where the first list of ids comes after the sample. */
  const mayBeList = (text: string): boolean =>
    text.includes(",") &&
    context.options.decimal === undefined &&
    !context.dialect.hasCommasInNumbers &&
    (hasLists ??= mayBeLists(textsOf(bytes, cells), (context.dialect.delimiter ?? ",") !== ","))

  const toNumber = (text: string, kind: number): unknown => {
    if (!isDeclared && isString(kind)) return refuse(text, ", since it is a string")
    if (!isDeclared && /^(?:\+|-?0\d)/.test(text)) return refuse(text, " without losing its first character")
    if (!isDeclared && mayBeList(text))
      return refuse(text, ", since it may be a list; if it is a number, set `text.decimal`")
    const digits = kind === Kind.number ? text : respell(isDeclared ? bareNumber(text) : text)
    if (DataType.isFloat(type))
      return parseFloatText(digits) ?? refuse(text, parseDecimal(digits) ? " without rounding" : "")
    const decimal = parseDecimal(digits) ?? refuse(text)
    return DataType.isInt(type)
      ? (rescale(decimal.value, decimal.scale, 0) ?? refuse(text, " without rounding"))
      : decimal
  }

  const toInstant = (text: string, kind: number): unknown => {
    if (kind !== Kind.number) {
      const iso = respell(text)
      return parseInstant(iso) === undefined ? refuse(text, ", since it is no date in a known spelling") : iso
    }
    const isMillis = isDeclared && millisPattern.test(text)
    return isMillis
      ? BigInt(text) * 1_000_000n
      : refuse(
          text,
          ": a number must be whole milliseconds from 1973 to 5138; declare a number for other units"
        )
  }

  const toBoolean = (text: string, kind: number): unknown => {
    const pattern = isDeclared ? /^(?:(true|t|yes|1)|false|f|no|0)$/i : /^(?:(true)|false)$/i
    const match = isDeclared || !isString(kind) ? pattern.exec(text) : null
    return match ? match[1] !== undefined : refuse(text)
  }

  const toLiteral = (text: string, kind: number): unknown => {
    if (DataType.isNull(type) || kind === Kind.object || kind === Kind.array) return refuse(text)
    if (DataType.isBool(type)) return toBoolean(text, kind)
    if (DataType.isTime(type)) return text.replace(/^\d:/, "0$&")
    return isInstant(type) ? toInstant(text, kind) : toNumber(text, kind)
  }

  const read = (text: string, kind: number): Scalar => {
    if (text === "" && isCsv(kind)) return null
    if (isCsv(kind) && meansNothing.test(text))
      return refuse(text, "; if it means null, list it in `text.nulls`")
    return Either.getOrElse(toScalar(type, toLiteral(text, kind)), (why) => {
      const expected = why.slice(why.lastIndexOf(": expected"))
      return refuse(
        text,
        DataType.isTimestamp(type) ? `${expected}; text or Schema.Date takes any time` : expected
      )
    })
  }

  // Dates and flags repeat, and their rarer spellings are slow to read.
  const known = new Map<string, Scalar>()
  return (cell) => {
    const text = textOf(bytes, cell).trim()
    if (!isCsv(cell.kind)) return read(text, cell.kind)
    const value = known.get(text) ?? read(text, cell.kind)
    known.set(text, value)
    return value
  }
}
