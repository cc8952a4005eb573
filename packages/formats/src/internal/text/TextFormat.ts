import * as Schema from "effect/Schema"
import type { Limits } from "../limits.js"
import type { Cells, Records, Refusals } from "./cells.js"

/** Settles what a text file does not say itself. */
export interface TextOptions {
  /** For files without a byte-order mark, such as "shift_jis". By default UTF-8, and for CSV also Windows-1252. */
  readonly encoding?: string | undefined
  /** The character between the cells of a CSV file. By default a comma, semicolon, tab or bar is looked for. */
  readonly delimiter?: string | undefined
  /** Whether a quote at the start of a CSV cell opens it. With false, quotes are text like any other. */
  readonly quotes?: boolean | undefined
  /** Whether a CSV row whose cells are all empty is a row of nulls. By default it is left out, as an empty line is. */
  readonly keepEmptyRows?: boolean | undefined
  /** The line of a CSV file's header, counted from one; or the column names, for files that have no header. */
  readonly header?: number | ReadonlyArray<string> | undefined
  /** The decimal separator. The other of the two may then group thousands. */
  readonly decimal?: "." | "," | undefined
  /** The order of day, month and year in dates such as 01/02/03. */
  readonly dateOrder?: "dmy" | "mdy" | "ymd" | undefined
  /** What a CSV cell says for null, besides nothing: `["NA", "\\N"]`. */
  readonly nulls?: ReadonlyArray<string> | undefined
}

/** What the start of a file showed. Cursors store it, so that the rest is read in the same way. */
export const TextDialect = Schema.Struct({
  /** The offset of the first record, after any byte-order mark, title and header. */
  start: Schema.Number,
  utf16: Schema.optional(Schema.Literal("le", "be")),
  endsInCr: Schema.optional(Schema.Literal(true)),
  delimiter: Schema.optional(Schema.String),
  hasNoQuotes: Schema.optional(Schema.Literal(true)),
  /** Whether a row of empty cells counts, if it has a delimiter or quotes. */
  keepsEmptyRows: Schema.optional(Schema.Literal(true)),
  decimal: Schema.optional(Schema.String),
  /** Whether 1.234 may be a whole number, though `decimal` is not known. */
  hasAmbiguousPeriods: Schema.optional(Schema.Literal(true)),
  /** Whether some numbers have commas, so that a later 101,102 is no list. */
  hasCommasInNumbers: Schema.optional(Schema.Literal(true)),
  dateOrder: Schema.optional(Schema.String),
  /** Whether JSON objects follow one another with no line end, as Firehose joins them. */
  isJoined: Schema.optional(Schema.Literal(true))
})
export type TextDialect = typeof TextDialect.Type

/** Code units: bytes, or pairs of them in UTF-16. Records can be told apart without decoding them. */
export type Units = Uint8Array | Uint16Array

export interface TextSetup {
  readonly format: TextFormat
  readonly options: TextOptions
  readonly limits: Required<Limits>
  /** The table's columns, unless they are yet to be inferred. */
  readonly columns: ReadonlyArray<string> | undefined
  readonly isDeclared: boolean
  readonly skipsBadRecords: boolean
}

/** The start of a file. */
export interface FileStart {
  readonly bytes: Buffer
  /** As far as the encoding and the line ends tell. It starts after a byte-order mark. */
  readonly dialect: TextDialect
  /** Whether the file ends here for good. */
  readonly isFinal: boolean
}

/** The cells of some records, by column name. Those that were not wanted have none. */
export type Columns = ReadonlyMap<string, Cells | undefined>

export type Split = (records: Records, isWanted: (name: string) => boolean, refusals: Refusals) => Columns

/** A format of records in text. It has no metadata, so its files are read from the front. Parsers throw `FormatError`. */
export interface TextFormat {
  readonly name: "csv" | "ndjson"
  /** Matches the names of its files, less any suffix of rotation or compression. */
  readonly extension: RegExp
  /** Undefined if it takes more of the file to tell. */
  readonly detect: (head: FileStart, setup: TextSetup) => TextDialect | undefined
  /** Where the record at `from` ends, before any line end; or else `noLineEnd` or `openQuote`. */
  readonly recordEnd: (units: Units, from: number, dialect: TextDialect) => number
  readonly isBlank: (units: Units, from: number, to: number, dialect: TextDialect) => boolean
  /** A slower `recordEnd`, if some lines of `units` may hold several records though the file is not `isJoined`. */
  readonly withinLines?: (units: Units) => TextFormat["recordEnd"] | undefined
  /** `preamble` is the file up to `dialect.start`. */
  readonly splitter: (preamble: Buffer, dialect: TextDialect, setup: TextSetup) => Split
}

export const noLineEnd = -1
export const openQuote = -2
