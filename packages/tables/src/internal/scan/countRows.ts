import { forEachPooled } from "@millrace/shared"
import * as Effect from "effect/Effect"
import * as Number from "effect/Number"
import * as Stream from "effect/Stream"
import type { TableEffect } from "../errors.js"
import { requireSize } from "../locations/location.js"
import type { Content } from "./content.js"
import { loggedLocations, scanLog } from "./logScan.js"
import { project } from "./projection.js"
import { presentLocations } from "./resume.js"
import { scanLocations } from "./scan.js"

const concurrentSizes = 32

const sizesOf = Effect.fnUntraced(function* <L>(content: Content<L>) {
  return yield* content.log
    ? forEachPooled(yield* loggedLocations(content, content.log), concurrentSizes, requireSize)
    : forEachPooled((yield* presentLocations(content)).snapshot, concurrentSizes, content.sizeOf)
})

/** How many rows a table has now. One that was opened with a filter has to read that filter's columns. */
export const countRows = <L>(content: Content<L>): TableEffect<number> =>
  Effect.gen(function* () {
    const { name, shape, selection, log, refreshing: live } = content
    yield* content.announce({})
    if (!selection.filter?.length) return Number.sumAll(yield* sizesOf(content))
    const projection = yield* project(name, shape, [], selection.filter)
    const policy = { hasCursors: false, retracts: true, skipsReplaced: false }
    const request = { projection, selection, from: undefined, policy }
    const { events } = yield* log
      ? scanLog(content, request, log)
      : scanLocations(content, request, { locations: yield* presentLocations(content), resumed: [], live })
    const counts = new Map<string, number>()
    yield* Stream.runForEachWhile(events, (event) =>
      Effect.sync(() => {
        if (event._tag === "Removal") counts.delete(event.id)
        if (event._tag === "Rows") {
          counts.set(event.location.id, (counts.get(event.location.id) ?? 0) + event.batch.numRows)
        }
        return event._tag !== "CaughtUp"
      })
    )
    return Number.sumAll(counts.values())
  }).pipe(Effect.scoped)
