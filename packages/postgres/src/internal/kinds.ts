/** What the values of a key and of a partition mean. A position holds only as long as that stays the same. */
import * as Schema from "effect/Schema"
import type { Cell } from "./cells.js"
import { numericScale } from "./columnTypes.js"
import type { Column, Relation } from "./relation.js"
import type { Key } from "./sql.js"

/** A value of an enum: its OID, which outlasts a renaming, and its label. */
export const Label = Schema.Tuple(Schema.Number, Schema.String)
export type Label = typeof Label.Type

export const Kinds = Schema.Struct({
  key: Schema.String,
  partitions: Schema.String,
  /** The digits after the point that each of those columns keeps. With fewer, values are rounded. */
  scales: Schema.Array(Schema.Number)
})
export type Kinds = typeof Kinds.Type

/** The columns that say where a row is. */
export const positionColumns = ({ key, partitions }: Relation): ReadonlyArray<Column> => [
  ...key,
  ...partitions
]

const greatestScale = 16_383

const scaleOf = ({ attribute: { base } }: Column): number => {
  if (base.name === "numeric") return base.modifier < 0 ? greatestScale : numericScale(base.modifier)
  if (!["time", "timestamp", "timestamptz"].includes(base.name)) return 0
  return base.modifier < 0 ? 6 : base.modifier
}

const kindOf = ({ type, attribute: { base } }: Column): string => {
  if (base.isEnum) return `enum ${base.oid}`
  return base.name === "interval" && base.modifier >= 0
    ? `interval ${base.modifier}`
    : (type.kind ?? type.name)
}

const keyKind = (column: Column): string => {
  const { collation } = column.attribute
  return collation === null ? kindOf(column) : `${kindOf(column)} collate ${collation}`
}

/** The id of a partition shows a decimal's scale and the padding of a char(n). */
const partitionKind = (column: Column): string => {
  const { name, modifier } = column.attribute.base
  if (name === "numeric") return `numeric of scale ${scaleOf(column)}`
  return name === "bpchar" ? `char(${modifier - 4})` : kindOf(column)
}

export const kindsOf = (relation: Relation): Kinds => ({
  key: relation.key.map(keyKind).join(),
  partitions: relation.partitions.map(partitionKind).join(),
  scales: positionColumns(relation).map(scaleOf)
})

/** The values of enums in a key and its partition. */
export const labelsOf = (
  relation: Relation,
  key: Key,
  partition: ReadonlyArray<Cell>
): ReadonlyArray<Label> => {
  const cells = [...key.map((cell) => Buffer.from(cell, "base64")), ...partition]
  return positionColumns(relation).flatMap(({ labels }, place) =>
    Array.from(labels).filter(([, label]) => label === cells[place]?.toString())
  )
}

/** The first of `labels` that the table knows by another name. */
export const findRenamed = (
  relation: Relation,
  labels: ReadonlyArray<Label>
): { readonly column: Column; readonly label: string } | undefined =>
  positionColumns(relation).flatMap((column) =>
    labels.flatMap(([oid, label]) => ((column.labels.get(oid) ?? label) === label ? [] : { column, label }))
  )[0]

/** What has changed since a position was taken, if that takes away its meaning. */
export const changeOfKinds = (
  relation: Relation,
  then: Kinds,
  labels: ReadonlyArray<Label>
): string | undefined => {
  const now = kindsOf(relation)
  if (then.key !== now.key)
    return `the cursor has keys of (${then.key}), but the table is now ordered by (${now.key})`
  if (then.partitions !== now.partitions)
    return `the cursor has partitions of (${then.partitions}), but the table is now partitioned by (${now.partitions})`
  const rounded = positionColumns(relation).find(
    (column, place) => scaleOf(column) < (then.scales[place] ?? 0)
  )
  if (rounded) return `the column ${rounded.sql} has been rounded to fewer digits than the cursor has`
  const renamed = findRenamed(relation, labels)
  return (
    renamed &&
    `the cursor has the value ${JSON.stringify(renamed.label)} of ${renamed.column.sql}, which was renamed`
  )
}
