/** Checks of the arguments of a call. Those named `check` throw a `Fault`. */
import { isCount } from "@millrace/shared"
import type { ByteRange } from "../FileHandle.js"
import { Fault } from "./errors.js"

export const isOffset = (value: number, length: number): boolean =>
  isCount(value) && value + length <= Number.MAX_SAFE_INTEGER

export const isBytes = (value: Uint8Array): boolean =>
  ArrayBuffer.isView(value) && value.BYTES_PER_ELEMENT === 1

/** Node reads at the descriptor's own cursor for some invalid positions, so none may reach it. */
export const checkOffset = (name: string, value: number, length = 0): void => {
  if (!isOffset(value, length)) {
    throw new Fault("InvalidArgument", `${name} must be an integer from 0 to 2^53 - 1, not ${String(value)}`)
  }
}

/** Gives the furthest end of the ranges. */
export const checkRanges = (ranges: ReadonlyArray<ByteRange>): number => {
  let end = 0
  for (const { length, offset } of ranges) {
    checkOffset("a length", length)
    checkOffset("an offset", offset)
    end = Math.max(end, offset + length)
  }
  return end
}

export const checkBytes = (value: Uint8Array): void => {
  if (!isBytes(value)) throw new Fault("InvalidArgument", "expected a Uint8Array")
}
