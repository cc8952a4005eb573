import { stableHash } from "./stableHash.js"

/** How far a stream has come in one location. */
export interface Position {
  readonly version: string
  /** The rows given, or skipped by starting from now. */
  readonly rows: number
  /** Whether the location was known to have more than that. */
  readonly unread: boolean
  /** The backend's own name for this point. Where there is one, `rows` only numbers the rows that follow. */
  readonly mark?: string | undefined
  /** Set for a sealed location that starting from now passed over. */
  readonly skipped?: true | undefined
  /** How many rows had been given when the location went away, if it is being given again. */
  readonly repeats?: number | undefined
  /** Set once the location has gone, in case it comes back. Later removals have higher numbers. */
  readonly gone?: number | undefined
}

/** A new position for an id, or none. */
export type Change = readonly [id: string, position: Position | undefined]

type Leaf = ReadonlyMap<string, Position>
type Branch = ReadonlyArray<Leaf>

/**
 * An immutable map from location id to position. Versions share all but the changed leaves, and a
 * fixed shape lets `changes` skip what they share, which Effect's HashMap has no way to do.
 */
export type Positions = ReadonlyArray<Branch>

const width = 64
const emptyLeaf: Leaf = new Map()
const emptyBranch: Branch = Array.from({ length: width }, () => emptyLeaf)

export const empty: Positions = Array.from({ length: width }, () => emptyBranch)

const slots = (id: string): readonly [number, number] => {
  // The high bits, because all ids of one shard may agree in the low ones.
  const hash = stableHash(id)
  return [hash >>> 26, (hash >>> 20) % width]
}

export const get = (positions: Positions, id: string): Position | undefined => {
  const [outer, inner] = slots(id)
  return positions[outer]?.[inner]?.get(id)
}

/** 1 if the change adds an id, -1 if it drops one, and else 0. */
export const sizeChange = (positions: Positions, [id, position]: Change): number =>
  Number(position !== undefined) - Number(get(positions, id) !== undefined)

/** Applies the changes in turn, and copies each leaf that they touch once. */
export const update = (positions: Positions, changes: Iterable<Change>): Positions => {
  const branches = new Map<number, Array<Leaf>>()
  const leaves = new Map<number, Map<string, Position>>()
  const result = [...positions]
  for (const [id, position] of changes) {
    const [outer, inner] = slots(id)
    let leaf = leaves.get(outer * width + inner)
    if (!leaf) {
      const branch = branches.get(outer) ?? [...(positions[outer] ?? emptyBranch)]
      branches.set(outer, (result[outer] = branch))
      leaves.set(outer * width + inner, (branch[inner] = leaf = new Map(branch[inner])))
    }
    if (position) leaf.set(id, position)
    else leaf.delete(id)
  }
  return result
}

const members = ["version", "rows", "unread", "mark", "skipped", "repeats", "gone"] as const

export const isSame = (a: Position, b: Position | undefined): boolean =>
  a === b || members.every((name) => a[name] === b?.[name])

/** What turns `before` into `after`. The cost follows the number of changes if one was derived from the other. */
export function* changes(before: Positions, after: Positions): Generator<Change> {
  for (const [outer, branch] of after.entries()) {
    if (branch === before[outer]) continue
    for (const [inner, leaf] of branch.entries()) {
      const old = before[outer]?.[inner] ?? emptyLeaf
      if (leaf === old) continue
      for (const [id, position] of leaf) if (!isSame(position, old.get(id))) yield [id, position]
      for (const id of old.keys()) if (!leaf.has(id)) yield [id, undefined]
    }
  }
}

export const entries = (positions: Positions): Array<[id: string, position: Position]> =>
  positions.flatMap((branch) => branch.flatMap((leaf) => Array.from(leaf)))
