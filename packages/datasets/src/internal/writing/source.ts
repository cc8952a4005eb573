/** Where the values of a column of any layout lie, and how large they are. */
import { type Data, DataType } from "apache-arrow"
import { at, noBytes, sumOf } from "../formats/bytes.js"
import { bytesPerValue } from "../formats/schemas.js"
import { DoesNotFit } from "../values/buildData.js"
import * as Family from "../values/typeFamilies.js"

/** Indices into a column. `nullRow` stands for a null. */
export type Rows = Int32Array

export const nullRow = -1

export const valueBytes = (data: Data): Uint8Array => {
  const view: ArrayBufferView | undefined = data.values
  return view === undefined ? noBytes : new Uint8Array(view.buffer, view.byteOffset, view.byteLength)
}

export const isView = (type: DataType): boolean => DataType.isUtf8View(type) || DataType.isBinaryView(type)

export const hasVariableSize = (type: DataType): boolean =>
  Family.isText(type) || (Family.isBinary(type) && !DataType.isFixedSizeBinary(type))

export const hasElements = (type: DataType): boolean => Family.isAnyList(type) || DataType.isMap(type)

/** Where each list, text or binary value starts; the next one's start is its end. */
export const offsetsOf = (data: Data): ((index: number) => number) => {
  if (DataType.isFixedSizeList(data.type)) return (index) => index * data.stride
  const offsets: ArrayLike<number | bigint> = data.valueOffsets
  return (index) => Number(at(offsets, index))
}

/** A view is a length, then either up to 12 bytes or a prefix, a buffer number and an offset. */
export const viewsOf = (data: Data): ((index: number) => Uint8Array) => {
  const bytes = valueBytes(data)
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  return (index) => {
    const word = (position: number): number => words.getInt32(16 * index + 4 * position, true)
    const [buffer, start] =
      word(0) <= 12 ? [bytes, 16 * index + 4] : [at(data.variadicBuffers, word(2)), word(3)]
    if (start + word(0) > buffer.length) throw new DoesNotFit("a value lies outside the column's buffers")
    return buffer.subarray(start, start + word(0))
  }
}

/** The entry that a row of a dictionary-encoded column stands for. A dictionary may come in several chunks. */
export const entriesOf = (data: Data): ((index: number) => readonly [chunk: Data, row: number]) => {
  const keys: ArrayLike<number | bigint> = data.values
  const chunks: ReadonlyArray<Data> = data.dictionary?.data ?? []
  return (index) => {
    let row = Number(at(keys, index))
    for (const chunk of chunks) {
      if (row >= 0 && row < chunk.length) return [chunk, row]
      row -= chunk.length
    }
    throw new DoesNotFit(`its dictionary has no entry ${at(keys, index)}`)
  }
}

/** About how many bytes a row takes once it is copied. */
export type Weigh = (index: number) => number

const isFixed = (type: DataType): boolean =>
  !(hasVariableSize(type) || hasElements(type) || DataType.isStruct(type) || DataType.isDictionary(type))

export const weighRows = (columns: ReadonlyArray<Data<DataType>>): Weigh => {
  const fixed = sumOf(columns, ({ type }) => (isFixed(type) ? bytesPerValue(type) : 4))
  const variable = columns.filter(({ type }) => !isFixed(type)).map(weighVariable)
  return (index) => {
    let bytes = fixed
    for (const weigh of variable) bytes += weigh(index)
    return bytes
  }
}

const weighVariable = (data: Data<DataType>): Weigh => {
  if (DataType.isStruct(data.type)) return weighRows(data.children)
  const orNull = (weigh: Weigh): Weigh =>
    data.nullCount > 0 ? (index) => (data.getValid(index) ? weigh(index) : 0) : weigh
  if (DataType.isDictionary(data.type)) {
    const entryAt = entriesOf(data)
    const chunks = new Map(data.dictionary?.data.map((chunk: Data) => [chunk, weighRows([chunk])]))
    return orNull((index) => {
      const [chunk, row] = entryAt(index)
      return chunks.get(chunk)?.(row) ?? 0
    })
  }
  if (isView(data.type)) {
    const viewAt = viewsOf(data)
    return orNull((index) => viewAt(index).length)
  }
  const offsetAt = offsetsOf(data)
  if (!hasElements(data.type)) return orNull((index) => offsetAt(index + 1) - offsetAt(index))
  const weighElement = weighRows(data.children)
  return orNull((index) => {
    let bytes = 0
    for (let row = offsetAt(index), end = offsetAt(index + 1); row < end; row++) bytes += weighElement(row)
    return bytes
  })
}
