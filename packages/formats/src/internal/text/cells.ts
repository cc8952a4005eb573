/** Values as places in the bytes of their records, so that most never become strings. */
import { badValue } from "@millrace/arrow"
import * as Either from "effect/Either"
import type { FormatError } from "../FormatError.js"

/** Records in UTF-8. `bounds` has the start and then the end of each. */
export interface Records {
  readonly bytes: Buffer
  readonly bounds: ReadonlyArray<number>
}

/** The index of the last record that starts at or before `offset`. */
export const recordAt = ({ bounds }: Records, offset: number): number => {
  let [low, high] = [0, bounds.length / 2 - 1]
  while (low < high) {
    const middle = Math.ceil((low + high) / 2)
    if ((bounds[2 * middle] ?? 0) <= offset) low = middle
    else high = middle - 1
  }
  return low
}

export const without = ({ bytes, bounds }: Records, indices: Pick<ReadonlySet<number>, "has">): Records => ({
  bytes,
  bounds: bounds.filter((_, index) => !indices.has(index >> 1))
})

/** What is wrong with a record, at an offset in its bytes. */
export interface Refusal {
  readonly offset: number
  readonly reason: FormatError["reason"]
  readonly description: string
  readonly column?: string | undefined
}

/** Parsers go on after each, so that skipping is cheap. `push` may throw to stop them. */
export interface Refusals {
  readonly push: (refusal: Refusal) => void
}

/** A CSV cell is `text`, or `doubled` if its quotes are. The others are JSON's. Strings lie within their quotes. */
export const Kind = {
  null: 0,
  text: 1,
  doubled: 2,
  string: 3,
  escaped: 4,
  number: 5,
  boolean: 6,
  object: 7,
  array: 8
} as const

/** The values of one column. Those that were never set are null. */
export class Cells {
  readonly kinds: Uint8Array
  readonly starts: Int32Array
  readonly ends: Int32Array

  /** `length` may be lowered, where only a bound on it was known. */
  constructor(public length: number) {
    // One allocation, since each costs more than filling a small column.
    const memory = new ArrayBuffer(9 * length)
    this.starts = new Int32Array(memory, 0, length)
    this.ends = new Int32Array(memory, 4 * length, length)
    this.kinds = new Uint8Array(memory, 8 * length, length)
  }

  set(index: number, { kind, start, end }: Cell): void {
    this.kinds[index] = kind
    this.starts[index] = start
    this.ends[index] = end
  }

  at(index: number): Cell {
    return { kind: this.kinds[index] ?? 0, start: this.starts[index] ?? 0, end: this.ends[index] ?? 0 }
  }
}

export interface Cell {
  readonly kind: number
  readonly start: number
  readonly end: number
}

export const isCsv = (kind: number): boolean => kind === Kind.text || kind === Kind.doubled

export const isString = (kind: number): boolean => kind === Kind.string || kind === Kind.escaped

/** Without quotes and escapes; for any other JSON value, its source. Throws `ValueError`. */
export const textOf = (bytes: Buffer, { kind, start, end }: Cell): string => {
  const text = bytes.toString("utf8", start, end)
  if (kind === Kind.doubled) return text.replaceAll('""', '"')
  if (kind !== Kind.escaped) return text
  const unescaped = Either.getOrElse(
    Either.try(() => String(JSON.parse(`"${text}"`))),
    () => badValue("the string has a malformed escape")
  )
  const [half] = /\p{Surrogate}/u.exec(unescaped) ?? []
  if (half === undefined) return unescaped
  return badValue(
    `the string has ${JSON.stringify(half)}, half of a surrogate pair, which UTF-8 cannot hold; it may have been cut within a character`
  )
}

/** A user's text, short and inert enough for a message. */
export const excerpt = (text: string): string =>
  JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text).replace(
    /\p{Cc}/gu,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`
  )
