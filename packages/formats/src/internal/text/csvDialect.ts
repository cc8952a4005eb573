/** Finds the delimiter, the header and the spellings of a CSV file from its first rows. */
import * as Arr from "effect/Array"
import { corrupt } from "../FormatError.js"
import { excerpt } from "./cells.js"
import { doubtOf, doubtOfNamed, guessHeader, makeNameCounter, unclearHeader } from "./csvHeader.js"
import { best, columnsOf, type SampleRow, sampleRows } from "./csvSample.js"
import { isList, mayBeLists } from "./lists.js"
import { conventionsOf, dates, numbers } from "./spellings.js"
import type { FileStart, TextDialect, TextSetup } from "./TextFormat.js"

/** The rarer first, since a file that has tabs or semicolons often has commas within its cells. */
const delimiters = ["\t", ";", ",", "|"]
const rowsForHeader = 50
const rowsForSpellings = 200

interface Candidate {
  readonly delimiter: string
  readonly rows: ReadonlyArray<SampleRow>
  readonly header: SampleRow | undefined
}

const withDelimiter = (head: FileStart, { options }: TextSetup, delimiter: string): FileStart => ({
  ...head,
  dialect: { ...head.dialect, delimiter, ...(options.quotes === false && { hasNoQuotes: true }) }
})

/** How many rows are as wide as the header. One column scores below any two, and best if no row is split. */
const agreement = ({ delimiter, rows, header }: Candidate): number => {
  const agreeing = rows.filter(({ width }) => width === header?.width).length
  if ((header?.width ?? 0) > 1) return agreeing
  const preference = delimiter === "," ? 0.2 : delimiter === ";" ? 0.1 : 0
  return preference > 0 && agreeing === rows.length ? 0.5 + preference : preference
}

const chooseDelimiter = (head: FileStart, setup: TextSetup): Candidate | undefined => {
  const { delimiter: given, header: named } = setup.options
  const countNames = makeNameCounter(setup.columns ?? [])
  const candidate = (delimiter: string): Candidate => {
    const most = rowsForHeader + (typeof named === "number" ? named : 0)
    const rows = sampleRows(withDelimiter(head, setup, delimiter), setup, most)
    if (typeof named === "object") return { delimiter, rows, header: rows[0] }
    if (named !== undefined) return { delimiter, rows, header: rows.find(({ line }) => line >= named) }
    return { delimiter, rows, header: setup.columns?.length ? best(rows, countNames) : guessHeader(rows) }
  }
  if (given !== undefined) return candidate(given)
  const comma = candidate(",")
  // Excel's own way to say it.
  const hint = /^sep=(.?)$/i.exec(comma.rows[0]?.cells.join() ?? "")
  if (hint) return candidate(hint[1] || (comma.rows[0]?.width === 2 ? "," : "\t"))
  const fit = ({ header }: Candidate): number =>
    typeof named === "object" ? Number(header?.width === named.length) : countNames(header)
  // One that the file lacks can only give one column, which a semicolon does too.
  const worthTrying = delimiters.filter(
    (delimiter) =>
      delimiter === "," || head.bytes.includes(delimiter) || (delimiter === ";" && comma.rows[0]?.width === 1)
  )
  return best(
    worthTrying.map((delimiter) => (delimiter === "," ? comma : candidate(delimiter))),
    (each) => 1e3 * fit(each) + agreement(each)
  )
}

/** The conventions that some columns show, and that no other column contradicts. */
const shownBy = (columns: ReadonlyArray<ReadonlyArray<string>>): ReadonlyArray<string> =>
  Arr.dedupe(columns.flatMap((conventions) => (conventions.length === 1 ? conventions : [])))

const numberSpellingOf = (all: ReadonlyArray<Array<string>>, delimiter: string): Partial<TextDialect> => {
  const numeric = all
    .filter((texts) => !mayBeLists(texts, delimiter !== ","))
    .map((texts) => ({ texts, decimals: conventionsOf(numbers, new Set(texts)) }))
    .filter(({ decimals }) => decimals.length > 0)
  const withPeriods = numeric.filter(({ texts }) => texts.some((text) => text.includes(".")))
  const shownByPeriods = shownBy(withPeriods.map(({ decimals }) => decimals))
  // Beside 1.5 a column of 7,12 has lists.
  const columns = numeric.filter(
    ({ texts, decimals }) => !shownByPeriods.includes(".") || decimals.includes(".") || !texts.every(isList)
  )
  const shown = shownBy(columns.map(({ decimals }) => decimals))
  // Beside 1,50 a column of 48.137 may well be a latitude, unless another shows that periods group thousands.
  const isUnproven = shown[0] === "," && withPeriods.length > 0 && shownByPeriods.length === 0
  return {
    ...(shown.length === 1 && !isUnproven
      ? { decimal: shown[0] }
      : (delimiter === ";" || shown.length > 0) && { hasAmbiguousPeriods: true }),
    ...(columns.some(({ texts }) => texts.some((text) => text.includes(","))) && { hasCommasInNumbers: true })
  }
}

const dateSpellingOf = (columns: ReadonlyArray<Array<string>>): Partial<TextDialect> => {
  const shown = shownBy(
    columns.map((texts) => (/^\d{4}/.test(texts[0] ?? "") ? [] : conventionsOf(dates, new Set(texts))))
  )
  return shown.length === 1 ? { dateOrder: shown[0] } : {}
}

export const detectCsv = (head: FileStart, setup: TextSetup): TextDialect | undefined => {
  const { delimiter = ",", rows = [], header } = chooseDelimiter(head, setup) ?? {}
  const { columns, options } = setup
  if (!header && head.isFinal && rows.length > 0)
    throw unclearHeader(`the file ends before line ${options.header}`)
  if (!header) return undefined
  // Of the parts of a file that was split, the first has the header.
  const hasHeader = typeof options.header !== "object" || options.header.join() === header.cells.join()
  if (hasHeader && header.problem) throw corrupt(`line ${header.line}: ${header.problem}`)
  if (rows.slice(0, 2).some(({ text }) => /\0.\0/.test(text)))
    throw corrupt(
      `the file starts with many zero bytes; if it is text, name its encoding in \`text.encoding\``
    )
  if (options.header === undefined && columns?.length && makeNameCounter(columns)(header) === 0) {
    // So far it may be a title.
    const isShort = rows.length < 5 && rows.filter(({ cells }) => cells.length > 2).length < 2
    if (!head.isFinal && isShort) return undefined
    const found = excerpt(guessHeader(rows)?.cells.join(delimiter) ?? "")
    throw unclearHeader(`no line names a column of the table, and the file starts with ${found}`)
  }
  const doubt =
    options.header === undefined &&
    (columns ? doubtOfNamed(rows, header, columns) : doubtOf(rows, header, delimiter))
  if (doubt) throw unclearHeader(doubt)

  const start = hasHeader ? header.end : head.dialect.start
  const delimited = withDelimiter(head, setup, delimiter)
  const body = columnsOf(sampleRows(delimited, setup, rowsForSpellings).filter(({ end }) => end > start))
  return {
    ...delimited.dialect,
    ...numberSpellingOf(body, delimiter),
    ...dateSpellingOf(body),
    // A writer puts "" on a line of its own only to keep a row of one empty cell.
    ...((options.keepEmptyRows ?? header.width === 1) && { keepsEmptyRows: true }),
    start
  }
}
