/** Reads logs as runs of records that end at marks. */
import {
  dialectBytes,
  headBytesFor,
  openScan,
  type ScanSizes,
  type Run,
  type TextScan,
  type TextSetup
} from "@millrace/formats"
import { at, LruCache, yieldToEventLoop } from "@millrace/shared"
import type { TableDataException } from "@millrace/tables"
import { isStale, type TableEffect } from "@millrace/tables/internal"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import type { BadFiles } from "../badFiles.js"
import { DatasetFile } from "../discovery/DatasetFile.js"
import type { Settings } from "../settings.js"
import {
  type FileEntry,
  fromEnd,
  fromMark,
  isInPlace,
  type TextLog,
  type FilePosition,
  toMark
} from "./TextLog.js"
import { makeCopyWarner } from "./copies.js"
import { isFinal, reportUnfinished, requireUnchanged } from "./lastLine.js"
import type { LogFiles } from "./logFiles.js"
import { type LogPlan, planLog, type Unread } from "./plan.js"

/** Rows of one file, or a change of the mark alone. */
export interface LogStep {
  readonly mark: string
  readonly rows?: { readonly run: Run; readonly file: DatasetFile } | undefined
  readonly earlierRows?: "replaced" | "lost" | undefined
  readonly isLast?: boolean | undefined
}

export interface LogReader {
  /** The next steps. It gives none, or one that `isLast`, when it has come to the end `upTo`. */
  readonly next: (
    log: TextLog,
    after: string | undefined,
    upTo: string,
    maxRows?: number
  ) => TableEffect<ReadonlyArray<LogStep>>
  /** The mark after the rows that the files of `end` have. */
  readonly markAt: (log: TextLog, end: string) => TableEffect<string>
}

/** A reading that is under way. Its mark says all that it takes to begin it again; keeping it only saves work. */
interface OpenRead {
  readonly plan: LogPlan
  /** How many of the plan's last files came after the end that is read to. They are left for a later end. */
  readonly laterFiles: number
  scan: TextScan | undefined
  readBytes: number
}

/** Few enough rows to decode in a few milliseconds. */
const maxRunRows = 4096
const maxRunBytes = 512 * 2 ** 10
const maxFirstReadBytes = 256 * 2 ** 10
const maxReadBytes = 4 * 2 ** 20
/** A stream plans this many locations at once, and holds a first read of each. */
const readsAhead = 128
const keptBytes = 64 * 2 ** 20
const inflaterBytes = 2 ** 19
const maxAttempts = 256
const attemptsWithoutFiles = 8

export const makeLogReader = (
  logFiles: LogFiles,
  { settings, badFiles }: { readonly settings: Settings; readonly badFiles: BadFiles },
  setupOf: (file: FileEntry) => TableEffect<TextSetup>
): LogReader => {
  const readings = new LruCache<string, OpenRead>(keptBytes)
  const share = (parts: number, most: number): number =>
    Math.max(Math.min(Math.floor(settings.readAheadBytes / parts), most), 2 ** 12)
  const firstReadBytes = share(readsAhead, maxFirstReadBytes)
  const mostToRead = share(8, maxReadBytes)
  const mostInRun = share(readsAhead / 2, maxRunBytes)

  /** A live table that gave up on a log which is only being rotated would report a loss that is none. */
  const attemptsFor = ({ reason, cause }: TableDataException): number => {
    if (!settings.refreshing) return 2
    const hasNoFiles = reason === "LocationRemoved" && cause === undefined
    return hasNoFiles ? attemptsWithoutFiles : maxAttempts
  }

  /** Opens again with a new listing for as long as files change under it. */
  const retryingStale = <A>(attempt: (isStale: boolean) => TableEffect<A>, count = 1): TableEffect<A> =>
    Effect.catchIf(
      attempt(count > 1),
      (error) => isStale(error) && count < attemptsFor(error),
      () => retryingStale(attempt, count + 1)
    )

  const scanOf = Effect.fnUntraced(function* ({ positions }: LogPlan, unread: Unread) {
    const { file, size, index } = unread
    const { point } = at(positions, index)
    const content = unread.content ?? (yield* logFiles.open(file, headBytesFor(point), size))
    return yield* openScan(content, point, yield* setupOf(file), isFinal(settings, content, unread))
  })

  const hasNoRecords = Effect.fnUntraced(
    function* (plan: LogPlan, unread: Unread) {
      const { file, size, index } = unread
      if (size !== file.size || size - at(plan.positions, index).point.offset > dialectBytes) return false
      const scan = yield* scanOf(plan, unread)
      const runs = yield* scan.next({ readBytes: dialectBytes, runBytes: dialectBytes, runRows: maxRunRows })
      return runs.length === 0 && scan.hasEnded() && scan.heldBytes() === 0
    },
    // The error comes again when it is the file's turn.
    Effect.orElseSucceed(() => false)
  )

  /**
   * Counts files as read, from `first` on, that have only a header or a line end left. Otherwise the cursors that
   * come before their turn would call them unread, and no rows would follow to bring a later one.
   */
  const finishEmpty = Effect.fnUntraced(function* (plan: LogPlan, first: number) {
    for (const unread of plan.unread.splice(first)) {
      const { index } = unread
      if (yield* hasNoRecords(plan, unread))
        plan.positions[index] = { ...at(plan.positions, index), isDone: true }
      else plan.unread.push(unread)
    }
  })

  const readRuns = Effect.fnUntraced(function* (reading: OpenRead, unread: Unread, sizes: ScanSizes) {
    const { file } = unread
    reading.scan ??= yield* scanOf(reading.plan, unread)
    const runs = yield* reading.scan.next(sizes)
    const last = runs.at(-1)
    if (last?.isOpen && isInPlace(file)) yield* requireUnchanged(logFiles, settings, file, last)
    return runs
  })

  /** Reads on in the first file that has more. */
  const advance = Effect.fnUntraced(function* (
    log: TextLog,
    reading: OpenRead,
    unread: Unread,
    runRows: number
  ) {
    const { positions } = reading.plan
    const { index, size } = unread
    const file = new DatasetFile(unread.file, log.directory)
    const update = (change: Partial<FilePosition>): string => {
      positions[index] = { ...at(positions, index), ...change }
      return toMark(positions)
    }
    const leave = (isDone: boolean): string => {
      reading.scan = undefined
      reading.plan.unread.shift()
      return update({ isDone: isDone && size === unread.file.size })
    }

    // The first runs are small, since they are decoded by code that is not yet optimised.
    const { readBytes } = reading
    const runBytes = Math.min(Math.max(readBytes / 4, firstReadBytes / 2), mostInRun)
    const result = yield* Effect.either(readRuns(reading, unread, { runRows, runBytes, readBytes }))
    if (Either.isLeft(result)) {
      yield* badFiles.tolerate(file, result.left)
      leave(result.left.reason !== "IncompleteFile")
      return []
    }
    reading.readBytes = Math.min(2 * reading.readBytes, mostToRead)
    const steps = result.right.map((run): LogStep => ({
      mark: update({ point: run.end }),
      rows: { run, file }
    }))
    if (!reading.scan?.hasEnded()) return steps
    const isWhole = reading.scan.heldBytes() === 0
    if (isWhole) badFiles.settle(file)
    else yield* reportUnfinished({ settings, badFiles }, file)
    const mark = leave(isWhole)
    return steps.map((step) => (step === steps.at(-1) ? { ...step, mark } : step))
  })

  const warnOf = makeCopyWarner()

  const begin = Effect.fnUntraced(function* (
    log: TextLog,
    mark: string | undefined,
    upTo: string,
    isStale: boolean,
    interrupted: OpenRead | undefined
  ) {
    const after = mark === undefined ? undefined : yield* fromMark(log, mark)
    const plan = yield* planLog(logFiles, settings, {
      log,
      after,
      isStale,
      listed: yield* fromEnd(log, upTo)
    })
    // Otherwise each rotation would move the end, and a slow consumer would never come to it.
    const laterFiles = interrupted && settings.refreshing ? interrupted.laterFiles + plan.newFileCount : 0
    const reading: OpenRead = { plan, laterFiles, scan: undefined, readBytes: firstReadBytes }
    const { lost, replaced } = plan.losses
    yield* finishEmpty(plan, lost.length + replaced.length > 0 ? 0 : 1)
    while ((plan.unread.at(-1)?.index ?? -Infinity) >= plan.fileCount - laterFiles) plan.unread.pop()
    for (const [file, error] of plan.unreadable)
      yield* badFiles.tolerate(new DatasetFile(file, log.directory), error)
    yield* Effect.forEach(plan.doubtful, warnOf, { discard: true })
    // Each report has a mark of its own, from which the other would be made again.
    const steps: Array<LogStep> = []
    if (lost.length > 0) steps.push({ mark: toMark([...plan.positions, ...replaced]), earlierRows: "lost" })
    if (replaced.length > 0) steps.push({ mark: toMark(plan.positions), earlierRows: "replaced" })
    return { reading, steps }
  })

  const next: LogReader["next"] = Effect.fnUntraced(function* (log, after, upTo, maxRows = maxRunRows) {
    const kept = readings.take(upTo + after)
    return yield* retryingStale(
      Effect.fnUntraced(function* (isStale) {
        const { reading, steps } =
          kept && !isStale ? { reading: kept, steps: [] } : yield* begin(log, after, upTo, isStale, kept)
        const { unread, positions } = reading.plan
        while (steps.length === 0 && unread[0]) {
          steps.push(...(yield* advance(log, reading, unread[0], Math.min(maxRows, maxRunRows))))
          if (unread.length > 0) yield* yieldToEventLoop
        }
        const last = steps.pop() ?? { mark: toMark(positions) }
        if (last.mark === after) return []
        if (unread.length > 0)
          readings.set(upTo + last.mark, reading, inflaterBytes + (reading.scan?.heldBytes() ?? 0))
        return [...steps, { ...last, isLast: unread.length === 0 }]
      })
    )
  })

  const markAt: LogReader["markAt"] = (log, end) =>
    retryingStale((isStale) =>
      fromEnd(log, end).pipe(
        Effect.flatMap((listed) =>
          planLog(logFiles, settings, { log, listed, after: undefined, isStale, skipsAll: true })
        ),
        Effect.map(({ positions }) => toMark(positions))
      )
    )

  return { next, markAt }
}
