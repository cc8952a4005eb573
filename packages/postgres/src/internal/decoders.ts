/** From cells to Arrow columns. PostgreSQL's numbers are big-endian, and Arrow's are little-endian. */
import { type Binary, Bool, Data, type DataType, type Decimal, makeData, type Utf8 } from "apache-arrow"
import type { Cells } from "./cells.js"

/** Throws `Unrepresentable` for a value that the Arrow type cannot hold. */
export type Decoder = (cells: Cells) => Data

export class Unrepresentable extends Error {
  /** Its place among the cells. */
  index = 0
}

type Visit = (index: number, start: number, length: number) => void

/** Visits the cells that are not null, and gives the part of an Arrow column that says which those are. */
const visitValues = (
  { starts, lengths }: Cells,
  visit: Visit
): { length: number; nullCount: number; nullBitmap: Uint8Array } => {
  const nullBitmap = makeBitmap(starts.length)
  let nullCount = 0
  let index = 0
  try {
    for (; index < starts.length; index++) {
      const length = lengths[index] ?? -1
      if (length < 0) {
        nullCount++
      } else {
        setBit(nullBitmap, index)
        visit(index, starts[index] ?? 0, length)
      }
    }
  } catch (error) {
    if (error instanceof Unrepresentable) error.index = index
    throw error
  }
  return { length: starts.length, nullCount, nullBitmap }
}

const makeBitmap = (bits: number): Uint8Array => new Uint8Array(Math.ceil(bits / 64) * 8)

const setBit = (bitmap: Uint8Array, index: number): void => {
  bitmap[index >> 3] = (bitmap[index >> 3] ?? 0) | (1 << (index & 7))
}

type Write = (target: Buffer, at: number, source: Buffer, start: number, length: number) => void

const fixedWidth =
  (type: DataType, width: number, write: Write): Decoder =>
  (cells) => {
    const memory = new ArrayBuffer(cells.starts.length * width)
    const target = Buffer.from(memory)
    const { length, nullCount, nullBitmap } = visitValues(cells, (index, start, size) =>
      write(target, index * width, cells.bytes, start, size)
    )
    // apache-arrow types `ArrayType` as any; it is the typed array that holds the type's values.
    const values = new (type.ArrayType as new (memory: ArrayBuffer) => Uint8Array)(memory)
    return new Data(type, 0, length, nullCount, [undefined, values, nullBitmap, undefined])
  }

/** Integers and floats, bit for bit. */
export const numbers = (type: DataType, width: number): Decoder =>
  fixedWidth(type, width, (target, at, source, start) => {
    for (let byte = 0; byte < width; byte++) target[at + byte] = source[start + width - 1 - byte] ?? 0
  })

export const booleans: Decoder = (cells) => {
  const data = makeBitmap(cells.starts.length)
  const validity = visitValues(cells, (index, start) => {
    if (cells.bytes[start] !== 0) setBit(data, index)
  })
  return makeData({ type: new Bool(), data, ...validity })
}

/** Below this, a loop is quicker than a call of `copy`. */
const shortValue = 48

export const byteStrings =
  (type: Utf8 | Binary): Decoder =>
  (cells) => {
    const { bytes, lengths } = cells
    const valueOffsets = new Int32Array(lengths.length + 1)
    let total = 0
    lengths.forEach((length, index) => (valueOffsets[index + 1] = total += Math.max(length, 0)))
    const data = new Uint8Array(total)
    const { length, nullCount, nullBitmap } = visitValues(cells, (index, start, size) => {
      const at = valueOffsets[index] ?? 0
      if (size > shortValue) bytes.copy(data, at, start, start + size)
      else for (let byte = 0; byte < size; byte++) data[at + byte] = bytes[start + byte] ?? 0
    })
    return new Data(type, 0, length, nullCount, [valueOffsets, data, nullBitmap])
  }

// PostgreSQL counts from the year 2000, and keeps the extremes of its integers for the infinities.
const epochDays = 10_957
const epochMicros = BigInt(epochDays) * 86_400_000_000n

export const daysSince1970 = (source: Buffer, start = 0): number => {
  const days = source.readInt32BE(start)
  if (days === 2 ** 31 - 1 || days === -(2 ** 31)) {
    throw new Unrepresentable("an Arrow date cannot be infinite")
  }
  return days + epochDays
}

export const microsSince1970 = (source: Buffer, start = 0): bigint => {
  const micros = source.readBigInt64BE(start)
  if (micros === -(2n ** 63n) || micros >= 2n ** 63n - epochMicros) {
    throw new Unrepresentable("an Arrow timestamp cannot be infinite, or after the year 294247")
  }
  return micros + epochMicros
}

export const dates = (type: DataType): Decoder =>
  fixedWidth(type, 4, (target, at, source, start) => target.writeInt32LE(daysSince1970(source, start), at))

export const timestamps = (type: DataType): Decoder =>
  fixedWidth(type, 8, (target, at, source, start) =>
    target.writeBigInt64LE(microsSince1970(source, start), at)
  )

/** From text, in which PostgreSQL writes every digit of the column's scale. */
export const decimals = (type: Decimal): Decoder => {
  const { bitWidth, precision, scale } = type
  const fraction = scale === 0 ? "" : `\\.\\d{${scale}}`
  const form = new RegExp(`^-?(0|\\d{0,${precision - scale}})${fraction}$`)
  return fixedWidth(type, bitWidth / 8, (target, at, source, start, length) => {
    const text = source.toString("latin1", start, start + length)
    if (!form.test(text)) throw new Unrepresentable(`${text} does not fit Decimal(${precision}, ${scale})`)
    let rest = BigInt(text.replace(".", ""))
    for (let byte = 0; byte < bitWidth / 8; byte += 8, rest >>= 64n) {
      target.writeBigUInt64LE(BigInt.asUintN(64, rest), at + byte)
    }
  })
}
