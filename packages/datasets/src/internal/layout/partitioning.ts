import { type PartitionValue, Table, TableDataException, type TableLocation } from "@millrace/tables"
import { type DataType, Field, Utf8 } from "apache-arrow"
import * as Either from "effect/Either"
import type { Settings } from "../settings.js"
import { inferPartitionType, parsePartitionText } from "../values/partitionText.js"
import type { DatasetFile, Place } from "./DatasetFile.js"
import type { TreeSetup } from "./tree.js"

/** How the directories of a dataset map to its partition columns. */
export interface Partitioning {
  readonly fields: ReadonlyArray<Field>
  readonly keeps: TreeSetup["keeps"]
  /** The values of the table's partition columns. It fails for a file whose directories differ from the others'. */
  readonly partitionsOf: (file: DatasetFile) => Either.Either<TableLocation.Partitions, TableDataException>
}

const text = new Utf8()

export const parseValue = (
  column: string,
  type: DataType,
  value: string | null,
  uri: string
): Either.Either<PartitionValue.PartitionValue, TableDataException> =>
  Either.mapLeft(
    parsePartitionText(type, value),
    (description) =>
      new TableDataException({
        reason: "InvalidPartition",
        operation: "list",
        location: uri,
        column,
        description
      })
  )

const typeIn = (fields: ReadonlyArray<Field<DataType>>, column: string): DataType | undefined =>
  fields.find((field) => field.name === column)?.type

/** Absent while the type is yet to be inferred. */
const knownType = ({ partitions, schema }: Settings, column: string): DataType | undefined =>
  (typeof partitions === "object" ? partitions.get(column) : undefined) ??
  typeIn(schema?.fields ?? [], column) ??
  (partitions === "infer" ? undefined : text)

/** Before inference, a directory is left out only if its value is unwanted however it is read. */
const mayBeWanted = (wanted: Table.Where[string], value: string | null): boolean => {
  if (typeof wanted === "function") return true
  const readings = [text, inferPartitionType([value])].flatMap((type) =>
    Either.getOrElse(
      Either.zipWith(Table.toPredicate(type, wanted), parsePartitionText(type, value), (test, it) => [
        test(it)
      ]),
      () => []
    )
  )
  return readings.length === 0 || readings.includes(true)
}

/** Prunes by the `where` given at open. */
export const makeFilter =
  (
    settings: Settings,
    typeOf = (column: string): DataType | undefined => knownType(settings, column)
  ): TreeSetup["keeps"] =>
  (column, value, uri) =>
    Either.gen(function* () {
      const wanted = settings.where.get(column)
      if (wanted === undefined) return true
      const type = typeOf(column)
      if (!type) return mayBeWanted(wanted, value)
      const refuse = (description: string, cause?: unknown): TableDataException =>
        new TableDataException({ reason: "InvalidArgument", operation: "where", column, description, cause })
      const test = yield* Either.mapLeft(Table.toPredicate(type, wanted), refuse)
      const parsed = yield* parseValue(column, type, value, uri)
      return yield* Either.try({
        try: () => test(parsed),
        catch: (cause) => refuse(`a predicate threw ${String(cause)}`, cause)
      })
    })

const namesOf = (file: DatasetFile): ReadonlyArray<string> => Array.from(file.place.texts.keys())

/**
 * The partitioning that the options and `files` give. With neither declared partitions nor a file,
 * the table has no partition columns, whatever directories come later.
 */
export const makePartitioning = (settings: Settings, files: ReadonlyArray<DatasetFile>): Partitioning => {
  const declared =
    typeof settings.partitions === "object" ? Array.from(settings.partitions.keys()) : undefined
  const places = Array.from(new Set(files.map((file) => file.place)))
  const infer = (column: string): DataType =>
    inferPartitionType(places.map(({ texts }) => texts.get(column) ?? null))
  const fields = (declared ?? (files[0] ? namesOf(files[0]) : [])).map(
    (column) => new Field<DataType>(column, knownType(settings, column) ?? infer(column), true)
  )
  const parsed = new WeakMap<Place, Either.Either<TableLocation.Partitions, TableDataException>>()
  let model: DatasetFile | undefined

  const layoutProblem = (file: DatasetFile): string | undefined => {
    const names = namesOf(file)
    const found = `the file lies under the partitions ${JSON.stringify(names)}`
    if (declared && (names.length !== declared.length || !names.every((name) => declared.includes(name)))) {
      return `${found}, but ${JSON.stringify(declared)} were declared`
    }
    model ??= files[0] ?? file
    const expected = JSON.stringify(namesOf(model))
    return JSON.stringify(names) === expected
      ? undefined
      : `${found}, but ${model.uri} lies under ${expected}`
  }

  const parse = (file: DatasetFile): Either.Either<TableLocation.Partitions, TableDataException> =>
    Either.gen(function* () {
      const { place, uri } = file
      const description = layoutProblem(file)
      if (description) {
        return yield* Either.left(
          new TableDataException({ reason: "InvalidLayout", operation: "list", location: uri, description })
        )
      }
      const values = yield* Either.all(
        fields.map(({ name, type }) =>
          Either.map(
            parseValue(name, type, place.texts.get(name) ?? null, uri),
            (value) => [name, value] as const
          )
        )
      )
      return Object.fromEntries(values)
    })

  return {
    fields,
    keeps: makeFilter(settings, (column) => typeIn(fields, column) ?? text),
    partitionsOf: (file) => {
      const known = parsed.get(file.place)
      if (known) return known
      const partitions = parse(file)
      parsed.set(file.place, partitions)
      return partitions
    }
  }
}
