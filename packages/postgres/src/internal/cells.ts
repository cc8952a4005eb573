/**
 * Values travel a column at a time, as arrays in PostgreSQL's binary format. That is exact, and no session
 * setting (DateStyle, TimeZone, extra_float_digits, bytea_output) has a say in it.
 */

/** The elements of one array. */
export interface Cells {
  readonly bytes: Buffer
  /** The OID of their type; zero if there are none. */
  readonly oid: number
  readonly starts: Int32Array
  /** -1 for a null. */
  readonly lengths: Int32Array
}

/** One value in binary format, in which it can also be bound as a parameter. */
export type Cell = Buffer | null

/** SQL that gives an array as the text that `parseCells` takes. */
export const send = (array: string): string => `encode(array_send(${array}), 'base64')`

// Five 32-bit words: dimensions, flags, element type, length, lower bound. An empty array has the first three.
const headerBytes = 20

export const parseCells = (sent: string | null | undefined): Cells => {
  const bytes = Buffer.from(sent ?? "", "base64")
  const count = bytes.length < headerBytes ? 0 : bytes.readInt32BE(12)
  const starts = new Int32Array(count)
  const lengths = new Int32Array(count)
  for (let index = 0, at = headerBytes; index < count; index++) {
    const length = bytes.readInt32BE(at)
    starts[index] = at + 4
    lengths[index] = length
    at += 4 + Math.max(length, 0)
  }
  return { bytes, oid: count === 0 ? 0 : bytes.readUInt32BE(8), starts, lengths }
}

/** A copy, so that keeping it does not keep the whole array. */
export const cellAt = ({ bytes, starts, lengths }: Cells, index: number): Cell => {
  const start = starts[index] ?? 0
  const length = lengths[index] ?? -1
  if (length < 0) return null
  const cell = Buffer.alloc(length)
  bytes.copy(cell, 0, start, start + length)
  return cell
}

export const sameCells = (a: ReadonlyArray<Cell>, b: ReadonlyArray<Cell>): boolean =>
  a.length === b.length &&
  a.every((cell, index) => {
    const other = b[index]
    return cell && other ? cell.equals(other) : cell === other
  })
