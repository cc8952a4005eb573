/** What a dataset of text files needs beyond its listing: a schema from a sample, and the batches of its runs. */
import type { Fields } from "@millrace/arrow"
import {
  decodeRun,
  isBadFile,
  dialectBytes,
  makeInference,
  openScan,
  type Run,
  type TextSetup
} from "@millrace/formats"
import { chunksOf, makePacer, yieldToEventLoop } from "@millrace/shared"
import type { TableDataException } from "@millrace/tables"
import { errorsOf, isStale, type TableEffect } from "@millrace/tables/internal"
import { Field, type RecordBatch, Schema, Utf8 } from "apache-arrow"
import * as Effect from "effect/Effect"
import { makeColumnNotices } from "../columnNotices.js"
import type { OpenDataset } from "../dataset.js"
import type { DatasetFile } from "../discovery/DatasetFile.js"
import type { Settings } from "../settings.js"
import type { FileEntry } from "./TextLog.js"
import { isFinal } from "./lastLine.js"
import type { LogFiles } from "./logFiles.js"

export const setupOf = (
  { names }: LogFiles,
  { text: options, limits, schema, onBadFile }: Settings,
  columns: TextSetup["columns"],
  { name, uri }: FileEntry
): TableEffect<TextSetup> => {
  const format = names.formatOf(name)
  return format
    ? Effect.succeed({
        format,
        options,
        limits,
        columns,
        isDeclared: schema !== undefined,
        skipsBadRecords: onBadFile !== "fail"
      })
    : errorsOf("inspect", { location: uri })(
        "Unsupported",
        "the name of the file tells no format; set `format`"
      )
}

/** The first files are sampled deeply. The others only have to show their columns. */
const deepFiles = 16
const deepSample = { readBytes: 2 ** 20, runs: 16, runRows: 256 }
const shallowSample = { readBytes: 0, runs: 1, runRows: 32 }

const noColumns = { schema: new Schema([]), constants: new Map(), defaults: new Map() }

/**
 * Undefined if no file has a column, or if a live table has only headers, which would make all later values text.
 * A bad file or record is left to fail when it is read, unless all are bad.
 */
export const inferSchema = (
  logFiles: LogFiles,
  settings: Settings,
  files: ReadonlyArray<DatasetFile>
): TableEffect<Schema | undefined> =>
  Effect.gen(function* () {
    const inference = makeInference()
    let firstError: TableDataException | undefined
    let firstRun: Run | undefined

    const sample = Effect.fnUntraced(
      function* ({ entry }: DatasetFile, { runs, ...sizes }: typeof deepSample) {
        const content = yield* logFiles.open(entry, dialectBytes)
        const setup = yield* setupOf(logFiles, settings, undefined, entry)
        const whole = { file: entry, size: entry.size, isAppendedTo: false }
        const scan = yield* openScan(content, undefined, setup, isFinal(settings, content, whole))
        const found = yield* scan.next({ ...sizes, runBytes: dialectBytes })
        firstRun ??= found[0]
        // A header names its columns without any record.
        return scan.file
          ? [{ file: scan.file, bytes: Buffer.alloc(0), bounds: [] }, ...found.slice(0, runs)]
          : []
      },
      Effect.catchIf(
        (error) => isBadFile(error) || isStale(error),
        (error) =>
          Effect.as(
            Effect.sync(() => (firstError ??= error)),
            []
          )
      )
    )

    const askedFor = files.filter(({ directory, entry }) => logFiles.isAskedFor(directory, entry.name))
    for (const [index, some] of chunksOf(askedFor, deepFiles).entries()) {
      const sizes = index === 0 ? deepSample : shallowSample
      const sampled = yield* Effect.forEach(some, (file) => sample(file, sizes), { concurrency: "unbounded" })
      for (const records of sampled.flat()) yield* Effect.map(yieldToEventLoop, () => inference.add(records))
    }
    const schema = settings.refreshing && !firstRun ? undefined : yield* inference.schema
    if (!schema) {
      const error = firstError ?? (firstRun && (yield* decodeRun(firstRun, noColumns)).problems[0]?.())
      return error && (yield* error)
    }
    const inDirectories = new Set(files.flatMap(({ directory }) => [...directory.texts.keys()]))
    return new Schema(schema.fields.filter(({ name }) => !inDirectories.has(name)))
  })

/** Where keys are data, there is no end of new ones to tell of. */
const maxNamesTold = 1000
const bytesWorthOfRow = 32
const bytesPerTurn = 128 * 2 ** 10

/** `stored` has the table's columns other than its partition columns. */
export const makeRunDecoder = (
  stored: Fields,
  { partitioning, settings, badFiles }: Pick<OpenDataset, "partitioning" | "settings" | "badFiles">
): ((file: DatasetFile, run: Run, columns: ReadonlyArray<string>) => TableEffect<RecordBatch>) => {
  const fields = new Map(stored.map((field) => [field.name, field]))
  const tellOfColumns = makeColumnNotices(stored, partitioning, settings)
  const told = new Set<string>()
  const pace = makePacer(bytesPerTurn)

  const tell = (file: DatasetFile, names: ReadonlySet<string>): Effect.Effect<void> => {
    const before = told.size
    for (const name of before < maxNamesTold ? [...names, ...file.directory.texts.keys()] : []) told.add(name)
    if (told.size === before) return Effect.void
    return tellOfColumns(
      file,
      new Schema(Array.from(names, (name) => fields.get(name) ?? new Field(name, new Utf8(), true)))
    )
  }

  return Effect.fnUntraced(function* (file, run, columns) {
    yield* pace(run.bytes.length + bytesWorthOfRow * (run.bounds.length / 2))
    const schema = new Schema(columns.flatMap((column) => fields.get(column) ?? []))
    const constants = yield* partitioning.valuesOf(file, schema.fields)
    const { batch, problems, names } = yield* decodeRun(run, {
      schema,
      constants,
      defaults: partitioning.defaults
    })
    yield* tell(file, names)
    yield* badFiles.skipRecords(problems)
    return batch
  })
}
