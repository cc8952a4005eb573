import { Columns, TableDataException } from "@millrace/tables"
import { type Data, type DataType, type Field, type RecordBatch, Schema } from "apache-arrow"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import type { DatasetFile } from "../layout/DatasetFile.js"
import { parseValue } from "../layout/partitioning.js"
import { makeConverter, nullData } from "../values/schemaDrift.js"

type Convert = (data: Data) => Either.Either<Data, string>

interface Mismatch {
  readonly column: string
  readonly description: string
}

/** How to make some of the table's columns from one file. */
export interface Recipe {
  /** The columns to read from the file, which may be none. */
  readonly stored: ReadonlyArray<string>
  readonly assemble: (
    rows: number,
    stored: ReadonlyArray<Data>
  ) => Effect.Effect<RecordBatch, TableDataException>
}

/** Brings the columns of files to those of the table. */
export interface Fitter {
  /** Fails unless every column of the table can be had from the file without loss. */
  readonly check: (file: DatasetFile, stored: Schema) => Effect.Effect<unknown, TableDataException>
  readonly recipe: (
    file: DatasetFile,
    stored: Schema,
    columns: ReadonlyArray<string>
  ) => Effect.Effect<Recipe, TableDataException>
}

/** apache-arrow types them as `Field<any>`. */
const fieldsOf = (schema: Schema): ReadonlyArray<Field<DataType>> => schema.fields

const mismatchError = (file: DatasetFile, mismatch: Mismatch): TableDataException =>
  new TableDataException({ reason: "SchemaMismatch", operation: "read", location: file.uri, ...mismatch })

/** A converter for each column of the table that the file stores. A directory's value comes before a stored one. */
const convertersFor = (
  table: Schema,
  stored: Schema,
  file: DatasetFile
): Either.Either<Map<string, Convert>, Mismatch> =>
  Either.gen(function* () {
    const storedFields = new Map<string, Array<Field<DataType>>>()
    for (const field of fieldsOf(stored))
      storedFields.set(field.name, [...(storedFields.get(field.name) ?? []), field])
    const converters = new Map<string, Convert>()
    for (const field of fieldsOf(table)) {
      const column = field.name
      if (file.place.texts.has(column)) continue
      const [from, twin] = storedFields.get(column) ?? []
      if (twin) return yield* Either.left({ column, description: "the file has two columns of this name" })
      if (from) {
        const convert = Either.mapLeft(makeConverter(from, field), (description) => ({ column, description }))
        converters.set(column, yield* convert)
      } else if (!field.nullable) {
        return yield* Either.left({
          column,
          description: "the file lacks this column, which is not nullable"
        })
      }
    }
    return converters
  })

/** `table` has the columns other than `partitionNames`. */
export const makeFitter = (
  table: Schema,
  partitionNames: ReadonlyArray<string>,
  isDeclared: boolean
): Fitter => {
  const fields = new Map(table.fields.map((field) => [field.name, field]))
  const mentioned = new Set([...fields.keys(), ...partitionNames])
  // Files with the same columns share one Schema object, and all files have the same directory names.
  const fits = new WeakMap<Schema, Either.Either<Map<string, Convert>, Mismatch>>()

  /** A declared schema may leave stored columns out on purpose. */
  const warnOfLateColumns = (file: DatasetFile, stored: Schema): Effect.Effect<void> => {
    const names = [...file.place.texts.keys(), ...(isDeclared ? [] : stored.names.map(String))]
    const columns = names.filter((name) => !mentioned.has(name))
    if (columns.length === 0) return Effect.void
    for (const column of columns) mentioned.add(column)
    const warning = Effect.logWarning("Columns that appeared after the table was opened are left out")
    return Effect.annotateLogs(warning, { file: file.uri, columns })
  }

  const fit = (
    file: DatasetFile,
    stored: Schema
  ): Effect.Effect<Map<string, Convert>, TableDataException> => {
    const known = fits.get(stored)
    const converters = known ?? convertersFor(table, stored, file)
    const result = Either.mapLeft(converters, (mismatch) => mismatchError(file, mismatch))
    if (known) return result
    fits.set(stored, converters)
    return Effect.tap(result, warnOfLateColumns(file, stored))
  }

  const makeRecipe = (
    file: DatasetFile,
    converters: Map<string, Convert>,
    columns: ReadonlyArray<string>
  ): Recipe => {
    const schema = new Schema(columns.flatMap((column) => fields.get(column) ?? []))
    const stored = columns.filter((column) => converters.has(column))

    const makeColumn = (
      { name, type }: Field<DataType>,
      rows: number,
      data: Data | undefined
    ): Either.Either<Data, TableDataException> => {
      const convert = converters.get(name)
      if (convert && data)
        return Either.mapLeft(convert(data), (description) =>
          mismatchError(file, { column: name, description })
        )
      const text = file.place.texts.get(name)
      if (text === undefined) return Either.right(nullData(type, rows))
      return Either.map(parseValue(name, type, text, file.uri), (value) =>
        Columns.constant(type, value, rows)
      )
    }

    return {
      stored,
      assemble: (rows, data) => {
        let next = 0
        const made = fieldsOf(schema).map((field) =>
          makeColumn(field, rows, converters.has(field.name) ? data[next++] : undefined)
        )
        return Either.map(Either.all(made), (all) => Columns.makeBatch(schema, rows, all))
      }
    }
  }

  return {
    check: fit,
    recipe: (file, stored, columns) =>
      Effect.map(fit(file, stored), (converters) => makeRecipe(file, converters, columns))
  }
}
