/** Turns columns of any type into plain values, in the forms that a schema takes. */
import {
  elementAt,
  type Elements,
  entryGetter,
  type Fields,
  type Getter,
  isAnyList,
  mapReader,
  offsetsOf,
  type Reader,
  badValue,
  withNulls
} from "@millrace/arrow"
import { type Data, DataType, type Union, UnionMode, type Vector } from "apache-arrow"
import { identity } from "effect/Function"
import * as AST from "effect/SchemaAST"
import { inspect } from "node:util"
import type { FieldDecoders } from "./fieldDecoders.js"
import { objectBuilder, setOwn, within } from "./objectBuilder.js"
import { scalarReader } from "./scalarReaders.js"
import * as Wanted from "./Wanted.js"

export const reader = (type: DataType, wanted: Wanted.Wanted): Reader => {
  const read = readerGivingNull(type, wanted)
  const wantsUndefined = wanted.some(AST.isUndefinedKeyword) && !Wanted.takesNull(wanted)
  return wantsUndefined ? mapReader(read, (value) => value ?? undefined) : read
}

const readerGivingNull = (type: DataType, wanted: Wanted.Wanted): Reader => {
  if (DataType.isUnion(type)) return unionReader(type, wanted)
  if (DataType.isDictionary(type)) return withNulls(dictionaryReader(type, wanted))
  if (DataType.isStruct(type)) return withNulls(structReader(type.children, wanted))
  if (DataType.isMap(type)) return withNulls(mapColumnReader(type, wanted))
  if (isAnyList(type)) {
    const element: DataType = type.valueType
    return withNulls(listReader(reader(element, Wanted.elements(wanted))))
  }
  return withNulls(scalarReader(type, wanted))
}

/** Reads the fields that are wanted, and no others. A row is a struct of its columns. */
export const structReader = (
  fields: Fields,
  wanted: Wanted.Wanted,
  decoders?: FieldDecoders["byName"]
): Reader<Record<string, unknown>> => {
  const takesAll = Wanted.structs(wanted).length === 0
  const plans = fields.flatMap(({ name, type }, position) => {
    const ofField = takesAll ? Wanted.anything : Wanted.properties(wanted, name)
    if (ofField.length === 0) return []
    const omitsNull = Wanted.isOptional(wanted, name) && !Wanted.takesNull(ofField)
    return [{ name, position, omitsNull, read: reader(type, ofField) }]
  })
  if (new Set(plans.map(({ name }) => name)).size < plans.length) {
    return () => () => badValue("An object cannot hold two fields of one name")
  }
  const build = objectBuilder(plans.map(({ name }) => name))
  return (data) => {
    const bound = plans.map(({ name, omitsNull, position, read }) => {
      try {
        return {
          name,
          omitsNull,
          decode: decoders?.get(name) ?? identity,
          cell: read(elementAt(data.children, position))
        }
      } catch (error) {
        throw within(name, error)
      }
    })
    return build(bound)
  }
}

const listReader =
  <A>(readElement: Reader<A>): Reader<Array<A>> =>
  (data) => {
    const offsets = offsetsOf(data)
    const [first, last] = [offsets(0), offsets(data.length)]
    const child = elementAt(data.children, 0)
    // A sliced list keeps its whole child, and preparing all of that for each slice would be quadratic.
    const element = readElement(child.slice(first, last - first))
    const limit = Math.min(last, child.length)
    return (index) => {
      const [start, end] = [offsets(index), offsets(index + 1)]
      if (start < first || start > end || end > limit) badValue("The list lies outside the column's buffers")
      const list: Array<A> = []
      for (let position = start; position < end; position++) list.push(element(position - first))
      return list
    }
  }

type MapType = Record<"keyType" | "valueType", DataType>

type Entry = [key: unknown, value: unknown]

const entriesReader = (type: MapType, ofKey: Wanted.Wanted, ofValue: Wanted.Wanted): Reader<Array<Entry>> => {
  const [readKey, readValue] = [reader(type.keyType, ofKey), reader(type.valueType, ofValue)]
  return listReader(({ children }) => {
    const [key, value] = [readKey(elementAt(children, 0)), readValue(elementAt(children, 1))]
    return (index): Entry => [key(index), value(index)]
  })
}

/** A `Map`, unless the schema takes only an array of pairs or a record. */
const mapColumnReader = (type: MapType, wanted: Wanted.Wanted): Reader => {
  const maps = Wanted.declarationsTaking(wanted, new Map())
  if (maps.length === 0 && !Wanted.takesAnything(wanted)) {
    if (wanted.some(AST.isTupleType)) {
      const ofEntry = Wanted.elements(wanted)
      return entriesReader(type, Wanted.elements(ofEntry, 0), Wanted.elements(ofEntry, 1))
    }
    if (wanted.some(AST.isTypeLiteral)) {
      return mapReader(entriesReader(type, [AST.stringKeyword], Wanted.properties(wanted)), toRecord)
    }
  }
  const parameter = (position: number): Wanted.Wanted =>
    Wanted.of(maps.flatMap(({ typeParameters }) => typeParameters.slice(position, position + 1)))
  return mapReader(entriesReader(type, parameter(0), parameter(1)), toMap)
}

const repeatedKey = (key: unknown): never =>
  badValue(`The key ${inspect(key)} occurs twice; read the map as an array of pairs`)

const toMap = (entries: ReadonlyArray<Entry>): Map<unknown, unknown> => {
  const map = new Map<unknown, unknown>()
  for (const [key, value] of entries) map.set(map.has(key) ? repeatedKey(key) : key, value)
  return map
}

const toRecord = (entries: ReadonlyArray<Entry>): Record<string, unknown> => {
  const record: Record<string, unknown> = {}
  for (const [key, value] of entries) {
    if (typeof key === "object") badValue("Only text, numbers and booleans can be the keys of a record")
    const name = String(key)
    setOwn(record, Object.hasOwn(record, name) ? repeatedKey(key) : name, value)
  }
  return record
}

const dictionaryReader = (type: { readonly dictionary: DataType }, wanted: Wanted.Wanted): Reader => {
  const readEntry = reader(type.dictionary, wanted)
  // Many batches and slices share one dictionary.
  const lookups = new WeakMap<Vector, Getter>()
  return (data) => {
    const dictionary: Vector<DataType> = data.dictionary ?? badValue("The column has no dictionary")
    const lookup = lookups.get(dictionary) ?? dictionaryLookup(dictionary.data, readEntry)
    lookups.set(dictionary, lookup)
    const keys: Elements<number | bigint> = data.values
    return (index) => lookup(Number(elementAt(keys, index)))
  }
}

const dictionaryLookup = (chunks: ReadonlyArray<Data>, readEntry: Reader): Getter => {
  const read = entryGetter(chunks, readEntry)
  const known: Array<unknown> = []
  return (key) => {
    const entry = known[key] ?? read(key)
    // Rows must not share anything that can be changed.
    if (typeof entry !== "object") known[key] = entry
    return entry
  }
}

const unionReader = (type: Union, wanted: Wanted.Wanted): Reader => {
  const members: Fields = type.children
  const readers = members.map((member) => reader(member.type, wanted))
  return (data) => {
    const cells = readers.map((read, position) => read(elementAt(data.children, position)))
    const typeIds: Elements<number> = data.typeIds
    const position: Getter<number> = type.mode === UnionMode.Dense ? offsetsOf(data) : (index) => index
    return (index) =>
      elementAt(cells, elementAt(type.typeIdToChildIndex, elementAt(typeIds, index)))(position(index))
  }
}
