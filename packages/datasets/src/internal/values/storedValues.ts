/** Where the values of a column of any layout lie. */
import { type Data, DataType } from "apache-arrow"
import { at, noBytes, viewOf } from "../bytes.js"
import { type Cell, DoesNotFit } from "./buildData.js"
import { maxInlineBytes, viewBytes } from "./typeLayouts.js"

export const valueBytes = (data: Data): Uint8Array => {
  const view: ArrayBufferView | undefined = data.values
  return view === undefined ? noBytes : new Uint8Array(view.buffer, view.byteOffset, view.byteLength)
}

/** Where each list, text or binary value starts; the next one's start is its end. */
export const offsetsOf = (data: Data): ((index: number) => number) => {
  if (DataType.isFixedSizeList(data.type)) return (index) => index * data.stride
  // A column with no values may lack even its one offset.
  if (data.length === 0) return () => 0
  const offsets: ArrayLike<number | bigint> = data.valueOffsets
  return (index) => Number(at(offsets, index))
}

/** The bytes of each value of a view type. */
export const viewsOf = (data: Data): ((index: number) => Uint8Array) => {
  const views = valueBytes(data)
  const words = viewOf(views)
  return (index) => {
    const position = index * viewBytes
    const length = words.getInt32(position, true)
    const isInline = length <= maxInlineBytes
    const buffer = isInline ? views : at(data.variadicBuffers, words.getInt32(position + 8, true))
    const start = isInline ? position + 4 : words.getInt32(position + 12, true)
    if (start + length > buffer.length) throw new DoesNotFit("a value lies outside the column's buffers")
    return buffer.subarray(start, start + length)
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

/** The stored integer of an integer, a time, a decimal or a dictionary key. */
export const integersOf = (data: Data): Cell<bigint> => {
  const values: ArrayLike<number | bigint> = data.values
  const words = data.stride
  if (values.length < data.length * words) throw new DoesNotFit("its buffer is shorter than its length")
  const hasNulls = data.nullCount > 0
  const isDecimal = DataType.isDecimal(data.type)
  return (index) => {
    if (hasNulls && !data.getValid(index)) return null
    let value = 0n
    for (let word = words - 1; word > 0; word--) {
      value = (value + BigInt(values[index * words + word] ?? 0)) << 32n
    }
    value += BigInt(values[index * words] ?? 0)
    return isDecimal ? BigInt.asIntN(32 * words, value) : value
  }
}
