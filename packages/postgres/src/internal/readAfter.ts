/** The segments of a partition that follow a mark. */
import { sumOf } from "@millrace/shared"
import type { TableDataServiceBackend } from "@millrace/tables"
import { type Filtered, rowFilter, type TableEffect } from "@millrace/tables/internal"
import * as Effect from "effect/Effect"
import { migrateCount } from "./countedCursor.js"
import { restartToken } from "./history.js"
import { labelsOf } from "./kinds.js"
import { checkLastRow } from "./lastRow.js"
import { decodeMark, encodeMark, isBefore, type Mark, sameTimeline } from "./Mark.js"
import type { OpenRelation } from "./openRelations.js"
import { fetchPage, planPages } from "./pages.js"
import type { StoredPartition } from "./partitions.js"
import { awaitHistory } from "./query.js"
import type { Column } from "./relation.js"
import { type Key, sameKey } from "./sql.js"
import { fateOfEarlierRows } from "./storageChanges.js"

type Segment = TableDataServiceBackend.MarkedSegment

/** Four full pages of narrow rows. */
const rowsPerPlan = 65_536

const withoutRows = (mark: Mark): Segment => ({
  mark: encodeMark(mark),
  bytes: 0,
  fetch: Effect.succeed(Effect.succeed("skipped"))
})

export const readAfter = (
  source: OpenRelation,
  partition: StoredPartition,
  columns: ReadonlyArray<Column>,
  request: TableDataServiceBackend.MarkedRequest & Filtered
): TableEffect<ReadonlyArray<Segment>> =>
  Effect.gen(function* () {
    const upTo = yield* decodeMark(source.relation, request.upTo)
    const given = request.after === undefined ? undefined : yield* decodeMark(source.relation, request.after)
    // A mark before the first row rests on nothing, so any server will do for it.
    const after = given?.key && given
    const target = { source, partition, marks: after ? [after, upTo] : [upTo] }
    const at = (mark: Mark, key: Key | undefined): Mark => ({
      ...mark,
      key,
      labels: key && labelsOf(source.relation, key, partition.cells)
    })

    if (!given && request.offset > 0) {
      return [withoutRows(at(upTo, yield* migrateCount(target, request.offset, request.countedIn)))]
    }

    const hasRestarted = after !== undefined && after.server.startedAt !== upTo.server.startedAt
    const isRestored = hasRestarted && source.settings.accept.includes(restartToken(upTo.server))
    // A cursor may be newer than the end of a static table, and must not move back to it.
    const latest = after && !isRestored && isBefore(upTo.server, after.server) ? after : upTo
    const hasMoved = after !== undefined && (isRestored || !sameTimeline(after.server, latest.server))
    const hasNewFiles = after !== undefined && after.storage.digest !== latest.storage.digest
    if (hasMoved) yield* awaitHistory(source, target.marks)
    if (hasRestarted && sameTimeline(after.server, upTo.server)) yield* checkLastRow(target, after, upTo)
    if (hasNewFiles && after.server.system === latest.server.system) {
      const earlierRows = yield* fateOfEarlierRows(target, after, upTo)
      if (earlierRows) return [{ ...withoutRows(at(upTo, undefined)), earlierRows }]
    }

    const range = { after: after?.key, upTo: upTo.key, offset: after ? undefined : 0, rows: rowsPerPlan }
    const pages = upTo.key && !sameKey(range.after, upTo.key) ? yield* planPages(target, columns, range) : []
    if (pages.length === 0) return hasMoved || hasNewFiles ? [withoutRows(at(latest, after?.key))] : []

    const isAll = sumOf(pages, ({ rows }) => rows) < rowsPerPlan
    return pages.map((page) => ({
      mark: encodeMark(at(latest, isAll && page === pages.at(-1) ? upTo.key : page.upTo)),
      bytes: page.bytes,
      fetch: fetchPage(target, columns, page, request[rowFilter])
    }))
  })
