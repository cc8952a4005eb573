/** What the cells of a CSV row, and the columns below them, say of whether it is a header. */
import { sumOf } from "@millrace/shared"
import { columnsOf, type SampleRow } from "./csvSample.js"
import { dates, numbers, type Spelling } from "./spellings.js"

export type Rows = ReadonlyArray<SampleRow>

const spellingOf = (cell: string): Spelling | undefined =>
  [numbers, dates].find(({ interpret }) => interpret(cell).length > 0)

export const isValue = (cell: string): boolean => spellingOf(cell) !== undefined

const isNullWord = (cell: string): boolean => /^#?(?:n\/?a|nan|null|none|unknown|\\n)$/i.test(cell)

export const isName = (cell = ""): boolean => /\p{L}/u.test(cell) && !isValue(cell) && !isNullWord(cell)

export const isYear = (cell = ""): boolean => /^(?:19|20)\d\d$/.test(cell)

export const below = (rows: Rows, row: SampleRow): Rows => rows.slice(rows.indexOf(row) + 1)

/** The columns below `row` that have only numbers or only dates: the cell above each, and whether it could be one of them. */
export const typedColumns = (
  rows: Rows,
  row: SampleRow
): ReadonlyArray<{ readonly index: number; readonly top: string; readonly fits: boolean }> =>
  columnsOf(below(rows, row)).flatMap((texts, index) => {
    const [spelling, top] = [spellingOf(texts[0] ?? ""), row.cells[index] ?? ""]
    if (!spelling || Array.from(new Set(texts)).some((text) => spelling.interpret(text).length === 0))
      return []
    const isAlike = spellingOf(top) === spelling && !(isYear(top) && !texts.every(isYear))
    return { index, top, fits: isAlike || isNullWord(top) }
  })

/** The same for texts of one pattern, such as addresses or codes. Undefined for words, which any name may be. */
const patternOf = (text: string): string | undefined => {
  if (/^[^\s@]+@[^\s@]+$/.test(text)) return "@"
  if (/^(?:[a-z]+:\/)?\/\S+$/i.test(text)) return "/"
  if (/^(?:true|false|yes|no)$/i.test(text)) return "?"
  if (/^(?=.*\d)[\da-f-]{16,}$/i.test(text)) return `${text.length} hexadecimal digits`
  // Names are numbered too, so `user1` is like `user2`, and `col1` is not like `val1`.
  return /\d/.test(text) ? text.replace(/\d+/g, "0") : undefined
}

const usualNames =
  "id key value type code title label description text status category email url city country address user"
const usualName = new RegExp(String.raw`(?:^|[\s_#-])(?:${usualNames.replaceAll(" ", "|")})$|name$`, "i")

export const isUsualName = (cell: string): boolean => usualName.test(cell)

/** 1 if `top` is like the texts below it, -1 if it is set apart from them, and 0 if nothing tells. */
const likeness = (top: string, texts: ReadonlyArray<string>): number => {
  if (top === "") return 0
  const patterns = new Set(texts.map(patternOf))
  if (patterns.size === 1 && !patterns.has(undefined)) return patterns.has(patternOf(top)) ? 1 : -1
  if (isUsualName(top)) return -1
  if (texts.includes(top)) return 1
  // Where each value comes many times, one more row would hardly bring another.
  return texts.length >= 10 * Math.max(new Set(texts).size, 1) ? -1 : 0
}

/** For a row of text: above zero if it is like the rows below it, and below zero if it is like a header. */
export const likenessToRows = (rows: Rows, row: SampleRow): number => {
  // Files that were joined repeat their header.
  const columns = columnsOf(below(rows, row).filter(({ cells }) => cells.join() !== row.cells.join()))
  return sumOf(Array.from(row.cells.entries()), ([index, top]) => likeness(top, columns[index] ?? []))
}
