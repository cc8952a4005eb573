/** Opens a log as a table. */
import { nanosPerMilli, parseInstant } from "@millrace/arrow"
import type { SeekableChannelsProvider } from "@millrace/channels"
import { type Table, TableDataService, type TableDataServiceBackend } from "@millrace/tables"
import {
  check,
  type ExtendedOpenOptions,
  retryingReads,
  type TableEffect,
  tableId
} from "@millrace/tables/internal"
import { Schema } from "apache-arrow"
import * as DateTime from "effect/DateTime"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import type { ChangesOptions, Options } from "../../DeltaTable.js"
import { type DeltaLog, makeDeltaLog } from "../log/DeltaLog.js"
import { makeLatestVersion } from "../log/latest.js"
import { logDirectory } from "../log/listing.js"
import { TableRoot } from "../log/TableRoot.js"
import { versionAt } from "../log/time.js"
import { checkOptionNames, toLimits } from "../options.js"
import { definitionOf } from "../TableDefinition.js"
import { makeChanges } from "./changes.js"
import type { DeltaFile } from "./DeltaFile.js"
import { feedFields, feedView } from "./feedView.js"
import { isPartitionType, makeToLocations } from "./locations.js"
import { markOf } from "./marks.js"
import { makeDeltaReader } from "./reader.js"
import { tableView } from "./tableView.js"

type Provider = SeekableChannelsProvider.SeekableChannelsProvider

/** `Date` would take text that is no date, such as September 31. */
const millisOf = (timestamp: DateTime.DateTime.Input): number => {
  if (typeof timestamp !== "string")
    return Option.match(DateTime.make(timestamp), { onNone: () => NaN, onSome: DateTime.toEpochMillis })
  const nanos = parseInstant(timestamp)
  return nanos === undefined ? NaN : Number(nanos / nanosPerMilli)
}

const toTime = (timestamp: DateTime.DateTime.Input): TableEffect<number> => {
  const time = millisOf(timestamp)
  return Effect.as(
    check.expect("timestamp", timestamp, !Number.isNaN(time), "a Date, a DateTime or ISO 8601 text"),
    time
  )
}

/** The change data feed gives versions as bigints. */
const toVersion = (name: string, given: number | bigint, most?: number): TableEffect<number> =>
  check.count(name, typeof given === "bigint" ? Number(given) : given, 0, most)

const findVersion = Effect.fnUntraced(function* (log: DeltaLog, { version: given, timestamp }: Options) {
  const { refuse } = log.root
  const version = given === undefined ? undefined : yield* toVersion("version", given)
  if (version !== undefined && timestamp !== undefined)
    return yield* check.invalid("give version or timestamp, not both")
  const time = timestamp === undefined ? undefined : yield* toTime(timestamp)
  const listing = yield* log.list
  const { latest } = listing
  if (latest < 0)
    return yield* refuse(
      "NotFound",
      `there is no Delta table: ${logDirectory} is missing, or holds no commit`
    )
  if (version !== undefined && version > latest) {
    return yield* refuse("NotFound", `there is no version ${version}; the latest is ${latest}`)
  }
  const chosen = time === undefined ? version : yield* versionAt(log, listing, time)
  return { listing, chosen, header: yield* log.header(chosen ?? latest) }
})

export const openTable = (
  location: SeekableChannelsProvider.Location,
  options: Options & ChangesOptions,
  kind: "rows" | "changes"
): TableEffect<Table.Table, Scope.Scope | Provider> =>
  Effect.gen(function* () {
    yield* checkOptionNames(options, kind)
    const { refreshing, where, readAheadBytes, retry, pollInterval = "1 second" } = options
    const skipChangeCommits = yield* check.choice("skipChangeCommits", options.skipChangeCommits ?? false, [
      true,
      false
    ])
    const limits = yield* toLimits(options.limits)
    yield* check.schedule("retry", retry)

    const root = yield* TableRoot.open(location, "read")
    yield* Effect.annotateCurrentSpan("root", root.uri)
    const log = makeDeltaLog(root)
    const finding = findVersion(log, options)
    const { listing, chosen, header } = yield* retry ? Effect.retry(finding, retryingReads(retry)) : finding
    const definition = yield* definitionOf(root, header)

    const partitions = definition.partitions.filter(isPartitionType)
    const stored = definition.fields.filter((field) => !partitions.includes(field))
    const columns = kind === "rows" ? stored : [...stored, ...feedFields]
    const toLocations = makeToLocations(root, partitions)
    const nextVersion = (refreshing ? listing.latest : header.version) + 1
    const view =
      kind === "rows"
        ? tableView(log, toLocations, { start: chosen, skipChangeCommits })
        : feedView(
            root,
            toLocations,
            yield* toVersion("startVersion", options.startVersion ?? 0, nextVersion)
          )
    const changes = makeChanges(log, definition, view)
    const reader = makeDeltaReader(root, definition, columns, limits)
    const end = refreshing
      ? makeLatestVersion(log, listing, { id: header.metadata.id })
      : Effect.succeed(header.version)

    const backend: TableDataServiceBackend.TableDataServiceBackend<string, DeltaFile> = {
      tableSchema: () => Effect.succeed({ columns: new Schema(columns), partitions: new Schema(partitions) }),
      tableLocations: () => Stream.mapConcat(changes(undefined, header.version), ({ added = [] }) => added),
      tableLocationSize: (_table, file) => reader.size(file),
      readColumns: (_table, file, request) => reader.segments(file, request),
      tableEnd: () => Effect.flatMap(end, (version) => markOf(log, version)),
      changesAfter: (_table, { after, upTo }) => changes(after, parseInt(upTo))
    }
    // Providers time their own requests, and reading a checkpoint has no natural limit.
    const service = yield* TableDataService.make(backend, { timeout: Duration.infinity, pollInterval, retry })
    const id = `${kind === "rows" ? "delta" : "delta-changes"}:${header.metadata.id}`
    const tableOptions: ExtendedOpenOptions = { refreshing, where, readAheadBytes, [tableId]: id }
    return yield* service.makeTable(root.uri, tableOptions)
  })
