/** Writes classic checkpoints, which every table allows. */
import { structBuilder } from "@millrace/arrow"
import { attempt } from "@millrace/datasets/internal"
import {
  type EncodedGroup,
  encodeRowGroup,
  type FormatError,
  joinRowGroups,
  storedField
} from "@millrace/formats"
import { chunksOf, sumOf, yieldToEventLoop } from "@millrace/shared"
import type { TableEffect } from "@millrace/tables/internal"
import { Schema } from "apache-arrow"
import * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Action, Add, Remove } from "../log/actions.js"
import type { DeltaLog } from "../log/DeltaLog.js"
import { checkpointName, logDirectory } from "../log/listing.js"
import { type Header, isEnabled, property } from "../log/state.js"
import { forEachPaced } from "../paced.js"
import { recordCount } from "../read/statistics.js"
import { type DeltaType, toArrowFields } from "../types.js"

/** Few enough to build, and later to decode, within one turn of the event loop. */
const rowsPerGroup = 2048

const struct = (types: Readonly<Record<string, DeltaType>>) =>
  ({
    type: "struct",
    fields: Object.entries(types).map(([name, type]) => ({ name, type, nullable: true }))
  }) as const

const texts: DeltaType = { type: "map", keyType: "string", valueType: "string" }
const names: DeltaType = { type: "array", elementType: "string", containsNull: true }
const file = {
  path: "string",
  partitionValues: texts,
  size: "long",
  dataChange: "boolean",
  deletionVector: struct({
    storageType: "string",
    pathOrInlineDv: "string",
    offset: "integer",
    sizeInBytes: "integer",
    cardinality: "long"
  }),
  baseRowId: "long",
  defaultRowCommitVersion: "long"
}

const columns = struct({
  txn: struct({ appId: "string", version: "long", lastUpdated: "long" }),
  add: struct({
    ...file,
    modificationTime: "long",
    stats: "string",
    tags: texts,
    clusteringProvider: "string"
  }),
  remove: struct({ ...file, deletionTimestamp: "long", extendedFileMetadata: "boolean" }),
  metaData: struct({
    id: "string",
    name: "string",
    description: "string",
    format: struct({ provider: "string", options: texts }),
    schemaString: "string",
    partitionColumns: names,
    configuration: texts,
    createdTime: "long"
  }),
  protocol: struct({
    minReaderVersion: "integer",
    minWriterVersion: "integer",
    readerFeatures: names,
    writerFeatures: names
  }),
  domainMetadata: struct({ domain: "string", configuration: "string", removed: "boolean" })
})

/** Statistics that came only as a struct are dropped, except for the row count, which a deletion vector needs. */
const addRow = (action: Add): Action => {
  const { stats_parsed: parsed, ...add } = action
  const numRecords = parsed && !add.stats ? recordCount(action) : undefined
  const stats = numRecords === undefined ? add.stats : JSON.stringify({ numRecords })
  return { add: { ...add, partitionValues: add.partitionValues ?? {}, stats, dataChange: false } }
}

const removeRow = ({ stats: _stats, ...remove }: Remove): Action => ({
  remove: { ...remove, dataChange: false }
})

/** If the property is not understood, every tombstone is kept, which does no harm. */
const retentionMillis = (header: Header): number => {
  const text = property(header, "delta.deletedFileRetentionDuration") ?? "1 week"
  const duration = Duration.decodeUnknown(text.toLowerCase().replace(/^interval\s+/, ""))
  return Option.match(duration, { onNone: () => Infinity, onSome: Duration.toMillis })
}

const rowsOf = Effect.fnUntraced(function* (log: DeltaLog, header: Header) {
  const { live, tombstones } = yield* log.files(header.version, true)
  const oldestKept = (yield* Clock.currentTimeMillis) - retentionMillis(header)
  const rows: Array<Action> = [
    { protocol: header.protocol },
    { metaData: header.metadata },
    ...Array.from(header.transactions.values(), (txn) => ({ txn })),
    ...[...header.domains.values()]
      .filter(({ removed }) => !removed)
      .map((domainMetadata) => ({ domainMetadata }))
  ]
  yield* forEachPaced([...live.values()], (add) => rows.push(addRow(add)))
  yield* forEachPaced(
    [...tombstones.values()],
    (remove) => (remove.deletionTimestamp ?? 0) >= oldestKept && rows.push(removeRow(remove))
  )
  return { rows, files: live.size }
})

export const writeCheckpoint = (log: DeltaLog, version: number): TableEffect =>
  Effect.gen(function* () {
    const { root } = log
    const header = yield* log.header(version)
    if (
      isEnabled(header, "delta.checkpoint.writeStatsAsStruct") ||
      property(header, "delta.checkpoint.writeStatsAsJson")?.toLowerCase() === "false"
    ) {
      return yield* root.refuse(
        "Unsupported",
        "the table wants statistics as a struct, so its checkpoints are left to other writers"
      )
    }
    const { rows, files } = yield* rowsOf(log, header)
    const fields = toArrowFields(columns.fields, false).map((field) => storedField(field))
    const [schema, build] = [new Schema(fields), structBuilder(fields)]
    const explained = Effect.mapError((cause: FormatError) =>
      root.refuse(cause.reason, cause.message, { cause })
    )
    const groups: Array<EncodedGroup> = []
    for (const some of chunksOf(rows, rowsPerGroup)) {
      const { children } = yield* attempt(root.uri, () => build(some))
      yield* yieldToEventLoop
      groups.push(yield* explained(encodeRowGroup(schema, some.length, children, "snappy")))
      yield* yieldToEventLoop
    }
    const parts = yield* explained(joinRowGroups(groups, fields))
    const uri = yield* root.child(logDirectory, checkpointName(version))
    yield* root.write(uri, parts)

    const pointer = {
      version,
      size: rows.length,
      sizeInBytes: sumOf(parts, (part) => part.length),
      numOfAddFiles: files
    }
    yield* root.write(yield* root.child(logDirectory, "_last_checkpoint"), [
      Buffer.from(JSON.stringify(pointer))
    ])
    const entry = yield* root.stat(uri)
    if (entry) log.noteCheckpoint({ version, parts: [entry] })
  })
