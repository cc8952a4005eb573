/** Delta's types as Arrow's. */
import { childFields, type Fields } from "@millrace/arrow"
import { FormatError, unsupported } from "@millrace/formats"
import * as Arrow from "apache-arrow"
import { DataType, Field } from "apache-arrow"
import * as Schema from "effect/Schema"

export interface DeltaField {
  readonly name: string
  readonly type: DeltaType
  readonly nullable: boolean
  readonly metadata?: Readonly<Record<string, unknown>> | undefined
}

export type DeltaType =
  | string
  | { readonly type: "struct"; readonly fields: ReadonlyArray<DeltaField> }
  | { readonly type: "array"; readonly elementType: DeltaType; readonly containsNull: boolean }
  | {
      readonly type: "map"
      readonly keyType: DeltaType
      readonly valueType: DeltaType
      readonly valueContainsNull?: boolean | undefined
    }

const Nested = Schema.suspend((): Schema.Schema<DeltaType> => DeltaType)

export const DeltaStruct = Schema.Struct({
  type: Schema.Literal("struct"),
  fields: Schema.Array(
    Schema.Struct({
      name: Schema.String,
      type: Nested,
      nullable: Schema.Boolean,
      metadata: Schema.optional(Schema.Record({ key: Schema.String, value: Schema.Unknown }))
    })
  )
})

const DeltaType: Schema.Schema<DeltaType> = Schema.Union(
  Schema.String,
  DeltaStruct,
  Schema.Struct({ type: Schema.Literal("array"), elementType: Nested, containsNull: Schema.Boolean }),
  Schema.Struct({
    type: Schema.Literal("map"),
    keyType: Nested,
    valueType: Nested,
    valueContainsNull: Schema.optional(Schema.Boolean)
  })
)

const primitives = new Map<string, DataType>([
  ["string", new Arrow.Utf8()],
  ["long", new Arrow.Int64()],
  ["integer", new Arrow.Int32()],
  ["short", new Arrow.Int16()],
  ["byte", new Arrow.Int8()],
  ["float", new Arrow.Float32()],
  ["double", new Arrow.Float64()],
  ["boolean", new Arrow.Bool()],
  ["binary", new Arrow.Binary()],
  ["date", new Arrow.DateDay()],
  ["timestamp", new Arrow.TimestampMicrosecond("UTC")],
  ["timestamp_ntz", new Arrow.TimestampMicrosecond()],
  ["void", new Arrow.Null()],
  // The protocol lets a reader give a variant as it is stored.
  [
    "variant",
    new Arrow.Struct(["value", "metadata"].map((name) => new Field(name, new Arrow.Binary(), true)))
  ]
])

const mappingKeys = { name: "delta.columnMapping.physicalName", id: "delta.columnMapping.id" }

/** The name that files, statistics and partition values have for a field. */
export const physicalName = ({ name, metadata }: Field<DataType>): string =>
  metadata.get(mappingKeys.name) ?? name

export const fieldId = ({ metadata }: Field<DataType>): string | undefined => metadata.get(mappingKeys.id)

export const primitiveType = (name: string): DataType | undefined => {
  const [, precision, scale] = /^decimal\(\s*(\d+)\s*,\s*(\d+)\s*\)$/.exec(name) ?? []
  return precision === undefined ? primitives.get(name) : new Arrow.Decimal(Number(scale), Number(precision))
}

/** A field keeps its metadata as text, but that of column mapping only if it is in force. Throws a `FormatError`. */
export const toArrowFields = (
  fields: ReadonlyArray<DeltaField>,
  isMapped: boolean
): Array<Field<DataType>> => {
  const toField = ({ name, type, nullable, metadata = {} }: DeltaField): Field<DataType> => {
    const entries = Object.entries(metadata)
      .filter(([key]) => isMapped || !key.startsWith("delta.columnMapping."))
      .map(([key, value]) => [key, typeof value === "string" ? value : JSON.stringify(value)] as const)
    if (isMapped && !(mappingKeys.name in metadata && mappingKeys.id in metadata)) {
      throw new FormatError(
        "CorruptFile",
        "the table maps its columns, but this one has no physical name or id",
        name
      )
    }
    return new Field(name, toType(type, name), nullable, new Map(entries))
  }
  const toType = (type: DeltaType, column: string): DataType => {
    if (typeof type === "string") {
      const known = primitiveType(type)
      if (known) return known
      throw unsupported(`the type ${JSON.stringify(type)} is not supported`, column)
    }
    if (type.type === "struct") return new Arrow.Struct(type.fields.map(toField))
    if (type.type === "array") {
      return new Arrow.List(new Field("element", toType(type.elementType, column), type.containsNull))
    }
    const entry = new Arrow.Struct<{ key: DataType; value: DataType }>([
      new Field("key", toType(type.keyType, column), false),
      new Field("value", toType(type.valueType, column), type.valueContainsNull ?? true)
    ])
    return new Arrow.Map_(new Field("key_value", entry, false))
  }
  return fields.map(toField)
}

/** The fields and all those within them. */
export const allFields = (fields: Fields): Fields =>
  fields.flatMap((field) => [field, ...allFields(childFields(field.type))])

/** The protocol asks for more digits than this when an integer becomes a decimal, but its preview did not. */
const digitsOf = ({ bitWidth }: Arrow.Int): number => String(2n ** BigInt(bitWidth - 1)).length

/** Whether type widening allows the change. */
export const widens = (from: DataType, to: DataType): boolean => {
  if (DataType.isInt(from)) {
    if (DataType.isInt(to)) return from.bitWidth <= to.bitWidth
    if (DataType.isDecimal(to)) return to.precision - to.scale >= digitsOf(from)
    return from.bitWidth < 64 && DataType.isFloat(to) && to.precision === Arrow.Precision.DOUBLE
  }
  if (DataType.isFloat(from)) return DataType.isFloat(to) && from.precision <= to.precision
  if (DataType.isDate(from)) return DataType.isTimestamp(to) && !to.timezone
  if (!DataType.isDecimal(from) || !DataType.isDecimal(to)) return false
  return to.scale >= from.scale && to.precision - to.scale >= from.precision - from.scale
}
