import { constFalse } from "effect/Function"
import { unsupported } from "../FormatError.js"
import { quote, startsWith } from "./ascii.js"
import { Cells, excerpt, Kind } from "./cells.js"
import { CellScanner, csvRecordEnd, delimiterOf, isBlankRow } from "./csvCells.js"
import { detectCsv } from "./csvDialect.js"
import { looseName } from "./csvHeader.js"
import { sampleRows } from "./csvSample.js"
import { detectEncoding } from "./encoding.js"
import type { Split, TextDialect, TextFormat, TextSetup } from "./TextFormat.js"

const numbered = (index: number): string => `column${index + 1}`

/** A declared column is also found under a loose spelling of its name. One without a name is numbered. */
const namesOf = (
  header: ReadonlyArray<string>,
  { columns, isDeclared }: TextSetup
): ReadonlyArray<string> => {
  const absent = isDeclared ? (columns ?? []).filter((column) => !header.includes(column)) : []
  const loose = new Map(absent.map((column) => [looseName(column), column]))
  const names = header.map((name, index) =>
    columns?.includes(name) ? name : (loose.get(looseName(name)) ?? (name || numbered(index)))
  )
  const twice = names.find((name, index) => names.indexOf(name) < index && (columns?.includes(name) ?? true))
  if (twice === undefined) return names
  throw unsupported(`the header names ${excerpt(twice)} twice; declare a \`schema\` without it`, twice)
}

const markNulls = (bytes: Buffer, cells: Cells, nulls: ReadonlyArray<Buffer>): void => {
  for (let index = 0; index < cells.length; index++) {
    const { start, end } = cells.at(index)
    if (nulls.some((text) => text.length === end - start && text.compare(bytes, start, end) === 0))
      cells.kinds[index] = Kind.null
  }
}

/** Whether a record has several lines, each of which would be a whole row if quotes were text. */
const mayBeSeveralRows = (record: string, width: number): boolean => {
  const lines = record.split(/\r\n?|\n/)
  return width > 1 && lines.length > 1 && lines.every((line) => line.split("\t").length === width)
}

/** Gives the number of cells, less empty ones past the last column. */
const readRow = (scanner: CellScanner, columns: ReadonlyArray<Cells | undefined>, row: number): number => {
  let count = 0
  for (let index = 0; scanner.next(); index++) {
    if (index < columns.length) columns[index]?.set(row, scanner)
    if (index < columns.length || scanner.kind !== Kind.null) count = index + 1
  }
  return count
}

const strayQuote =
  "a cell starts with a quote and does not end with one; double a quote within a cell, or set `text.quotes` to false"
const ambiguousQuote =
  "a quote either joins several lines into one row or is text; set `text.quotes` to true or false"
const repeatedHeader =
  "the row repeats the header, as in files that were joined; if it is data, set `text.header`"

const byteOrderMark = Buffer.from("\ufeff")

const makeHeaderTest = (header: string): ((bytes: Buffer, start: number, end: number) => boolean) => {
  const expected = Buffer.from(header)
  return (bytes, start, end) => {
    const from = startsWith(bytes, start, byteOrderMark) ? start + byteOrderMark.length : start
    return end - from === expected.length && startsWith(bytes, from, expected)
  }
}

const splitter = (preamble: Buffer, dialect: TextDialect, setup: TextSetup): Split => {
  const { header: named, nulls = [], quotes } = setup.options
  const { start } = detectEncoding(preamble, setup)
  const header = sampleRows(
    { bytes: preamble, dialect: { ...dialect, start }, isFinal: true },
    setup,
    Infinity
  ).at(-1)
  const names = namesOf(typeof named === "object" ? named : (header?.cells ?? []), setup)
  const width = typeof named === "object" ? names.length : (header?.width ?? 0)
  const nullTexts = nulls.map((text) => Buffer.from(text))
  const repeatsHeader =
    named === undefined && header && header.width > 1 ? makeHeaderTest(header.text) : constFalse
  const doubtsQuotes = dialect.delimiter === "\t" && quotes === undefined

  const miscount = (count: number): string =>
    `the row has ${count} cell${count === 1 ? "" : "s"} and the header ${count > names.length ? width : names.length}, ` +
    `with ${JSON.stringify(dialect.delimiter)} as \`text.delimiter\`` +
    (header ? ` and line ${header.line} as \`text.header\`` : "")

  return ({ bytes, bounds }, isWanted, refusals) => {
    const rows = bounds.length / 2
    const columns = names.map((name) => (isWanted(name) ? new Cells(rows) : undefined))
    const scanner = new CellScanner(bytes, dialect, header?.isPadded ?? false)
    const refuse = (offset: number, description: string): void =>
      void refusals.push({ offset, reason: "CorruptFile", description })
    const found = new Map(names.map((name, index) => [name, columns[index]]))
    /** Empty cells at the end of a header are mostly padding. They become columns where a row of that width fills them. */
    const readUnnamed = (row: number, start: number, end: number): boolean => {
      let index = 0
      for (scanner.open(start, end); scanner.next(); index++) {
        if (index < names.length || index >= width || scanner.kind === Kind.null) continue
        const name = numbered(index)
        if (names.includes(name)) return false
        if (!found.has(name)) found.set(name, isWanted(name) ? new Cells(rows) : undefined)
        found.get(name)?.set(row, scanner)
      }
      return index === width
    }
    for (let row = 0; row < rows; row++) {
      const start = bounds[2 * row] ?? 0
      const end = bounds[2 * row + 1] ?? 0
      scanner.open(start, end)
      const count = readRow(scanner, columns, row)
      const isComplete = count === names.length || (count > names.length && readUnnamed(row, start, end))
      if (scanner.strayAt !== undefined) refuse(scanner.strayAt, strayQuote)
      else if (!isComplete) refuse(start, miscount(count))
      else if (
        doubtsQuotes &&
        scanner.hasQuotes &&
        mayBeSeveralRows(bytes.toString("latin1", start, end), count)
      )
        refuse(start, ambiguousQuote)
      else if (repeatsHeader(bytes, start, end)) refuse(start, repeatedHeader)
    }
    if (nullTexts.length > 0)
      for (const cells of found.values()) if (cells) markNulls(bytes, cells, nullTexts)
    return found
  }
}

export const csv: TextFormat = {
  name: "csv",
  extension: /\.[ct]sv$/i,
  detect: detectCsv,
  recordEnd: csvRecordEnd,
  isBlank: (units, from, to, dialect) =>
    isBlankRow(units, from, to, dialect) &&
    !(
      dialect.keepsEmptyRows &&
      units.subarray(from, to).some((unit) => unit === quote || unit === delimiterOf(dialect))
    ),
  splitter
}
