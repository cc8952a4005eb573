/** Lossless conversions between types without children. */
import { Binary, BinaryView, Data, DataType, type Dictionary, LargeBinary, Vector } from "apache-arrow"
import { latin1 } from "../bytes.js"
import * as Build from "./buildData.js"
import { type Cell, DoesNotFit } from "./buildData.js"
import { entriesOf, integersOf } from "./storedValues.js"
import * as Family from "./typeFamilies.js"

/** Throws `DoesNotFit`. */
export type Convert = (data: Data) => Data

/** The source may be dictionary-encoded. Undefined if some value of `from` could not be kept. */
export const scalarConverter = (source: DataType, to: DataType): Convert | undefined => {
  const from = Family.withoutDictionary(source)
  const via =
    <A>(read: (data: Data) => Cell<A>, build: (length: number, cell: Cell<A>) => Data): Convert =>
    (data) =>
      build(data.length, throughDictionary(data, read))
  const scaled = (multiplier: bigint, divisor: bigint): Convert =>
    via(integersOf, (length, cell) =>
      Build.buildIntegers(to, length, (index) => {
        const value = cell(index)
        if (value === null || multiplier === divisor) return value
        if ((value * multiplier) % divisor !== 0n) {
          throw new DoesNotFit("a value has digits finer than its unit")
        }
        return (value * multiplier) / divisor
      })
    )

  if (DataType.isBool(from) && DataType.isBool(to)) {
    return via(gettersOf<boolean>, (length, cell) => Build.buildBooleans(to, length, cell))
  }
  if (DataType.isFloat(to)) {
    const fits = DataType.isInt(from)
      ? Family.holdsInteger(to, from)
      : DataType.isFloat(from) && from.precision <= to.precision
    return fits ? via(gettersOf<number>, (length, cell) => Build.buildFloats(to, length, cell)) : undefined
  }
  if (DataType.isInt(to)) {
    return DataType.isInt(from) && Family.holdsInteger(to, from) ? scaled(1n, 1n) : undefined
  }
  if (DataType.isDecimal(to) && Family.isExactNumber(from)) {
    const added = to.scale - Family.scaleOf(from)
    return added >= 0 && Family.wholeDigits(to) >= Family.wholeDigits(from)
      ? scaled(10n ** BigInt(added), 1n)
      : undefined
  }
  if (Family.isTemporal(from) && Family.isTemporal(to) && Family.meanTheSameTime(from, to)) {
    return scaled(Family.nanosPerTick(from), Family.nanosPerTick(to))
  }
  if (DataType.isFixedSizeBinary(to)) {
    const fits = DataType.isFixedSizeBinary(from) && from.byteWidth === to.byteWidth
    return fits ? via(bytesOf, (length, cell) => Build.buildFixedBytes(to, length, cell)) : undefined
  }
  if ((Family.isText(from) && Family.isText(to)) || (Family.isBinary(from) && Family.isBinary(to))) {
    return via(bytesOf, (length, cell) => Build.buildBytes(to, length, cell))
  }
  return undefined
}

/** Dictionary-encodes a column that already has the type of the dictionary's entries. */
export const dictionaryEncoder = (to: Dictionary): Convert | undefined => {
  const type: DataType = to.dictionary
  if (!Family.isText(type) && !Family.isBinary(type)) return undefined
  return (data) => {
    const cell = bytesOf(data)
    const keys = new Map<string, bigint>()
    const entries: Array<Uint8Array> = []
    const indices = Build.buildIntegers(to.indices, data.length, (index) => {
      const bytes = cell(index)
      if (bytes === null) return null
      const identity = latin1(bytes)
      const key = keys.get(identity) ?? BigInt(entries.push(bytes) - 1)
      keys.set(identity, key)
      return key
    })
    const entry: Cell<Uint8Array> = (index) => entries[index] ?? null
    const dictionary = DataType.isFixedSizeBinary(type)
      ? Build.buildFixedBytes(type, entries.length, entry)
      : Build.buildBytes(type, entries.length, entry)
    return withDictionary(to, indices, new Vector([dictionary]))
  }
}

/** Gives a dictionary-encoded column the index type of `to`, and other entries. */
export const reindex = (to: Dictionary, data: Data, dictionary: Vector): Data =>
  withDictionary(to, Build.buildIntegers(to.indices, data.length, integersOf(data)), dictionary)

const withDictionary = (type: Dictionary, indices: Data, dictionary: Vector): Data =>
  new Data(type, 0, indices.length, indices.nullCount, indices.buffers, [], dictionary)

const throughDictionary = <A>(data: Data, read: (data: Data) => Cell<A>): Cell<A> => {
  if (data.dictionary === undefined) return read(data)
  const entryAt = entriesOf(data)
  const chunks: ReadonlyArray<Data> = data.dictionary.data
  const cells = new Map(chunks.map((chunk) => [chunk, throughDictionary(chunk, read)]))
  return (index) => {
    if (!data.getValid(index)) return null
    const [chunk, row] = entryAt(index)
    return cells.get(chunk)?.(row) ?? null
  }
}

/** apache-arrow's getters, which are exact for booleans, floats, small integers and bytes. */
const gettersOf = <A>(data: Data): Cell<A> => {
  const vector: { get: Cell<A> } = new Vector([data])
  return (index) => vector.get(index)
}

/** Text is read as binary, so that its bytes are copied without being decoded. */
const bytesOf = (data: Data): Cell<Uint8Array> => {
  if (DataType.isUtf8(data.type)) return gettersOf(data.clone(new Binary()))
  if (DataType.isLargeUtf8(data.type)) return gettersOf(data.clone(new LargeBinary()))
  return gettersOf(DataType.isUtf8View(data.type) ? data.clone(new BinaryView()) : data)
}
