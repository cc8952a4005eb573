import type { SeekableChannelsProvider } from "@millrace/channels"
import {
  isArchived,
  makeMetadataCache,
  mergeSchemas,
  type MetadataCache,
  type SchemaFile
} from "@millrace/formats"
import { forEachPooled } from "@millrace/shared"
import type { TableDataException, TableDataServiceBackend } from "@millrace/tables"
import { check, errorsOf, isStale, type TableEffect } from "@millrace/tables/internal"
import { Schema } from "apache-arrow"
import * as Arr from "effect/Array"
import * as Effect from "effect/Effect"
import type { Location } from "../Dataset.js"
import { type BadFiles, makeBadFiles } from "./badFiles.js"
import type { DatasetFile } from "./discovery/DatasetFile.js"
import { describeSurroundings } from "./discovery/listing.js"
import { resolveLocation, warnOfMisplacedExclusions } from "./discovery/location.js"
import type { TreeSetup } from "./discovery/tree.js"
import { makePartitioning, type Partitioning } from "./hive/partitioning.js"
import { byPathAlone } from "./identity.js"
import { type DatasetReader, makeDatasetReader } from "./reading.js"
import type { Settings } from "./settings.js"
import { type LogFiles, makeLogFiles } from "./text/logFiles.js"
import { hasTextExtension } from "./text/logNames.js"
import { inferSchema } from "./text/textDataset.js"
import { findData, findMissing } from "./survey.js"

type Provider = SeekableChannelsProvider.SeekableChannelsProvider

/** A root whose schema and partitioning have been settled. It holds no resource. */
export interface OpenDataset {
  /** The URI of the root, or of the pattern or list. */
  readonly name: string
  readonly settings: Settings
  readonly tree: TreeSetup
  readonly schema: TableDataServiceBackend.TableSchema
  readonly partitioning: Partitioning
  readonly metadataCache: MetadataCache
  readonly badFiles: BadFiles
  readonly reader: DatasetReader
  /** Set for a dataset of text files. */
  readonly logFiles: LogFiles | undefined
}

const concurrentFooters = 64

const notFound = (provider: Provider, root: string, problem: string): TableEffect<never> =>
  Effect.flatMap(describeSurroundings(provider, root), (surroundings) =>
    errorsOf("open", { table: root })("NotFound", `${problem}; ${surroundings}`)
  )

/** The merged schema of the files that can be read, if there are any, less the columns that directories give. */
const mergeFooters = Effect.fnUntraced(function* (
  files: ReadonlyArray<DatasetFile>,
  { metadataCache, badFiles, settings }: Pick<OpenDataset, "metadataCache" | "badFiles" | "settings">
) {
  const trimmed = new Map<Schema, Schema>()
  const trim = (file: DatasetFile, schema: Schema): Schema => {
    const fields = schema.fields.filter((field) => !file.directory.texts.has(field.name))
    const result = trimmed.get(schema) ?? new Schema(fields, schema.metadata)
    trimmed.set(schema, result)
    return result
  }
  const archived: Array<TableDataException> = []
  const schemaOf = (file: DatasetFile): TableEffect<Array<SchemaFile>> =>
    Effect.matchEffect(metadataCache.metadata(file), {
      onSuccess: ({ schema }) =>
        Effect.succeed([{ uri: file.uri, schema: trim(file, schema), open: metadataCache.open(file) }]),
      onFailure: (error) => {
        if (settings.refreshing && isStale(error)) return Effect.succeed([])
        if (!isArchived(error)) return Effect.as(badFiles.tolerate(file, error), [])
        // Whether an archived file matters depends on whether a stream has yet to read it.
        archived.push(error)
        return Effect.succeed([])
      }
    })
  const schemas = (yield* forEachPooled(files, concurrentFooters, schemaOf)).flat()
  if (schemas.length > 0) return yield* mergeSchemas(schemas)
  return archived[0] && (yield* archived[0])
})

/** Looks at as much of the tree as its schema takes. For a static table that is all of it, and `listing` is its content. */
export const openDataset = (
  provider: Provider,
  location: Location,
  settings: Settings,
  { detectsText = false } = {}
): TableEffect<{ readonly dataset: OpenDataset; readonly listing: ReadonlyArray<DatasetFile> | undefined }> =>
  Effect.gen(function* () {
    const { refreshing, schema: declared } = settings
    const given = yield* resolveLocation(provider, location)
    if (given.isList && settings.pathTemplate.columns.length > 0) {
      return yield* check.invalid(
        "a pathTemplate starts at the root, and that of a list changes with its members; open the directory where the template starts, and select with `where`"
      )
    }
    const data = yield* findData(provider, given, settings, detectsText)
    const { resolved, setup, logs, found, others, needsModel, rootExists } = data
    const { name, root } = resolved
    const waits = refreshing && declared !== undefined
    const advice = refreshing ? " (declare a schema to wait for it)" : ""
    const missing = waits ? undefined : rootExists ? yield* findMissing(setup, resolved, found) : root
    if (missing) return yield* notFound(provider, missing, `there is no such file or directory${advice}`)

    if (resolved.hasWildcards && !waits && found.length + others.length === 0)
      return yield* notFound(
        provider,
        root,
        `no data file matches ${name} (patterns need \`**\` to reach any depth)${advice}`
      )

    if (rootExists) yield* warnOfMisplacedExclusions(provider, root, settings.exclude)
    const partitioning = yield* makePartitioning(settings, setup, [...found, ...others])
    const badFiles = makeBadFiles(name, settings)
    const files = yield* partitioning.inPlace(found, badFiles.skip)
    const models = files.length === 0 && needsModel ? Arr.fromNullable(partitioning.model) : files

    const metadataCache = makeMetadataCache(
      settings.identity === "path" ? byPathAlone(provider) : provider,
      settings.limits,
      refreshing
    )
    const logFiles = logs && makeLogFiles(setup, logs)
    const whole =
      declared ??
      (yield* logFiles
        ? inferSchema(logFiles, settings, models)
        : mergeFooters(models, { metadataCache, badFiles, settings }))
    if (!whole) {
      const content = refreshing ? "a record" : "a header or a record"
      const source = logs ? `text file with ${content}` : "whole Parquet or Arrow file"
      const problem = `there is no ${source} to take the schema from, and none was declared`
      const ignored = setup.classifier.ignoredFile()
      const remedy = ignored && !logs && hasTextExtension(ignored) ? " without a `format`" : ""
      return yield* notFound(
        provider,
        root,
        ignored ? `${problem}; files such as ${ignored} are ignored${remedy}` : problem
      )
    }
    const partitionNames = partitioning.fields.map((field) => field.name)
    const stored = whole.fields.filter((field) => !partitionNames.includes(field.name))
    const dataset: OpenDataset = {
      name,
      settings,
      tree: { ...setup, partitions: partitioning.filter },
      schema: { columns: whole, partitions: new Schema([...partitioning.fields]) },
      partitioning,
      metadataCache,
      badFiles,
      logFiles,
      reader: makeDatasetReader(stored, { metadataCache, badFiles, partitioning, settings })
    }
    return { dataset, listing: refreshing ? undefined : files }
  })
