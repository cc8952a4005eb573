import { FairSemaphore } from "@millrace/shared"
import type { Pacing } from "@millrace/sql/internal"
import * as Effect from "effect/Effect"
import type { BatchConnections } from "./connections.js"

const longestWaitForOthers = "3 seconds"

/** Keeps the shares of one runner in step. */
export const makePacing = (concurrency: number, connections: BatchConnections): Pacing => {
  const batches = new FairSemaphore(concurrency)
  const allLoaded = Effect.unsafeMakeLatch(true)
  let loading = 0
  const enter = Effect.sync(() => (loading++, allLoaded.unsafeClose()))
  const leave = Effect.sync(() => --loading === 0 && allLoaded.unsafeOpen())
  return {
    // A cursor needs a listing that began after it was loaded. Shares wait for each other, so that one listing serves all.
    start: (load) =>
      Effect.zipLeft(
        Effect.acquireUseRelease(
          enter,
          () => load,
          () => leave
        ),
        Effect.timeoutOption(allLoaded.await, longestWaitForOthers)
      ),
    // Batches that queued for the pool would hold up the cluster's own queries, and could not be interrupted there.
    batch: (transaction) => batches.withPermit(connections.permits.withPermit(transaction))
  }
}
