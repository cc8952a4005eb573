import { SeekableChannelsProvider } from "@millrace/channels"
import type { Limits, TextOptions as ReadingOptions } from "@millrace/formats"
import { warnOfUnknownOptions } from "@millrace/shared"
import {
  type RowSchema,
  type SubscriptionAggregator,
  type Table,
  type TableDataException,
  TableDataService,
  type TableDataServiceBackend
} from "@millrace/tables"
import { check, type ExtendedOpenOptions, onRead, retryingReads, withSpan } from "@millrace/tables/internal"
import type { DataType, Field, Schema } from "apache-arrow"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { backendOf, multiRootBackend } from "./internal/backend.js"
import { openDataset } from "./internal/dataset.js"
import { resolveMove } from "./internal/discovery/moved.js"
import { backendOptions, datasetOptions } from "./internal/optionNames.js"
import { toSettings, warnOfRowFilters } from "./internal/settings.js"

export type { Limits }

/** A directory, a file or a pattern such as `logs/2024-*`; or a list of these. */
export type Location = SeekableChannelsProvider.Location | ReadonlyArray<SeekableChannelsProvider.Location>

/** Columns that a file has and its table lacks. */
export interface NewColumns {
  readonly file: File
  readonly columns: ReadonlyArray<Field<DataType>>
}

/** The location key of a dataset: one file, or a text file with those that it was rotated into. Two are equal if their URIs are. */
export interface File {
  readonly uri: string
  /** The path below the root, with `/` between its names. */
  readonly path: string
}

/** Settles what NDJSON and CSV files do not say themselves. */
export interface TextOptions extends ReadingOptions {
  /**
   * The name that a rotated file had before, where rotation does more than add a number or a date at the end. It is
   * given each name without `.gz`, and gives that name back for a file that is not rotated.
   */
  readonly rotatedFrom?: ((name: string) => string) | undefined
  /** Whether files appear complete, as by a rename, so that a table need not wait for their last line end. */
  readonly wholeFiles?: boolean | undefined
}

/** How a tree of files is read. */
export interface BackendOptions {
  /** Whether the table follows changes, and so waits for unfinished files. False by default. */
  readonly refreshing?: boolean | undefined
  /** The columns to give, from Arrow or Effect. Without it, opening reads the footer of every file. */
  readonly schema?: Schema | RowSchema.RowSchema<unknown, unknown> | undefined
  /**
   * The types of some partition columns, in the order to sort by; or the names of those that `schema` types; or
   * "infer". By default they are text. With `[]`, directories named `column=value` give no columns.
   */
  readonly partitions?: Readonly<Record<string, DataType>> | ReadonlyArray<string> | "infer" | undefined
  /** Gives partition columns to plain directories, from the root down: `"{year}/{month}/{day}"`. */
  readonly pathTemplate?: string | undefined
  /** Patterns of files and directories to leave out. One with a slash starts at the root; others match at any depth. */
  readonly exclude?: string | ReadonlyArray<string> | undefined
  /** The partitions that the table consists of. Other directories are not even listed. Only `open` takes other columns. */
  readonly where?: Table.Where | undefined
  /** Leaves out more files than the usual hidden and staged ones, by name. */
  readonly ignoreFile?: ((name: string) => boolean) | undefined
  /** The pause between full listings. By default five seconds, and up to two minutes for a large tree. */
  readonly pollInterval?: Duration.DurationInput | undefined
  /** What a damaged, unsupported or ill-fitting file does: fail the table (the default), or be skipped and reported. */
  readonly onBadFile?: "fail" | "skip" | ((error: TableDataException) => Effect.Effect<void>) | undefined
  /** Is told once of each column that the table lacks, before the rows of its file, and in place of a warning. */
  readonly onNewColumns?: ((found: NewColumns) => Effect.Effect<void>) | undefined
  /** How long a file may stay unfinished and unchanged before it is reported. One minute by default. */
  readonly pendingWarningAfter?: Duration.DurationInput | undefined
  /**
   * What makes a file the same as one that was read. With "version", the default, a file that is touched, copied or
   * restored counts as replaced. With "path" it does not, and so neither does one that is rewritten with other rows.
   */
  readonly identity?: "version" | "path" | undefined
  readonly limits?: Partial<Limits> | undefined
  /**
   * Reads text files of this format, whatever their names; "csv" takes any delimiter. Without it, `open` reads those
   * with a known extension if no `schema` is declared and it finds no Parquet or Arrow file.
   */
  readonly format?: "ndjson" | "csv" | undefined
  readonly text?: TextOptions | undefined
}

/** Options of `open`. */
export interface Options
  extends
    BackendOptions,
    Pick<Table.OpenOptions, "readAheadBytes">,
    Pick<SubscriptionAggregator.LifecycleOptions, "linger" | "retry"> {
  /** Where the dataset was before, so that its cursors go on. A copy needs `identity: "path"` too. */
  readonly movedFrom?: Location | undefined
}

/**
 * Opens a directory, a file, a pattern or a list as a table. It reads Parquet and Arrow IPC, or NDJSON and CSV.
 *
 * @example
 * ```ts
 * const events = Dataset.open("s3://logs/firehose", {
 *   refreshing: true,
 *   schema: Schema.Struct({ year: Schema.Int, month: Schema.Int, message: Schema.String }),
 *   pathTemplate: "{year}/{month}",
 *   exclude: "errors"
 * })
 * ```
 */
export const open = (
  location: Location,
  options: Options = {}
): Effect.Effect<
  Table.Table,
  TableDataException,
  Scope.Scope | SeekableChannelsProvider.SeekableChannelsProvider
> =>
  Effect.gen(function* () {
    yield* warnOfUnknownOptions("Dataset.open", options, datasetOptions)
    const { refreshing, where, readAheadBytes, linger, retry } = options
    const provider = yield* SeekableChannelsProvider.SeekableChannelsProvider
    yield* check.schedule("retry", retry)
    const opening = openDataset(provider, location, yield* toSettings(options), { detectsText: true })
    const { dataset, listing } = yield* retry ? Effect.retry(opening, retryingReads(retry)) : opening
    yield* Effect.annotateCurrentSpan("root", dataset.name)
    // Providers time their own requests, and a whole listing has no natural limit.
    const serviceOptions = { timeout: Duration.infinity, linger, retry }
    const backend = backendOf(dataset, listing)
    const service = yield* TableDataService.make(backend, serviceOptions)
    const tableOptions: ExtendedOpenOptions = {
      refreshing,
      where,
      readAheadBytes,
      ...(yield* resolveMove(provider, options.movedFrom, location)),
      [onRead]: backend[onRead]
    }
    return yield* service.makeTable(dataset.name, tableOptions)
  }).pipe(withSpan("Dataset.open"))

/**
 * Datasets as a backend whose table keys are their locations, for partitioned tables and composite services.
 *
 * @example
 * const service = yield* TableDataService.make(yield* Dataset.makeBackend({ onBadFile: "skip" }))
 * const flights = yield* service.makeTable("./flights")
 */
export const makeBackend = (
  options: BackendOptions = {}
): Effect.Effect<
  TableDataServiceBackend.TableDataServiceBackend<string, File>,
  TableDataException,
  SeekableChannelsProvider.SeekableChannelsProvider
> =>
  Effect.gen(function* () {
    yield* warnOfUnknownOptions("Dataset.makeBackend", options, backendOptions)
    const provider = yield* SeekableChannelsProvider.SeekableChannelsProvider
    const settings = yield* toSettings(options)
    const backend = multiRootBackend(provider, settings)
    return {
      ...backend,
      tableSchema: (root: string) => Effect.tap(backend.tableSchema(root), warnOfRowFilters(settings))
    }
  })
