/** What is known of a table's rows, as pure data: for each partition, a sparse map from row offset to key. */
import type { Partition } from "../PostgresTable.js"
import { type Cell, sameCells } from "./cells.js"
import type { Key, KeyRange } from "./sql.js"

/** The key of one row, with the count and rough size of its partition's rows up to and including it. */
export interface Anchor {
  readonly rows: number
  readonly bytes: number
  readonly key: Key
}

/** The rows of one partition within a range of keys. The last anchor is the last row. */
export interface Tally extends Partition {
  /** The partition values, to bind. */
  readonly cells: ReadonlyArray<Cell>
  /** Identifies the first row. */
  readonly origin: string
  readonly anchors: ReadonlyArray<Anchor>
}

/** All the rows of one partition. */
export interface Account extends Tally {
  /** At first the origin, on which every process agrees until the table is emptied or loses its oldest rows. */
  readonly version: string
}

/** The accounts by id. */
export type Ledger = ReadonlyMap<string, Account>

/** The rows between two anchors. */
export interface Page extends KeyRange {
  readonly offset: number
  readonly rows: number
  readonly bytes: number
}

/** About how much one statement reads. */
export const pageBytes = 2 * 2 ** 20

/** Each poll adds an anchor. The newest stay, so that a follower reads only what is new to it. */
const recentAnchors = 32

export const sizeOf = ({ anchors }: Tally): number => anchors.at(-1)?.rows ?? 0

/** Drops the anchors that no page needs, starting from one at `bytes`. It keeps the last. */
const thin = (anchors: ReadonlyArray<Anchor>, bytes: number): Array<Anchor> => {
  let start = bytes
  return anchors.filter((anchor, index) => {
    const next = anchors[index + 1]
    if (next && next.bytes - start <= pageBytes) return false
    start = anchor.bytes
    return true
  })
}

const extend = (account: Account, tally: Tally): Account => {
  const { anchors } = account
  const { rows = 0, bytes = 0 } = anchors.at(-1) ?? {}
  const added = tally.anchors.map((it) => ({ key: it.key, rows: rows + it.rows, bytes: bytes + it.bytes }))
  const old = thin(anchors.slice(0, -recentAnchors), 0)
  return { ...account, anchors: old.concat(anchors.slice(-recentAnchors), added) }
}

/** Adds the rows that follow those in the ledger. */
export const append = (ledger: Ledger, tallies: ReadonlyArray<Tally>): Ledger => {
  const next = new Map(ledger)
  for (const tally of tallies) {
    const account = ledger.get(tally.id)
    next.set(tally.id, account ? extend(account, tally) : { ...tally, version: tally.origin })
  }
  return next
}

/**
 * Sets the ledger right by a new count of the same keys. A partition whose rows differ, or that a read found
 * `damaged`, gets another version; if it still starts with the same row, that takes the unique `stamp`.
 */
export const reconcile = (
  ledger: Ledger,
  tallies: ReadonlyArray<Tally>,
  damaged: ReadonlySet<string>,
  stamp: string
): Ledger => {
  const settle = (tally: Tally): Account => {
    const account = ledger.get(tally.id)
    if (account?.origin !== tally.origin) return { ...tally, version: tally.origin }
    const isSame =
      !damaged.has(tally.id) &&
      sizeOf(account) === sizeOf(tally) &&
      sameCells(account.anchors.at(-1)?.key ?? [], tally.anchors.at(-1)?.key ?? [])
    return isSame ? account : { ...tally, version: `${tally.origin}+${stamp}` }
  }
  return new Map(tallies.map((tally) => [tally.id, settle(tally)]))
}

/** The pages that cover `rows` rows from `offset`, as far as the account reaches. */
export const pagesOf = ({ anchors }: Account, offset: number, rows: number): ReadonlyArray<Page> => {
  const first = anchors.findLastIndex((anchor) => anchor.rows <= offset) + 1
  const last = anchors.findLastIndex((anchor) => anchor.rows < offset + rows) + 1
  const start = anchors[first - 1]
  return thin(anchors.slice(first, last + 1), start?.bytes ?? 0).map((end, index, ends) => {
    const before = ends[index - 1] ?? start
    const offset = before?.rows ?? 0
    const bytes = end.bytes - (before?.bytes ?? 0)
    return { after: before?.key, upTo: end.key, offset, rows: end.rows - offset, bytes }
  })
}
