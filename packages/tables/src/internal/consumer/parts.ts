/** Decodes the steps of a scan into the parts that a consumer's batches are made of. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { Source } from "../../Consumer.js"
import type { TableDataException } from "../../TableDataException.js"
import type { TableEffect } from "../errors.js"
import type { RowDecoder } from "../rows/rowDecoder.js"
import { lossOf, type Step } from "../scan/updates.js"
import { type Policies, problemOf, remedies, withRemedy } from "./problems.js"

/** A step without its Arrow batch, which an idle consumer would otherwise keep in memory. */
export type Point = Omit<Step, "event">

export interface Part<A> {
  readonly point: Point
  readonly kind: Step["event"]["_tag"]
  readonly rows: ReadonlyArray<A>
  readonly source?: Source
  /** Its bad rows, or the one location that was replaced or lost. */
  readonly problems: ReadonlyArray<TableDataException>
  readonly badRows: number
  /** Whether it must not share a batch with the parts before it. */
  readonly startsBatch: boolean
}

/** A problem whose policy is "fail" fails the stream. The others go with their part. */
export const toParts = <A, RS>(
  steps: Stream.Stream<Step, TableDataException>,
  table: string,
  decoder: RowDecoder<A, RS>,
  policies: Policies<unknown, unknown>
): Stream.Stream<Part<A>, TableDataException, RS> => {
  let count = 0
  let isAfterLoss = false

  const decode = ({ event, ...point }: Step): TableEffect<Part<A>, RS> => {
    // The first step is a batch of its own, so that a consumer commits before it handles any row.
    const startsBatch = ++count === 2
    const empty: Part<A> = { point, kind: event._tag, rows: [], problems: [], badRows: 0, startsBatch }
    const followsLoss = isAfterLoss
    isAfterLoss = false

    if (event._tag === "Rows") {
      const { batch, location, offset } = event
      const problems: Array<TableDataException> = []
      const onBadRow =
        policies.onBadRow === "fail" ? undefined : (error: TableDataException) => problems.push(error)
      return Effect.mapBoth(decoder.decode(batch, { ...event, location: location.id }, onBadRow), {
        onSuccess: (rows) => {
          const source = { location: location.id, partitions: location.partitions, offset, rows: rows.length }
          return { ...empty, rows, source, problems, badRows: problems.length }
        },
        onFailure: withRemedy
      })
    }
    // Without its key, the error names the location by its id, as `info.sources` does.
    const loss = event._tag === "Removal" && lossOf(table, { ...event, key: undefined }, remedies)
    if (!loss) return Effect.succeed(empty)
    if (policies[problemOf(loss)] === "fail") return loss
    isAfterLoss = true
    // The rows before a loss are handled before it is.
    return Effect.succeed({ ...empty, problems: [loss], startsBatch: startsBatch || !followsLoss })
  }

  return Stream.mapEffect(steps, decode)
}
