/**
 * Opens files as a dataset. `Dataset.open` takes whole schemas and typed values, and a command line has single types
 * and text, so some flags need a first look at the table.
 */
import type { SeekableChannelsProvider } from "@millrace/channels"
import { Dataset } from "@millrace/datasets"
import type { Table, TableDataException } from "@millrace/tables"
import { type DataType, Field, Schema, Utf8 } from "apache-arrow"
import * as Effect from "effect/Effect"
import * as Logger from "effect/Logger"
import * as LogLevel from "effect/LogLevel"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { fieldsNamed } from "./columns.js"
import type { UsageError } from "./errors.js"
import { toWhere } from "./filters.js"
import type { TableRequest } from "./TableRequest.js"

type Opening<A> = Effect.Effect<
  A,
  TableDataException | UsageError,
  Scope.Scope | SeekableChannelsProvider.SeekableChannelsProvider
>

type Fields = ReadonlyArray<Field<DataType>>

/** The format that a name such as `app.jsonl.2.gz` tells. */
export const textFormatOf = (name: string): "csv" | "ndjson" | undefined => {
  const extension = /\.(csv|tsv|ndjson|jsonl)[-.\d]*(\.gz)?$/i.exec(name)?.[1]
  return extension === undefined ? undefined : /json/i.test(extension) ? "ndjson" : "csv"
}

/** Takes a first look at a table without its warnings, which come again when it is opened for good. */
export const quietly = <A, E, R>(
  look: Effect.Effect<A, E, R>
): Effect.Effect<A, E, Exclude<R, Scope.Scope>> =>
  Logger.withMinimumLogLevel(Effect.scoped(look), LogLevel.None)

const withTypes = (fields: Fields, { types }: TableRequest): Fields =>
  fields.map((field) => {
    const type = types.get(field.name)
    return type ? new Field(field.name, type, true) : field
  })

/** The partition columns, as far as they are known without reading a file. */
const findPartitions = (request: TableRequest, options: Dataset.Options): Opening<Fields> => {
  const { filters, locations, partitions, types } = request
  const asText = (names: ReadonlyArray<string>): Fields =>
    names.map((name) => new Field(name, new Utf8(), true))
  if (partitions === "infer") return Effect.succeed([])
  if (partitions !== undefined) return Effect.succeed(asText(partitions))
  if (filters.length === 0 && types.size === 0) return Effect.succeed([])
  // A live table with a schema lists only enough to find one file.
  return quietly(Dataset.open(locations, { ...options, refreshing: true, schema: new Schema([]) })).pipe(
    Effect.match({ onSuccess: (table) => asText(table.partitionColumns), onFailure: () => [] })
  )
}

/** The schema that `--type` declares. Text files are read under a schema only if their format is named. */
const declareSchema = (request: TableRequest, options: Dataset.Options): Opening<Dataset.Options> => {
  const { columns, filters, format, locations, types } = request
  const needed = [...columns, ...filters.map(({ column }) => column)]
  if (columns.length > 0 && needed.every((name) => types.has(name))) {
    const schema = new Schema(Array.from(types, ([name, type]) => new Field(name, type, true)))
    return Effect.succeed({ schema, format: format ?? textFormatOf(locations[0] ?? "") })
  }
  return quietly(
    Effect.gen(function* () {
      const found = yield* Dataset.open(locations, { ...options, refreshing: false })
      yield* fieldsNamed(found, "--type", types.keys())
      const first = yield* Stream.runHead(found.updates({ columns: [] }))
      const name = Option.isSome(first) && first.value._tag === "Added" ? first.value.location : locations[0]
      const schema = new Schema([...withTypes(found.schema.fields, request)])
      return { schema, format: format ?? textFormatOf(name ?? "") }
    })
  )
}

export const openDataset = (request: TableRequest): Opening<Table.Table> =>
  Effect.gen(function* () {
    const { columns, exclude, filters, follow, format, locations, options, skipBadFiles, types } = request
    const common: Dataset.Options = {
      ...options.table,
      ...options.files,
      refreshing: follow,
      format,
      exclude,
      onBadFile: skipBadFiles ? "skip" : "fail"
    }
    const partitionFields = withTypes(yield* findPartitions(request, common), request)
    const typed = partitionFields.filter(({ name }) => types.has(name))
    const isDeclared =
      request.partitions !== "infer" && (request.partitions !== undefined || typed.length > 0)
    const partitions =
      isDeclared && partitionFields.length > 0
        ? Object.fromEntries(partitionFields.map(({ name, type }) => [name, type]))
        : request.partitions
    const where = yield* toWhere(filters, partitionFields)

    const open = Effect.fnUntraced(function* (where: Table.Where | undefined) {
      const plain: Dataset.Options = { ...common, partitions, where }
      const declared = types.size > typed.length ? yield* declareSchema(request, plain) : {}
      return yield* Dataset.open(locations, { ...plain, ...declared })
    })
    if (Object.keys(where).length === 0) return yield* open(undefined)

    // Other partitions are then not even listed, unless only their files can tell the columns.
    const needed = [...columns, ...filters.map(({ column }) => column)]
    return yield* open(where).pipe(
      Effect.map((table) => (needed.every((name) => table.schema.names.includes(name)) ? table : undefined)),
      Effect.catchIf(
        (error) => error._tag === "UsageError" || error.reason === "NotFound",
        () => Effect.succeed(undefined)
      ),
      Effect.flatMap((table) => (table ? Effect.succeed(table) : open(undefined)))
    )
  })
