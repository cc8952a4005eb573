/** The parts that statements share. */
import type { Cell } from "./cells.js"
import { type Column, listOf } from "./relation.js"

/** The values of a row in the columns that order the table. */
export type Key = ReadonlyArray<Cell>

/** The keys greater than `after` and no greater than `upTo`. */
export interface KeyRange {
  readonly after?: Key | undefined
  readonly upTo: Key
}

/** Collects the values of one statement, and gives the SQL that refers to them. */
export class Parameters {
  readonly values: Array<unknown> = []

  bind(value: unknown): string {
    return `$${this.values.push(value)}`
  }

  compare(columns: ReadonlyArray<Column>, operator: "=" | ">" | "<=", cells: ReadonlyArray<Cell>): string {
    // The driver sends a Buffer in binary format.
    const bound = columns.map(
      ({ type }, place) => `${this.bind(cells[place])}::${type.wire.name}::${type.name}`
    )
    return `(${listOf(columns)}) ${operator} (${bound.join(", ")})`
  }

  within(key: ReadonlyArray<Column>, { after, upTo }: KeyRange): string {
    const upper = this.compare(key, "<=", upTo)
    return after ? `${this.compare(key, ">", after)} AND ${upper}` : upper
  }
}

/** Columns under names of our own, which cannot clash with the user's. */
export interface Aliased {
  /** For the inner select list. */
  readonly definitions: ReadonlyArray<string>
  readonly names: ReadonlyArray<string>
  /** For the outer select list: each as an array of the type in which it travels. */
  readonly arrays: ReadonlyArray<string>
}

export const alias = (prefix: string, columns: ReadonlyArray<Column>): Aliased => ({
  definitions: columns.map(({ sql }, place) => `${sql} AS ${prefix}${place}`),
  names: columns.map((_, place) => `${prefix}${place}`),
  // A needless cast would hide that a column's type was altered.
  arrays: columns.map(
    ({ type: { name, wire } }, place) =>
      `array_agg(${prefix}${place}${wire.name === name ? "" : `::${wire.name}`})`
  )
})

/** Qualified, since a bare name in ORDER BY would mean an alias first. The table must go by `t`. */
export const orderBy = (columns: ReadonlyArray<Column>, direction: "ASC" | "DESC" = "ASC"): string =>
  `ORDER BY ${columns.map(({ sql }) => `t.${sql} ${direction}`).join(", ")}`
