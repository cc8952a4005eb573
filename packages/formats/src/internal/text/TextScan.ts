/** Reads a text file from a point on, as runs of whole records. */
import { cacheSuccess, crc32 } from "@millrace/shared"
import { errorsOf, type TableEffect } from "@millrace/tables/internal"
import * as Effect from "effect/Effect"
import { attempt, FormatError } from "../FormatError.js"
import { isLineEnd } from "./ascii.js"
import type { Records, Refusal } from "./cells.js"
import { type TextContent, foldContent, openContent } from "./content.js"
import { countLines, Transcoder, unitBytes, unitsOf } from "./encoding.js"
import { type Frame, frame } from "./framing.js"
import { type ReadPoint, comparedBytes } from "./ReadPoint.js"
import { type ReachedPoint, type ScanStart, startAt } from "./scanStart.js"
import type { TextDialect, Split, TextSetup } from "./TextFormat.js"

/** What the runs of one file share. */
export interface TextFile {
  readonly uri: string
  readonly setup: TextSetup
  readonly dialect: TextDialect
  readonly transcoder: Transcoder
  readonly split: Split
  /** The lines before the point where reading began. Only an error needs them. */
  readonly unseenLines: TableEffect<number>
}

/** Records in the encoding of their file. */
export interface Run extends Records {
  readonly file: TextFile
  /** The lines before it. */
  readonly lines: number
  /** Where to go on. It lies before a last line that is cut off, which is read again once the file has grown. */
  readonly end: ReachedPoint
  /** Whether the last record has no line end. */
  readonly isOpen: boolean
  /** Set for a line that is no record. The run then has none. */
  readonly problem?: FormatError | undefined
}

export interface ScanSizes {
  /** How much to read, and the most to put in one run unless a record is larger. */
  readonly readBytes: number
  readonly runBytes: number
  readonly runRows: number
}

export interface TextScan {
  /** Absent while the file has no header or record. */
  readonly file?: TextFile
  /** The next runs. There may be none though the scan goes on. */
  readonly next: (sizes: ScanSizes) => TableEffect<ReadonlyArray<Run>>
  readonly hasEnded: () => boolean
  /** The bytes that were read and are in no run. At the end, they are a record that is not whole. */
  readonly heldBytes: () => number
}

/** What is cut in one step. A small batch size makes very many runs of one read. */
const maxRuns = 64
const maxCutBytes = 2 ** 20

const emptyScan = (size: number): TextScan => ({
  next: () => Effect.succeed([]),
  hasEnded: () => true,
  heldBytes: () => size
})

const tailOf = (before: Buffer, bytes: Buffer): Buffer =>
  Buffer.concat([before, bytes.subarray(-comparedBytes)]).subarray(-comparedBytes)

const problems = {
  continued: () =>
    new FormatError(
      "CorruptFile",
      "the line has grown since it was given as a row without its line end; follow a local file that is being written with `refreshing` and without `text.wholeFiles`, and upload only whole lines"
    ),
  openQuote: () => new FormatError("CorruptFile", "a quote is never closed"),
  tooLong: (limit: number) =>
    new FormatError(
      "LimitExceeded",
      `the record is past limits.maxRecordBytes of ${limit}, as after a quote that is not closed`
    )
}

const isMalformed = ({ transcoder, split }: TextFile, bytes: Buffer): boolean => {
  const refusals: Array<Refusal> = []
  split(transcoder.toUtf8({ bytes, bounds: [0, bytes.length] }, refusals), () => false, refusals)
  return refusals.length > 0
}

const scanFrom = (content: TextContent, start: ScanStart, file: TextFile, isFinal: boolean): TextScan => {
  const { dialect, setup } = file
  const { maxRecordBytes } = setup.limits
  let { point, before, after: held } = start
  let isAllRead = false
  /** Whether the last cut gave nothing, or left records for the next. */
  let [isStuck, isCutShort] = [false, false]
  /** Set while the rest of a bad line is passed over. */
  let bad: { readonly problem: FormatError; readonly from: ReachedPoint; isReported?: true } | undefined

  /** A plain file may be truncated and written again between two reads, so they overlap. */
  const readMore = Effect.fnUntraced(function* (length: number) {
    const overlap = content.isGzip ? Buffer.alloc(0) : tailOf(before, held)
    const offset = point.offset + held.length
    const isPastEnd = !content.isGzip && offset >= content.source.size
    const bytes = isPastEnd ? overlap : yield* content.read(offset - overlap.length, overlap.length + length)
    if (!bytes.subarray(0, overlap.length).equals(overlap))
      return yield* errorsOf("read", { location: file.uri })(
        "FileChanged",
        "the file was changed while it was read"
      )
    const added = bytes.subarray(overlap.length)
    isAllRead = content.isGzip ? added.length < length : offset + added.length >= content.source.size
    // What is held has mostly been read again, which saves a copy.
    held =
      held.length <= overlap.length
        ? bytes.subarray(overlap.length - held.length)
        : Buffer.concat([held, added])
  })

  const take = (length: number, bounds: Frame["bounds"], isOpen: boolean): Run => {
    const bytes = held.subarray(0, length)
    const { isOpen: _, ...read } = point.read
    const lines = read.lines + countLines(unitsOf(bytes, dialect), dialect)
    held = held.subarray(length)
    before = tailOf(before, bytes)
    point = {
      offset: point.offset + length,
      head: point.head,
      tail: crc32(before),
      read: { ...read, lines, checksum: crc32(bytes, read.checksum), ...(isOpen && { isOpen }) }
    }
    return { file, bytes, bounds, lines: read.lines, end: point, isOpen }
  }

  /** The rest of the file, whose last line has no end. */
  const takeLast = (bounds: Frame["bounds"]): Run => {
    const bytes = held
    const [start = 0, end = 0] = bounds.slice(-2)
    if (!isMalformed(file, bytes.subarray(start, end))) return take(end, bounds, true)
    const run = { ...take(start, bounds, false), bytes, isOpen: true }
    held = held.subarray(held.length)
    return run
  }

  const cut = ({ runRows, runBytes }: ScanSizes): Array<Run> => {
    const runs: Array<Run> = []
    const [units, size, origin] = [unitsOf(held, dialect), unitBytes(dialect), point.offset]
    const endsHere = isFinal && isAllRead
    const framing = { ...setup, dialect, maxRows: runRows, maxBytes: runBytes, maxRecordBytes }
    const refuse = (problem: FormatError): void => void (bad = { problem, from: point })
    if (point.read.isOpen && units.length > 0 && !isLineEnd(units[0])) refuse(problems.continued())
    while (true) {
      isCutShort = runs.length === maxRuns || (runs.length > 0 && point.offset - origin >= maxCutBytes)
      if (isCutShort) break
      const at = point.offset - origin
      if (bad) {
        const lineEnd = units.subarray(at / size).findIndex(isLineEnd)
        const run = take(lineEnd < 0 ? units.length * size - at : lineEnd * size, [], false)
        const { problem, from, isReported } = bad
        const goesOn = lineEnd < 0 && !endsHere
        // A line that is skipped is reported at its end, where a cursor can lie. One that fails need not be read so far.
        if (goesOn && setup.skipsBadRecords) return runs
        const end = lineEnd < 0 && endsHere ? from : run.end
        if (!isReported) runs.push({ ...run, problem, lines: from.read.lines, end })
        bad.isReported = true
        if (goesOn) return runs
        bad = undefined
        continue
      }
      const { bounds, end, isOpen, stop } = frame(units, at, {
        ...framing,
        isFinal: endsHere,
        skipTo: start.skipTo - origin
      })
      if (isOpen && bounds.at(-1) === end - at) return [...runs, takeLast(bounds)]
      const run = end > at ? take(end - at, bounds, isOpen) : undefined
      if (run && bounds.length > 0) runs.push(run)
      if (stop === "tooLong") refuse(problems.tooLong(maxRecordBytes))
      else if (stop === "openQuote" && endsHere) refuse(problems.openQuote())
      else if (stop !== "full") break
    }
    return runs
  }

  const next: TextScan["next"] = Effect.fnUntraced(function* (sizes) {
    // A long record is looked through again after each read, so the reads grow with it.
    const least = isStuck ? Math.min(held.length, maxRecordBytes / 4) : 0
    if (!isCutShort) yield* readMore(Math.max(sizes.readBytes, least))
    const runs = cut(sizes)
    isStuck = runs.length === 0
    return runs.filter(({ end, isOpen }) => isOpen || end.offset >= start.skipTo)
  })

  return {
    file,
    next,
    hasEnded: () => isAllRead && (!isCutShort || held.length === 0),
    heldBytes: () => held.length + (bad ? 1 : 0)
  }
}

/** With `isFinal` the file will not grow, so its last record needs no line end. */
export const openScan = (
  content: TextContent,
  point: ReadPoint | undefined,
  setup: TextSetup,
  isFinal: boolean
): TableEffect<TextScan> =>
  Effect.gen(function* () {
    const { uri, size } = content.source
    const start = yield* startAt(content, point, setup, isFinal)
    if (!start) return emptyScan(isFinal ? 0 : size)
    const { preamble } = start
    const { dialect, from = 0 } = start.point.read
    const counted = Effect.flatMap(openContent(content.source, 2), (again) =>
      foldContent(again, [0, from], 0, (lines, bytes) => lines + countLines(bytes, dialect))
    )
    const file: TextFile = {
      uri,
      setup,
      dialect,
      transcoder: new Transcoder(preamble, dialect, setup),
      split: yield* attempt(uri, "inspect", () => setup.format.splitter(preamble, dialect, setup)),
      unseenLines: from === 0 ? Effect.succeed(0) : cacheSuccess(Effect.map(counted, ({ value }) => value))
    }
    return scanFrom(content, start, file, isFinal)
  })
