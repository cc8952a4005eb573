/** Opens what a command line names, as a Delta table or a dataset, and selects its rows and columns. */
import { SeekableChannelsProvider } from "@millrace/channels"
import type { Table, TableDataException } from "@millrace/tables"
import type { DataType, Field } from "apache-arrow"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Option from "effect/Option"
import { fieldsNamed } from "./columns.js"
import { openDataset, quietly, textFormatOf } from "./dataset.js"
import { type CommandError, type OutputClosed, UsageError } from "./errors.js"
import { toWhere } from "./filters.js"
import { hasNoSchemaYet, withRemedy } from "./messages.js"
import { Output } from "./Output.js"
import { quote } from "./stdio.js"
import { openStore } from "./store.js"
import type { TableRequest } from "./TableRequest.js"
import { isText } from "./typeKinds.js"

export interface Selection {
  /** With the format that was found. */
  readonly request: TableRequest
  readonly table: Table.Table
  readonly isDelta: boolean
  readonly fields: ReadonlyArray<Field<DataType>>
  readonly where: Table.Where
}

export type Failure = TableDataException | UsageError | CommandError | OutputClosed

/** A location that cannot be looked at is left to `Dataset.open`, which says why. */
const hasDeltaLog = (store: SeekableChannelsProvider.SeekableChannelsProvider, location: string) =>
  store.resolve(location, "_delta_log").pipe(
    Effect.flatMap((log) => store.stat(log)),
    Effect.map(Option.exists(({ kind }) => kind === "directory")),
    Effect.orElseSucceed(() => false)
  )

/** Logs are called app.log or app.json as often as app.ndjson, and no other format starts with a brace. */
const startsLikeJson = (store: SeekableChannelsProvider.SeekableChannelsProvider, location: string) =>
  store.getReadChannel(location).pipe(
    Effect.flatMap((channel) => channel.readRanges([{ offset: 0, length: 64 }])),
    Effect.map(([bytes]) => /^\s*\{/.test(new TextDecoder().decode(bytes))),
    Effect.scoped,
    Effect.orElseSucceed(() => false)
  )

const openDelta = Effect.fnUntraced(function* (location: string, request: TableRequest) {
  const { exclude, follow, format, options, partitions, skipBadFiles, types } = request
  const [misplaced] = [
    format && "--format",
    exclude.length > 0 && "--exclude",
    skipBadFiles && "--skip-bad-files",
    partitions && "--partitions",
    types.size > 0 && "--type",
    ...Object.keys(options.files).map((name) => `--option ${name}`)
  ].filter(Boolean)
  if (misplaced) {
    return yield* new UsageError({
      message: `${misplaced} is not for a Delta table, whose log settles its files and types`
    })
  }
  const { DeltaTable } = yield* Effect.promise(() => import("@millrace/delta"))
  return yield* DeltaTable.open(location, { ...options.table, ...options.delta, refreshing: follow })
})

/** As text, "10" is less than "7", which is seldom what `hour>=7` means. */
const warnOfTextBounds = (table: Table.Table, { filters, types }: TableRequest): Effect.Effect<void> =>
  Effect.forEach(
    table.schema.fields.filter(
      ({ name, type }: Field<DataType>) =>
        isText(type) &&
        !types.has(name) &&
        filters.some(
          ({ column, operator, values }) =>
            column === name &&
            operator !== "eq" &&
            operator !== "ne" &&
            values.some(({ isQuoted, text }) => !isQuoted && /^-?[\d.]+$/.test(text))
        )
    ),
    ({ name }) => {
      const remedy = table.partitionColumns.includes(name) ? "give it a --type, or quote" : "quote"
      return Effect.logWarning(
        `${quote(name)} is text, in which "10" is less than "9"; ${remedy} the value if you mean that`
      )
    },
    { discard: true }
  )

const select = Effect.fnUntraced(function* (table: Table.Table, isDelta: boolean, request: TableRequest) {
  const { columns, filters, options } = request
  const [misplaced] = isDelta ? [] : Object.keys(options.delta)
  if (misplaced) return yield* new UsageError({ message: `--option ${misplaced} is only for a Delta table` })

  const fields = columns.length > 0 ? yield* fieldsNamed(table, "--columns", columns) : table.schema.fields
  const filtered = yield* fieldsNamed(
    table,
    "--where",
    filters.map(({ column }) => column)
  )
  const where = yield* toWhere(filters, filtered)
  yield* warnOfTextBounds(table, request)
  return { request, table, isDelta, fields, where }
})

const openTable = Effect.fnUntraced(function* (given: TableRequest) {
  const store = yield* SeekableChannelsProvider.SeekableChannelsProvider
  const [location = "", ...others] = given.locations
  if (others.length === 0 && (yield* hasDeltaLog(store, location)))
    return yield* select(yield* openDelta(location, given), true, given)

  const isUnknown = others.length === 0 && !given.format && !textFormatOf(location)
  const isJson = isUnknown ? startsLikeJson(store, location) : Effect.succeed(false)
  const openAs = (request: TableRequest) =>
    openDataset(request).pipe(
      Effect.mapError((error) => withRemedy(error, request)),
      Effect.flatMap((table) => select(table, false, request))
    )
  const asJson = openAs({ ...given, format: "ndjson" })
  if (yield* isJson) return yield* asJson
  // An empty log may have got its first line since.
  return yield* Effect.catchAll(openAs(given), (error) =>
    Effect.flatMap(isJson, (isNow) => (isNow ? asJson : Effect.fail(error)))
  )
})

/** An empty log or directory tells no columns, so `--follow` looks again until it does. */
const openOrWait = Effect.fnUntraced(function* (request: TableRequest, output: Output) {
  const open = openTable(request)
  const first = yield* Effect.either(open)
  if (Either.isRight(first) || !request.follow || !hasNoSchemaYet(first.left)) return yield* first
  output.setProgress(undefined)
  // Files that are left out for their names may be the very ones that are meant.
  const reasons = first.left.message.includes("are ignored") ? [first.left] : []
  yield* Effect.logWarning("Waiting for the first rows", ...reasons)
  const look = Effect.delay(quietly(open), request.options.table.pollInterval ?? "1 second")
  yield* Effect.retry(look, { while: hasNoSchemaYet })
  return yield* open
})

/** Keeps the table open while `use` runs. */
export const withSelection = (
  request: TableRequest,
  use: (selection: Selection, output: Output) => Effect.Effect<void, Failure>
): Effect.Effect<void, Failure, Output> =>
  Effect.gen(function* () {
    const output = yield* Output
    output.setProgress("Listing files and reading their schemas")
    const selection = yield* Effect.provideServiceEffect(
      openOrWait(request, output),
      SeekableChannelsProvider.SeekableChannelsProvider,
      openStore(request)
    )
    yield* Effect.mapError(use(selection, output), (error) =>
      selection.isDelta ? error : withRemedy(error, request)
    )
  }).pipe(Effect.scoped)
