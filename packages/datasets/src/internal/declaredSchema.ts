/** The columns that an Effect Schema declares. */
import { type Collation, collatedText, numberKey } from "@millrace/tables/internal"
import { DataType, Field, Schema as ArrowSchema } from "apache-arrow"
import * as DateTime from "effect/DateTime"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import { columnSchemas, fieldsOfRows, typeOfValues } from "./writer/rowTypes.js"

const timeKey = (value: unknown): string | undefined => {
  const millis = DateTime.isDateTime(value)
    ? value.epochMillis
    : value instanceof Date
      ? value.getTime()
      : NaN
  return Number.isNaN(millis) ? undefined : numberKey(millis)
}

/** Text that a schema decodes to a time or a number, as `Schema.Date` and `Schema.BigInt` do, is compared as that. */
const collationFor = (schemas: ReadonlyArray<AST.AST>): Collation | undefined => {
  const decoded = typeOfValues(schemas.map(AST.typeAST))
  const isTime = DataType.isTimestamp(decoded)
  if (!isTime && !DataType.isInt(decoded) && !DataType.isFloat(decoded) && !DataType.isDecimal(decoded))
    return undefined
  const decode = Schema.decodeUnknownOption(Schema.make(AST.Union.make([...schemas])))
  const keyOf = isTime ? timeKey : numberKey
  // A value that only a filter of the schema refuses is still a fair bound, and a bad row is the decoder's to report.
  const parse = (text: string): unknown =>
    Option.getOrElse(decode(text), () => (isTime ? new Date(text) : text))
  return {
    sortKey: (value) => keyOf(typeof value === "string" ? parse(value) : value),
    takes: isTime ? "a time" : "a number",
    isOrdered: true,
    hasKeysAsCells: false
  }
}

/** Throws a `FormatError` unless the schema or `types` gives each column one type. */
export const declaredSchema = (ast: AST.AST, types: ReadonlyMap<string, DataType>): ArrowSchema => {
  const fields = fieldsOfRows(
    ast,
    types,
    "declare an Arrow schema instead, or for free-form JSON in a text file, Schema.parseJson() or Schema.String"
  )
  const schemas = columnSchemas(ast)
  return new ArrowSchema(
    fields.map((field) => {
      const isText = DataType.isUtf8(field.type) && !types.has(field.name)
      const collation = isText && collationFor(schemas.get(field.name) ?? [])
      return collation ? new Field(field.name, collatedText(collation), true) : field
    })
  )
}
