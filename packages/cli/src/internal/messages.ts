/** Words the library's errors and logs for the command line, where a remedy is a flag. */
import { TableDataException } from "@millrace/tables"
import * as Cause from "effect/Cause"
import * as Arr from "effect/Array"
import * as Inspectable from "effect/Inspectable"
import type * as Logger from "effect/Logger"
import { CommandError, UsageError } from "./errors.js"
import type { TableRequest } from "./TableRequest.js"

const declareAll = "name the columns in --columns and give each a --type"

/** Phrases of the library, each with its wording here. Whole phrases come before the names in them. */
export const remedies: ReadonlyArray<readonly [RegExp, string]> = [
  [/declare a `schema` that leaves it out, or gives it a type that holds the values of both/g, declareAll],
  [/declare a `schema` without it/g, "name the other columns in --columns and give each a --type"],
  [/declare it in `schema` as (.*?), and each/g, `${declareAll}, this one $1; each`],
  [/declare a schema to wait for it/g, `to wait for it, ${declareAll}`],
  [/(to take the schema from), and none was declared/g, "$1"],
  [/declare the column in `schema` as/g, "give the column a --type of"],
  [/declare a type that holds it in `partitions`/g, "give it a --type that holds it"],
  [/a `schema` is declared/g, "--type is given"],
  [/`partitions: \[\]`/g, "--partitions none"],
  [/`columns` or the row schema/g, "--columns"],
  [
    /use `updates` to follow such changes, or open a dataset whose/g,
    "run the command again, or read a dataset whose"
  ],
  [/use `updates` to go on past such losses/g, "run the command again to read what is left"],
  [/follow `updates` or the change data feed, or pass/g, "pass"],
  [
    /open the table with `DeltaTable.open` from "millrace\/delta"/g,
    "give the directory that holds _delta_log as the only location"
  ],
  [/`identity: "path"`/g, "--option identity=path"],
  [/`skipChangeCommits` or `onReplaced`/g, "--option skipChangeCommits=true"],
  [/needs requesterPays/g, "needs --option requesterPays=true"],
  [/no credentials could be loaded/g, "$&; for a public bucket, give --option credentials=anonymous"],
  [/no region is set; pass one/g, "no region is set; give --option region=…"],
  [/the bucket is in the region ([\w-]+)/g, "$&; give --option region=$1"],
  [/(?:past |\()(limits\.max\w+).*/g, "$&; --option $1=… raises the limit"],
  [/`(text\.\w+|pathTemplate|version)`/g, "--option $1=…"],
  [/`onBadFile`/g, "--skip-bad-files"],
  [/`refreshing`/g, "--follow"],
  [/`schema`/g, "--type"],
  [/`(columns|exclude|format|partitions|where)`/g, "--$1"],
  // Forms of values that a command line cannot have.
  [/a BigDecimal, a number, a bigint or /g, ""],
  [/a Date, a bigint of nanoseconds since 1970, or /g, ""],
  [/, or a bigint of nanoseconds since midnight/g, ""],
  [/a Duration or a bigint of/g, "a count of"],
  [/null, \{ ne: null \} or a predicate/g, "=null or !=null"]
]

export const withFlags = (text: string): string =>
  remedies.reduce((result, [phrase, replacement]) => result.replace(phrase, replacement), text)

/** Whether the location exists, but has no record or whole file to take the columns from. */
export const hasNoSchemaYet = (error: unknown): boolean =>
  error instanceof TableDataException &&
  error.reason === "NotFound" &&
  error.description.includes("to take the schema from")

/** Adds the remedy to an error about a damaged file, if it names none. */
export const withRemedy = <E>(error: E, { skipBadFiles }: TableRequest): E | TableDataException => {
  if (!(error instanceof TableDataException)) return error
  const { description, reason } = error
  const isDamaged = reason === "CorruptFile" || reason === "IncompleteFile"
  if (!isDamaged || skipBadFiles || /`(onBadFile|format|text\.\w+)`/.test(description)) return error
  const remedy = "--skip-bad-files or --exclude leaves it out"
  return new TableDataException({ ...error, description: `${description}; ${remedy}` })
}

const withDetails = (text: string, details: Iterable<readonly [string, unknown]>): string => {
  const known = [...details].filter(([, value]) => value !== undefined)
  const list = known.map(([name, value]) => `${name} ${Inspectable.stringifyCircular(value)}`).join(", ")
  return list === "" ? text : `${text} (${list})`
}

export const describeError = (error: unknown): string => {
  if (error instanceof UsageError || error instanceof CommandError) return error.message
  if (!(error instanceof TableDataException)) {
    return withFlags(error instanceof Error ? error.message : Inspectable.toStringUnknown(error, 0))
  }
  const { column, description, location, reason, row, table } = error
  const place = location === undefined ? { table, column } : { location, row, column }
  return withDetails(`${reason}: ${withFlags(description)}`, Object.entries(place))
}

export const describeLog = ({
  annotations,
  cause,
  logLevel,
  message
}: Logger.Logger.Options<unknown>): string => {
  const parts = [...Arr.ensure(message), ...(Cause.isEmpty(cause) ? [] : [Cause.squash(cause)])]
  const text = parts.map(describeError).join(": ")
  const details = Array.from(annotations, ([name, value]) => {
    return [name, name === "description" ? withFlags(String(value)) : value] as const
  })
  return withDetails(`${logLevel._tag.toLowerCase()}: ${text}`, details)
}
