/** Gives the sizes and rows of data files: the shared file reader, less the rows that the log says are gone. */
import type { Fields, Scalar } from "@millrace/arrow"
import * as Formats from "@millrace/formats"
import type { TableDataException, TableDataServiceBackend } from "@millrace/tables"
import { type LocationRequest, rowFilter, type RowFilter, type TableEffect } from "@millrace/tables/internal"
import { type RecordBatch, Schema } from "apache-arrow"
import * as Effect from "effect/Effect"
import type { FileAction } from "../log/actions.js"
import type { FileEntry, TableRoot } from "../log/TableRoot.js"
import type { TableDefinition } from "../TableDefinition.js"
import { fieldId, physicalName } from "../types.js"
import type { DeltaFile } from "./DeltaFile.js"
import { deletedRows } from "./deletionVectors.js"
import { isPartitionType, partitionText } from "./locations.js"
import { recordCount, statisticsOf } from "./statistics.js"

type Segments = ReadonlyArray<TableDataServiceBackend.Segment<TableDataException, RecordBatch | "skipped">>

export interface DeltaReader {
  readonly size: (file: DeltaFile) => TableEffect<number>
  readonly segments: (file: DeltaFile, request: LocationRequest) => TableEffect<Segments>
}

/** A file is committed only once it is whole, so there is nothing to wait for. */
const isCutOff = ({ reason }: TableDataException): boolean => reason === "IncompleteFile"

/** `columns` has all that the table gives but its partition columns. */
export const makeDeltaReader = (
  root: TableRoot,
  { mapping, partitions }: TableDefinition,
  columns: Fields,
  limits: Formats.Limits
): DeltaReader => {
  const cache = Formats.withColumnMapping(
    Formats.makeMetadataCache(root.provider, limits),
    columns,
    (field) => ({
      name: physicalName(field),
      id: mapping === "id" ? fieldId(field) : undefined
    })
  )
  const reader = Formats.makeFileReader(cache, columns, true)
  const fields = new Map(columns.map((field) => [field.name, field]))
  const binaryPartitions = partitions.filter((field) => !isPartitionType(field))

  const constantsOf = ({ action, asChange }: DeltaFile): Formats.Constants =>
    new Map<string, Scalar>([
      ...binaryPartitions.map((field) => [field.name, partitionText(action, field)] as const),
      ...(asChange?.constants ?? [])
    ])

  const find = (file: DeltaFile, uri: string): TableEffect<FileEntry> =>
    Effect.filterOrFail(
      root.stat(uri),
      (entry) => entry !== undefined,
      () =>
        root.refuse(
          "LocationRemoved",
          `version ${file.version} needs this file, which is gone, as after a VACUUM`,
          { location: uri }
        )
    )

  const open = Effect.fnUntraced(function* (file: DeltaFile) {
    const data = new Formats.DataFile(yield* find(file, yield* root.resolve(file.action.path)))
    const { rows } = yield* Effect.catchIf(reader.open(data, constantsOf(file)), isCutOff, (cause) =>
      root.refuse("CorruptFile", cause.description, { location: data.uri, cause })
    )
    const logged = recordCount(file.action) ?? rows
    if (logged === rows) return { data, rows }
    const description = `the file has ${rows} rows, but the log says ${logged}`
    return yield* root.refuse("CorruptFile", description, { location: data.uri })
  })

  /** Which of the file's rows count, unless all do. */
  const selectionOf = Effect.fnUntraced(function* (file: DeltaFile, rows: number) {
    const { action, asChange } = file
    if (!action.deletionVector && !asChange?.except) return undefined
    const owner = { uri: String(file), rows, find: (uri: string) => find(file, uri) }
    const deletedIn = ({ deletionVector }: FileAction): TableEffect<Uint8Array | undefined> =>
      deletionVector ? deletedRows(root, deletionVector, owner) : Effect.succeed(undefined)
    const deleted = yield* deletedIn(action)
    const selection = deleted?.map((byte) => ~byte) ?? new Uint8Array(Math.ceil(rows / 8)).fill(0xff)
    if (!asChange?.except) return selection
    const deletedThere = yield* deletedIn(asChange.except)
    return selection.map((byte, index) => byte & (deletedThere?.[index] ?? 0))
  })

  const size: DeltaReader["size"] = Effect.fnUntraced(function* (file) {
    // A count of zero is checked against the file, which no read would open.
    const rows = recordCount(file.action) || (yield* open(file)).rows
    const selection = file.asChange?.except && (yield* selectionOf(file, rows))
    return selection
      ? Formats.countSelected(selection, 0, rows)
      : rows - (file.action.deletionVector?.cardinality ?? 0)
  })

  const mayMatch = (file: DeltaFile, filter: RowFilter): boolean => {
    const [constants, statistics] = [file.asChange?.constants, statisticsOf(file.action)]
    return filter.every(({ column, mayMatch }) => {
      const [field, value] = [fields.get(column), constants?.get(column)]
      if (value !== undefined) return mayMatch({ min: value, max: value, hasNulls: false })
      return !field || mayMatch(statistics(field))
    })
  }

  const segments: DeltaReader["segments"] = Effect.fnUntraced(function* (file, request) {
    const { offset, [rowFilter]: filter = [] } = request
    if (filter.length > 0 && !mayMatch(file, filter)) {
      return [
        { offset, rows: request.rows, bytes: 0, fetch: Effect.succeed(Effect.succeed("skipped" as const)) }
      ]
    }
    const schema = new Schema(request.columns.flatMap((column) => fields.get(column) ?? []))
    const { data, rows } = yield* open(file)
    const selection = yield* selectionOf(file, rows)
    const whole = { schema, constants: constantsOf(file), offset: 0, rows, filter, recover: Effect.fail }
    const all = yield* reader.segments(data, whole)
    return selection ? Formats.selectRows(all, selection) : all
  })

  return { size, segments }
}
