/**
 * A checkpoint is a log of changed positions. New ones gather in the head and move out in pages of a fixed
 * size. Once half of the log is outdated, each new page also retires the two oldest, so no commit ever
 * rewrites more than a few pages, however many locations there are.
 */
import { yieldToEventLoop } from "@millrace/shared"
import * as Effect from "effect/Effect"
import type { Origin } from "./cursor.js"
import { combine, type Entry, fromEntry, type Head, type Page, toEntry } from "./format.js"
import * as Positions from "./positions.js"

const entriesPerPage = 64
/** Past this, old pages are written again, so that the head does not grow with the restarts. */
const maxRuns = 16
const changesPerTurn = 4096

export interface StoredPage {
  readonly entries: ReadonlyArray<Entry>
  readonly checksum: string
}

export const emptyHead = ({ table, selection }: Origin): Head => ({
  kind: "head",
  table,
  selection,
  writer: "",
  generation: 0,
  earlierFirstPages: [0, 0, 0],
  runs: [],
  firstPage: 0,
  endPage: 0,
  digest: "0",
  locations: 0,
  entries: []
})

/** The head with the changes from `before` to `after`. It may now hold more than a page. */
export const record = (
  head: Head,
  before: Positions.Positions,
  after: Positions.Positions
): Effect.Effect<Head> =>
  Effect.gen(function* () {
    const entries = new Map(head.entries.map((entry) => [entry[0], entry]))
    let { locations } = head
    let count = 0
    for (const change of Positions.changes(before, after)) {
      entries.set(change[0], toEntry(change))
      locations += Positions.sizeChange(before, change)
      if (++count % changesPerTurn === 0) yield* yieldToEventLoop
    }
    return { ...head, locations, entries: Array.from(entries.values()) }
  })

/** How many of the oldest pages to retire along with this head's full pages. */
export const pagesToRetire = (head: Head): number => {
  const pages = head.endPage - head.firstPage
  // Only format 1 has pages before the first generation, and they are all written again.
  if (head.generation === 0) return pages
  const needsRewriting = pages * entriesPerPage > 2 * head.locations || head.runs.length > maxRuns
  return needsRewriting ? Math.min(pages, 2 * Math.floor(head.entries.length / entriesPerPage)) : 0
}

/** Drops the oldest pages, and moves those of their entries that are still current into the head. */
export const retire = (head: Head, oldest: ReadonlyArray<StoredPage>, present: Positions.Positions): Head => {
  if (oldest.length === 0) return head
  const entries = new Map(head.entries.map((entry) => [entry[0], entry]))
  for (const entry of oldest.flatMap((page) => page.entries)) {
    const [, position] = fromEntry(entry)
    if (position && Positions.isSame(position, Positions.get(present, entry[0]))) entries.set(entry[0], entry)
  }
  return {
    ...head,
    firstPage: head.firstPage + oldest.length,
    digest: oldest.reduce((digest, page) => combine(digest, page.checksum), head.digest),
    entries: Array.from(entries.values())
  }
}

/** The head that follows `before`, by `writer`, once the full pages of `recorded` are stored by `write`. */
export const paginate = <E>(
  before: Head,
  recorded: Head,
  writer: string,
  write: (head: Head, pages: ReadonlyArray<typeof Page.Type>) => Effect.Effect<ReadonlyArray<string>, E>
): Effect.Effect<Head, E> => {
  const { endPage, entries } = recorded
  const pages = Array.from({ length: Math.floor(entries.length / entriesPerPage) }, (_, index) => ({
    kind: "page" as const,
    page: endPage + index,
    entries: entries.slice(index * entriesPerPage, (index + 1) * entriesPerPage)
  }))
  const [previous, oldestKept] = before.earlierFirstPages
  const runs = before.runs.filter((_, index) => (before.runs[index + 1]?.[1] ?? endPage) > oldestKept)
  if (pages.length > 0 && runs.at(-1)?.[0] !== writer) runs.push([writer, endPage])
  const head: Head = {
    ...recorded,
    writer,
    generation: before.generation + 1,
    earlierFirstPages: [before.firstPage, previous, oldestKept],
    runs,
    endPage: endPage + pages.length,
    entries: entries.slice(pages.length * entriesPerPage)
  }
  return Effect.map(write(head, pages), (checksums) => ({
    ...head,
    digest: checksums.reduce(combine, head.digest)
  }))
}
