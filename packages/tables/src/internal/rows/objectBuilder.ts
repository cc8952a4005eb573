/** Builds one object from several columns, which is the innermost loop of reading rows. */
import { type Getter, ValueError } from "@millrace/arrow"
import { LruCache } from "@millrace/shared"
import * as Either from "effect/Either"

export interface BoundField {
  readonly name: string
  readonly omitsNull: boolean
  readonly cell: Getter
  readonly decode: (value: unknown) => unknown
}

export type ObjectBuilder = (fields: ReadonlyArray<BoundField>) => Getter<Record<string, unknown>>

/** Assigning to `__proto__` would set the prototype instead. */
export const setOwn = (target: Record<string, unknown>, key: string, value: unknown): void => {
  if (key !== "__proto__") target[key] = value
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true })
}

/** Anything else that a reader throws comes from buffers that do not match their type. */
export const within = (name: string, error: unknown): ValueError => {
  const failure =
    error instanceof ValueError
      ? error
      : new ValueError("The column's buffers are malformed", { cause: error })
  failure.path.unshift(name)
  return failure
}

const looping: ObjectBuilder = (fields) => (index) => {
  const object: Record<string, unknown> = {}
  for (const { cell, decode, name, omitsNull } of fields) {
    try {
      const value = cell(index)
      if (!omitsNull || (value !== null && value !== undefined)) setOwn(object, name, decode(value))
    } catch (error) {
      throw within(name, error)
    }
  }
  return object
}

/**
 * `looping`, unrolled. V8 then sees one name and one reader at each place, and builds an object several times as
 * fast. The source has only numbers in it; names stay data. `serial` keeps V8 from sharing it with other shapes.
 */
const unrolledSource = (count: number, serial: number): string => {
  const each = (line: (n: number) => string): string =>
    Array.from({ length: count }, (_, n) => line(n)).join("\n")
  return `return function builder${serial}(fields) {
    ${each((n) => `const { name: name${n}, omitsNull: omits${n}, cell: cell${n}, decode: decode${n} } = fields[${n}]`)}
    return (index) => {
      const object = {}
      let name, value
      try {
        ${each(
          (n) => `name = name${n}
          value = cell${n}(index)
          if (!omits${n} || (value !== null && value !== undefined)) object[name${n}] = decode${n}(value)`
        )}
      } catch (error) {
        throw within(name, error)
      }
      return object
    }
  }`
}

/** V8 keeps an object with many more properties as a dictionary, and leaves a long function unoptimised. */
const maxUnrolledFields = 64
const maxShapes = 256

const builders = new LruCache<string, ObjectBuilder>(maxShapes)
let serial = 0

const compile = (count: number): Either.Either<ObjectBuilder, unknown> =>
  Either.try(() => {
    // The compiler cannot see what the source gives.
    const make = new Function("within", unrolledSource(count, serial++)) as (
      _: typeof within
    ) => ObjectBuilder
    return make(within)
  })

/** The loop also serves where Node is told to generate no code from strings. */
export const objectBuilder = (names: ReadonlyArray<string>): ObjectBuilder => {
  if (names.length > maxUnrolledFields || names.includes("__proto__")) return looping
  const shape = JSON.stringify(names)
  const builder = builders.get(shape) ?? Either.getOrElse(compile(names.length), () => looping)
  builders.set(shape, builder, 1)
  return builder
}
