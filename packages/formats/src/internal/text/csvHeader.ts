/** Tells the header of a CSV file from the titles above it and the rows below it. */
import * as Arr from "effect/Array"
import { FormatError } from "../FormatError.js"
import { excerpt } from "./cells.js"
import {
  below,
  isName,
  isUsualName,
  isValue,
  isYear,
  likenessToRows,
  type Rows,
  typedColumns
} from "./csvEvidence.js"
import { best, type SampleRow } from "./csvSample.js"

export const unclearHeader = (why: string): FormatError =>
  new FormatError(
    "SchemaMismatch",
    `${why}; give the line of the header in \`text.header\`, or the column names if there is none`
  )

/** The same for `Order ID`, `orderId` and `order_id`. */
export const looseName = (name: string): string => name.toLowerCase().replace(/(?<=.)[\s_-]+/g, "")

/** How many of `columns` a row names. */
export const makeNameCounter = (columns: ReadonlyArray<string>): ((row: SampleRow | undefined) => number) => {
  const known = new Set(columns.map(looseName))
  return (row) => new Set(row?.cells.map(looseName).filter((name) => known.has(name))).size
}

/** As `Exported:,2024-12-31`. */
const isDetail = ({ cells: [label = "", value = "", ...rest] }: SampleRow): boolean =>
  label.endsWith(":") && !value.endsWith(":") && rest.length === 0

const isComment = ({ text }: SampleRow): boolean => text.startsWith("#")

/** The line just above a row, unless it is blank, a comment or a detail. */
const lineAbove = (rows: Rows, row: SampleRow): SampleRow | undefined => {
  const above = row.followsBlank ? undefined : rows[rows.indexOf(row) - 1]
  return above && !isComment(above) && !isDetail(above) ? above : undefined
}

/** As `#id,name`, which is more likely a header than a comment. */
const isTerse = ({ text, cells }: SampleRow): boolean =>
  cells.length > 1 && cells.every(isName) && !/\s/.test(text)

/** As `# Made by hand, do not edit`. Headers start with `#` too, as NumPy writes them. */
const isProse = (row: SampleRow): boolean =>
  isComment(row) && row.isPadded && row.cells.some((cell) => /\p{L} \p{L}/u.test(cell))

/** The first row below a comment that is none, if it could be the header. */
const namesBelow = (rows: Rows, comment: SampleRow): SampleRow | undefined => {
  const next = isComment(comment) ? below(rows, comment).find((row) => !isComment(row)) : undefined
  return next?.cells.every((cell, index) => isName(cell) || (index === 0 && cell === "")) ? next : undefined
}

/** The first row that is about as full as most. Titles are shorter. */
const firstFullRow = (rows: Rows): SampleRow | undefined => {
  const lengths = rows.map(({ cells }) => cells.length)
  const usual =
    best(
      Arr.dedupe(lengths),
      (length) => lengths.filter((other) => other === length).length + length / 1e6
    ) ?? 0
  const isFull = ({ cells }: SampleRow): boolean =>
    cells.length >= usual && 2 * cells.filter((cell, index) => cell !== "" || index === 0).length > usual
  return rows.find(isFull) ?? rows[0]
}

/** A later row of names alone, above the first numbers or dates. Then `header` may be a title. */
const secondHeader = (rows: Rows, header: SampleRow): SampleRow | undefined => {
  const rest = below(rows, header)
  const last = rest[rest.findIndex(({ cells }) => cells.some(isValue)) - 1]
  if (!last || last.cells.length < header.cells.length || !last.cells.every(isName)) return undefined
  return typedColumns(rows, last).length > 0 ? last : undefined
}

/** Whether the rows below show that a row is none of them. */
const standsOut = (rows: Rows, row: SampleRow): boolean => {
  const typed = typedColumns(rows, row)
  return typed.length > 0 ? typed.some(({ top, fits }) => top !== "" && !fits) : likenessToRows(rows, row) < 0
}

/** The line just above `row`, if that may be a header which lacks a name, and nothing shows `row` to be the header. */
const shortHeader = (rows: Rows, row: SampleRow): SampleRow | undefined => {
  const above = lineAbove(rows, row)
  if (!above) return undefined
  const names = above.cells.filter((cell) => cell !== "")
  if (!names.every(isName)) return undefined
  // Where each comma has a space after it, the rows may be the sentences of one column.
  const isWideEnough =
    names.length > 1 ||
    (above.width === 1 ? row.isPadded : above.width === row.width && names.some(isUsualName))
  return isWideEnough && !standsOut(rows, row) ? above : undefined
}

/** In a file of one column, a title is as wide as the header. */
const isTitleOfOneColumn = (row: SampleRow, next: SampleRow): boolean =>
  next.followsBlank && row.width === 1 && next.width === 1 && isUsualName(next.text) && !isUsualName(row.text)

/** For a table whose columns are not known. */
export const guessHeader = (rows: Rows): SampleRow | undefined => {
  // A bank statement has a narrow table of balances above the real one.
  const isWiderTable = ({ cells, followsBlank }: SampleRow, index: number): boolean =>
    followsBlank &&
    index > 0 &&
    cells.every(isName) &&
    rows.slice(0, index).every((row) => row.cells.length < cells.length)
  const isPadded = rows.every(({ isPadded }) => isPadded)
  const start = Math.max(
    rows.findLastIndex(isWiderTable),
    rows.findIndex((row) => !isDetail(row) && (isPadded || !isProse(row))),
    0
  )
  const header = firstFullRow(rows.slice(start))
  if (!header) return undefined
  const [next] = below(rows, header)
  if (next && isTitleOfOneColumn(header, next)) return next
  const short = shortHeader(rows, header)
  if (short?.width === header.width && (standsOut(rows, short) || header.cells.some(isValue))) return short
  const second = secondHeader(rows, header)
  if (second && (second.followsBlank || (isComment(header) && !isTerse(header)))) return second
  const names = isTerse(header) ? undefined : namesBelow(rows, header)
  return names && likenessToRows(rows, names) < 0 ? names : header
}

/** As pandas writes columns that have no names: `,0,1,2`. */
const isNumbered = (rows: Rows, header: SampleRow): boolean =>
  below(rows, header)[0]?.cells[0] === "0" &&
  header.cells.every((cell, index) => cell === (index === 0 ? "" : String(index - 1)))

const mayBeRow = ({ line }: SampleRow): string => `line ${line} may be a row or the header`

/** Why the header that was guessed may be none. To take it all the same could lose a row in silence. */
export const doubtOf = (rows: Rows, header: SampleRow, delimiter: string): string | undefined => {
  const { cells, line, followsBlank } = header
  if (shortHeader(rows, header))
    return `line ${line} may be the header below a title, or a row below a header that lacks a name`
  const second = secondHeader(rows, header)
  if (second) return `line ${second.line} may be a row, or the header below a title`
  const names = cells[0] === "#" ? undefined : namesBelow(rows, header)
  const likeness = names ? likenessToRows(rows, names) : 1
  if (likeness < 0 || (likeness === 0 && /\s/.test(header.text)))
    return `line ${line} may be a comment or the header`
  const typed = typedColumns(rows, header)
  const followsTitle = header !== rows[0] && !followsBlank
  const followsOneCell = followsTitle && header === rows[1] && rows[0]?.width === 1 && !isComment(rows[0])
  if (followsOneCell && typed.length === 0 && ";|".includes(delimiter))
    return `line ${line} may be the header below a title, or a row of one column that has ${excerpt(delimiter)} in it`
  if (isNumbered(rows, header)) return undefined
  const named = typed.filter(({ top }) => top !== "")
  const years = new Set(named.flatMap(({ top, fits }) => (isYear(top) && !fits ? top : [])))
  const values = cells.filter((cell) => isValue(cell) && !years.has(cell))
  // Only a first column often has no name, as the index of a data frame.
  const lacksValue = typed.some(({ index }) => index > 0)
  const looksLikeRow =
    (followsTitle ? values.length > 0 : values.length === cells.length) ||
    (named.length > 0
      ? named.every(({ fits }) => fits)
      : likenessToRows(rows, header) + Number(lacksValue) > 0)
  return looksLikeRow ? mayBeRow(header) : undefined
}

/** The same for the row that names most of `columns`. In a file without a header, a value may happen to be a name. */
export const doubtOfNamed = (
  rows: Rows,
  header: SampleRow,
  columns: ReadonlyArray<string>
): string | undefined => {
  const count = makeNameCounter(columns)(header)
  if (count === columns.length || 2 * count > header.cells.length) return undefined
  const followsRow = lineAbove(rows, header)?.cells.length === header.cells.length
  const typed = typedColumns(rows, header)
  return followsRow || (typed.length > 0 && typed.every(({ fits }) => fits)) ? mayBeRow(header) : undefined
}
