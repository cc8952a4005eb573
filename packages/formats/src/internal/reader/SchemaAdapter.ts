import {
  constant,
  type Converter,
  type Fields,
  makeBatch,
  makeConverter,
  nullData,
  type Scalar
} from "@millrace/arrow"
import { at } from "@millrace/shared"
import { TableDataException } from "@millrace/tables"
import type { TableEffect } from "@millrace/tables/internal"
import { type Data, DataType, type Field, type RecordBatch, type Schema, Utf8 } from "apache-arrow"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import { makeColumnConverter } from "./convertColumn.js"

/** Values that hold for every row of a file. They come before stored columns of the same names. */
export type Constants = ReadonlyMap<string, Scalar>

/** How to make the wanted columns from one file. */
export interface ColumnPlan {
  /** The columns to read from the file, which may be none. */
  readonly stored: ReadonlyArray<string>
  /** The value that every row has in a column, if that is not read from the file. */
  readonly constantOf: (column: string) => Scalar | undefined
  readonly assemble: (rows: number, stored: ReadonlyArray<Data>) => TableEffect<RecordBatch>
}

/** Brings the columns of files to those of the table. */
export interface SchemaAdapter {
  /** Fails if the file lacks a column that cannot be null. Gives those that fit only where they have no values. */
  readonly check: (
    uri: string,
    stored: Schema,
    constants: Pick<Constants, "has">
  ) => Either.Either<Fields, TableDataException>
  readonly plan: (uri: string, stored: Schema, wanted: Schema, constants: Constants) => ColumnPlan
}

/** How the columns of the table relate to those of a file. */
interface Conversions {
  readonly converters: Map<string, Converter>
  readonly conflicting: Array<Field<DataType>>
  /** Absent, and not nullable. */
  readonly missing: Array<string>
}

const mismatch = (location: string, column: string, description: string): TableDataException =>
  new TableDataException({ reason: "SchemaMismatch", operation: "read", location, column, description })

/** A binary constant is given as text. */
const repeat = (type: DataType, value: Scalar, rows: number): Data => {
  if (value === null) return nullData(type, rows)
  return DataType.isBinary(type) ? constant(new Utf8(), value, rows).clone(type) : constant(type, value, rows)
}

export const makeSchemaAdapter = (table: Fields, isDeclared: boolean, defaults: Constants): SchemaAdapter => {
  const remedy = isDeclared
    ? ""
    : "; the table has the types of the files that it was opened with, so open it again, or declare the column's type in `schema`"
  // Files with the same columns share one Schema object.
  const known = new WeakMap<Schema, Conversions>()

  const convert = makeColumnConverter()

  const conversionsOf = (stored: Schema): Conversions => {
    const cached = known.get(stored)
    if (cached) return cached
    const conversions: Conversions = { converters: new Map(), conflicting: [], missing: [] }
    known.set(stored, conversions)
    const byName = new Map<string, Field<DataType>>(stored.fields.map((field) => [field.name, field]))
    for (const field of table) {
      const from = byName.get(field.name)
      if (from !== undefined) {
        const converter = makeConverter(from, field, isDeclared)
        conversions.converters.set(field.name, converter)
        if (converter.conflicts) conversions.conflicting.push(field)
      } else if (!field.nullable && !defaults.has(field.name)) conversions.missing.push(field.name)
    }
    return conversions
  }

  const check: SchemaAdapter["check"] = (uri, stored, constants) => {
    const { conflicting, missing } = conversionsOf(stored)
    const column = missing.find((name) => !constants.has(name))
    return column === undefined
      ? Either.right(conflicting.filter(({ name }) => !constants.has(name)))
      : Either.left(mismatch(uri, column, "the file lacks this column, which is not nullable"))
  }

  const plan: SchemaAdapter["plan"] = (uri, stored, wanted, constants) => {
    const { converters } = conversionsOf(stored)
    const converterOf = (name: string): Converter | undefined =>
      constants.has(name) ? undefined : converters.get(name)
    const constantOf: ColumnPlan["constantOf"] = (name) =>
      converterOf(name) ? undefined : ((constants.has(name) ? constants : defaults).get(name) ?? null)
    const fields: Fields = wanted.fields
    const assemble: ColumnPlan["assemble"] = Effect.fnUntraced(function* (rows, data) {
      const columns: Array<Data> = []
      let next = 0
      for (const { name, type } of fields) {
        const converter = converterOf(name)
        const refuse = (why: string): TableDataException => mismatch(uri, name, why + remedy)
        columns.push(
          converter
            ? yield* Effect.mapError(convert(converter, at(data, next++), type), refuse)
            : repeat(type, constantOf(name) ?? null, rows)
        )
      }
      return makeBatch(wanted, rows, columns)
    })
    return { stored: fields.map(({ name }) => name).filter(converterOf), constantOf, assemble }
  }

  return { check, plan }
}
