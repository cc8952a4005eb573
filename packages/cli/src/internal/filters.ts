/** Turns filters such as `delay>=60` into a `where`, reading each value as its column's type. */
import { Columns, Table } from "@millrace/tables"
import { DataType, type Field } from "apache-arrow"
import * as Either from "effect/Either"
import { UsageError } from "./errors.js"
import { withFlags } from "./messages.js"
import { quote } from "./stdio.js"
import { isBinary, valueTypeOf } from "./typeKinds.js"
import { parseWord, parseWords, quotedPattern, type Word } from "./words.js"

const operators = {
  "=": "eq",
  "==": "eq",
  "!=": "ne",
  ">": "gt",
  ">=": "gte",
  "<": "lt",
  "<=": "lte"
} as const

export interface Filter {
  readonly column: string
  readonly operator: (typeof operators)[keyof typeof operators]
  readonly values: ReadonlyArray<Word>
}

const syntax = new RegExp(String.raw`^(\s*(?:${quotedPattern})\s*|[^=!<>]+)(==?|!=|[<>]=?)(.*)$`, "s")
const base64 = /^base64:((?:[\w+/-]{4})*(?:[\w+/-]{2}(?:==)?|[\w+/-]{3}=?)?)$/

const isNull = ({ isQuoted, text }: Word): boolean => !isQuoted && text === "null"

export const parseFilter = (source: string): Either.Either<Filter, string> =>
  Either.gen(function* () {
    const [, name = "", sign, rest = ""] = syntax.exec(source) ?? []
    const operator = Object.entries(operators).find(([key]) => key === sign)?.[1]
    if (operator === undefined) {
      const form = "a column, one of = != < <= > >=, and a value"
      return yield* Either.left(`${quote(source)} is not ${form}; quote it, or the shell takes < and >`)
    }
    const values = yield* parseWords(rest)
    // Taken as text, the rest of `origin=JFK and delay>60` would match nothing, in silence.
    const stray = values.find(({ isQuoted, text }) => !isQuoted && /[=<>]/.test(text) && !base64.test(text))
    if (stray) {
      const remedy = "give each filter its own --where, or put the value in double quotes"
      return yield* Either.left(`${quote(source)} has a second operator; ${remedy}`)
    }
    if (operator !== "eq" && operator !== "ne" && (values.length > 1 || values.some(isNull))) {
      return yield* Either.left(`${quote(source)} must have one value, which is not null`)
    }
    return { column: (yield* parseWord(name)).text, operator, values }
  })

const parseFloat = (text: string): number | undefined => {
  if (/^nan$/i.test(text)) return NaN
  if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith("-") ? -Infinity : Infinity
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : undefined
}

/** Text, decimals, dates and times stay text, which `where` converts exactly. */
const toValue = (type: DataType, word: Word): Either.Either<Table.Value, string> => {
  const { isQuoted, text } = word
  const expect = (form: string, value: Table.Value | undefined): Either.Either<Table.Value, string> =>
    value === undefined
      ? Either.left(`${quote(text)} does not fit ${Columns.describeType(type)}: expected ${form}`)
      : Either.right(value)
  const integer = /^[+-]?\d+$/.test(text) ? BigInt(text) : undefined
  if (isNull(word)) return Either.right(null)
  if (DataType.isInt(type)) return expect("an integer", integer)
  if (DataType.isDuration(type)) return expect("a count of nanoseconds", integer)
  if (DataType.isFloat(type)) return expect("a number", parseFloat(text))
  if (DataType.isBool(type))
    return expect("true or false", /^(true|false)$/.test(text) ? text === "true" : undefined)
  if (isBinary(type) && !isQuoted && text.startsWith("base64:")) {
    const digits = base64.exec(text)?.[1]
    return expect("base64", digits === undefined ? undefined : Buffer.from(digits, "base64"))
  }
  return type.children?.length ? expect("null", undefined) : Either.right(text)
}

/** One entry of `where`, from all the filters of its column. */
const toEntry = (
  type: DataType,
  filters: ReadonlyArray<Filter>
): Either.Either<Table.Where[string], string> =>
  Either.gen(function* () {
    const bounds: { -readonly [Key in keyof Table.Bounds]: Table.Bounds[Key] } = {}
    const excluded: Array<Table.Value> = []
    for (const { operator, values: words } of filters) {
      const values = yield* Either.all(words.map((word) => toValue(valueTypeOf(type), word)))
      if (operator === "eq") {
        if (filters.length === 1) return values
        return yield* Either.left(
          "= cannot join another filter of its column; for several values, write a=1,2"
        )
      }
      if (operator === "ne") excluded.push(...values)
      else if (operator in bounds) return yield* Either.left("the same bound is given twice")
      else bounds[operator] = values[0] ?? undefined
    }
    return excluded.length > 0 ? { ...bounds, ne: excluded } : bounds
  })

/** The `where` for those of `fields` that have filters. */
export const toWhere = (
  filters: ReadonlyArray<Filter>,
  fields: ReadonlyArray<Field<DataType>>
): Either.Either<Table.Where, UsageError> => {
  const entries = fields.flatMap(({ name, type }) => {
    const own = filters.filter(({ column }) => column === name)
    if (own.length === 0) return []
    const checked = Either.flatMap(toEntry(type, own), (entry) =>
      Either.map(Table.toPredicate(type, entry), () => [name, entry] as const)
    )
    return [Either.mapLeft(checked, (problem) => `--where ${quote(name)}: ${reword(problem)}`)]
  })
  return Either.mapBoth(Either.all(entries), {
    onLeft: (message) => new UsageError({ message }),
    onRight: (pairs): Table.Where => Object.fromEntries(pairs)
  })
}

/** A command line has no `n` after a bigint. */
const reword = (problem: string): string => withFlags(problem.replace(/^(-?\d+)n /, "$1 "))
