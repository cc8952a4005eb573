import {
  type Data,
  DataType,
  type Field,
  List,
  makeData,
  Map_,
  RecordBatch,
  type Schema,
  Struct
} from "apache-arrow"
import { at } from "./bytes.js"
import { unsupported } from "./FormatError.js"

/** apache-arrow types `children` loosely, and leaves it null on a type that has none. */
export const childrenOf = (type: DataType): ReadonlyArray<Field<DataType>> =>
  (type.children as ReadonlyArray<Field<DataType>> | null) ?? []

/** Whether the field can be the child of a map. */
export const isEntries = (
  field: Field<DataType>
): field is Field<Struct<{ key: DataType; value: DataType }>> =>
  DataType.isStruct(field.type) && childrenOf(field.type).length === 2

/** A struct, map or list like `type`, of other fields. */
export const withChildren = (type: DataType, fields: Array<Field<DataType>>): DataType => {
  if (DataType.isStruct(type)) return new Struct(fields)
  const item = at(fields, 0)
  return DataType.isMap(type) && isEntries(item) ? new Map_(item, type.keysSorted) : new List(item)
}

export interface ArrayClass<A> {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): A
  readonly BYTES_PER_ELEMENT: number
}

export type Integers = Int32Array | BigInt64Array

/** apache-arrow declares `ArrayType` as `any`. Callers only index the array they make, or hand it back. */
export const arrayClassOf = (type: DataType): ArrayClass<Integers> => type.ArrayType as ArrayClass<Integers>

/** The bytes that a value takes in the first buffer of its type: the value itself, or its offset. */
export const bytesPerValue = (type: DataType): number => {
  if (DataType.isFixedSizeBinary(type)) return type.byteWidth
  if (DataType.isDecimal(type)) return type.bitWidth / 8
  if (DataType.isInterval(type)) return 4 * 2 ** type.unit
  if (DataType.isUtf8(type) || DataType.isBinary(type)) return 4
  return DataType.isNull(type) ? 1 : arrayClassOf(type).BYTES_PER_ELEMENT
}

/** Levels of nested types: 0 for a number, 1 for a list or a map of numbers. */
export const depthOf = (type: DataType): number => {
  const children = childrenOf(type)
  if (children.length === 0) return 0
  const deepest = children.reduce((depth, child) => Math.max(depth, depthOf(child.type)), 0)
  // A map's struct of entries already counted as its level.
  return DataType.isMap(type) ? deepest : deepest + 1
}

/** Columns are asked for by name, so two of one name cannot be told apart. */
export const indexByName = <A extends { readonly field: Field }>(
  columns: ReadonlyArray<A>
): ReadonlyMap<string, A> => {
  const byName = new Map<string, A>()
  for (const column of columns) {
    const { name } = column.field
    if (byName.has(name)) throw unsupported("two columns have the same name", name)
    byName.set(name, column)
  }
  return byName
}

export const pick = <A>(byName: ReadonlyMap<string, A>, names: ReadonlyArray<string>): ReadonlyArray<A> =>
  names.map((name) => {
    const column = byName.get(name)
    if (column === undefined) throw new RangeError(`The file has no column ${JSON.stringify(name)}`)
    return column
  })

export const makeBatch = (schema: Schema, length: number, children: Array<Data>): RecordBatch =>
  new RecordBatch(schema, makeData({ type: new Struct(schema.fields), length, nullCount: 0, children }))

const maxCachedSchemas = 256
const maxCachedKeyBytes = 8 * 2 ** 20

/**
 * Remembers what was derived from a schema's bytes. The files of a dataset mostly have one schema, so they
 * share one object, which also lets the layers above compare schemas by identity.
 */
export const makeSchemaCache = <A>(): ((key: string, derive: () => A) => A) => {
  const entries = new Map<string, A>()
  let keyBytes = 0
  return (key, derive) => {
    const known = entries.get(key)
    if (known !== undefined) return known
    const derived = derive()
    for (const oldest of entries.keys()) {
      if (entries.size < maxCachedSchemas && keyBytes + key.length <= maxCachedKeyBytes) break
      entries.delete(oldest)
      keyBytes -= oldest.length
    }
    entries.set(key, derived)
    keyBytes += key.length
    return derived
  }
}
