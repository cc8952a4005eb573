import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import type { ReadOptions } from "../../Table.js"
import type { Bookmark } from "../cursor/cursor.js"
import * as Positions from "../cursor/positions.js"
import type { TableEffect } from "../errors.js"
import type { Steps } from "../scan/table.js"

const beginning: Bookmark = { positions: Positions.empty }
const policy = { hasCursors: true, retracts: false, skipsReplaced: false }

/**
 * One starting point for all shares of a consumer. Without it, each share would take its own "now" and its own
 * snapshot of a log, and a compaction between two snapshots would move rows from one share to another.
 */
export const commonStartOf = (
  steps: Steps,
  selection: Pick<ReadOptions, "where" | "shard">,
  start: "start" | "now"
): TableEffect<Bookmark> => {
  if (start === "start" && !steps.hasLog) return Effect.succeed(beginning)
  const all = steps.read(
    { ...selection, columns: [], from: start === "now" ? start : undefined },
    policy,
    Infinity
  )
  // If a log starts with a snapshot, the second step names it.
  const first =
    start === "now" ? all : Stream.filter(Stream.take(all, 2), ({ event }) => event._tag === "LogAdvanced")
  return Effect.map(
    Stream.runHead(first),
    Option.match({ onNone: () => beginning, onSome: ({ cursor }) => cursor })
  )
}
