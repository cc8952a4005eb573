import { sumOf } from "./arrays.js"

export const noBytes: Uint8Array = new Uint8Array(0)

export const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength)

/** One character a byte: for magic numbers and cache keys. */
export const latin1 = (bytes: Uint8Array): string =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString("latin1")

/** Rounds a size up, so that what follows it is aligned for an array of any type. */
export const padded = (size: number): number => Math.ceil(size / 8) * 8

/** Copies the parts, one after another, to the start of `memory`. */
export const concat = (
  parts: ReadonlyArray<Uint8Array>,
  memory: Uint8Array = new Uint8Array(sumOf(parts, (part) => part.length))
): Uint8Array => {
  let end = 0
  for (const part of parts) {
    memory.set(part, end)
    end += part.length
  }
  return memory.subarray(0, end)
}
