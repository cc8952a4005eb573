import { Data, DataType, Precision, util } from "apache-arrow"
import * as BigDecimal from "effect/BigDecimal"
import * as Either from "effect/Either"
import { Buffer } from "node:buffer"
import type { PartitionValue } from "../../PartitionValue.js"
import { fromUnknown } from "./partitionValues.js"
import { isTemporal, nanosPerMilli, nanosPerTick } from "./time.js"

/**
 * A column that repeats one value `length` times, for a type that a partition column can have.
 * Throws a `RangeError` for a value that `PartitionValue.fromUnknown` refuses.
 */
export const constant = (type: DataType, value: PartitionValue, length: number): Data => {
  const checked = Either.getOrThrowWith(fromUnknown(type, value), (why) => new RangeError(why))
  const bitmapBytes = Math.ceil(length / 64) * 8
  const validity = checked === null ? new Uint8Array(bitmapBytes) : new Uint8Array(0)
  const make = (values: ArrayBufferView, offsets?: ArrayBufferView): Data =>
    new Data(type, 0, length, checked === null ? length : 0, [offsets, values, validity])

  if (DataType.isBool(type)) return make(new Uint8Array(bitmapBytes).fill(checked === true ? 0xff : 0))
  if (DataType.isUtf8(type) || DataType.isLargeUtf8(type)) {
    const text = Buffer.from(typeof checked === "string" ? checked : "")
    return make(new Uint8Array(repeat(text, length)), evenOffsets(type, text.length, length))
  }
  const ArrayType: NumericArrayType = type.ArrayType
  if (checked === null) return make(new ArrayType(length * stride(type)))
  return make(new ArrayType(repeat(encode(type, checked), length)))
}

interface NumericArrayType {
  readonly BYTES_PER_ELEMENT: number
  new (source: number | ArrayBufferLike): ArrayBufferView
}

/** How many elements of its array one value takes. */
const stride = (type: DataType): number => (DataType.isDecimal(type) ? type.bitWidth / 32 : 1)

const repeat = (bytes: Uint8Array, times: number): ArrayBufferLike =>
  Buffer.alloc(bytes.length * times, bytes).buffer

const evenOffsets = (type: DataType, width: number, length: number): Int32Array | BigInt64Array => {
  if (DataType.isLargeUtf8(type)) {
    return new BigInt64Array(length + 1).map((_, index) => BigInt(index * width))
  }
  if (width * length >= 2 ** 31) throw new RangeError(`${length} texts of ${width} bytes do not fit Utf8`)
  const offsets = new Int32Array(length + 1)
  for (let index = 1; index <= length; index++) offsets[index] = index * width
  return offsets
}

/** The little-endian bytes of one value of a fixed-width type. */
const encode = (type: DataType, value: NonNullable<PartitionValue>): Uint8Array => {
  if (DataType.isFloat(type)) return new Uint8Array(floatArray(type.precision, Number(value)).buffer)
  const integer = toInteger(value) / (isTemporal(type) ? nanosPerTick(type) : 1n)
  const ArrayType: NumericArrayType = type.ArrayType
  return new Uint8Array(ArrayType.BYTES_PER_ELEMENT * stride(type)).map((_, index) =>
    Number(BigInt.asUintN(8, integer >> BigInt(8 * index)))
  )
}

const floatArray = (precision: Precision, value: number): ArrayBufferView => {
  if (precision === Precision.HALF) return Uint16Array.of(util.float64ToUint16(value))
  return precision === Precision.SINGLE ? Float32Array.of(value) : Float64Array.of(value)
}

const toInteger = (value: NonNullable<PartitionValue>): bigint => {
  if (value instanceof Date) return BigInt(value.getTime()) * nanosPerMilli
  return BigDecimal.isBigDecimal(value) ? value.value : BigInt(value)
}
