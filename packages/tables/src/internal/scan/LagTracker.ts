import type { Clock } from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type { Lag } from "../../Consumer.js"
import type { Progress } from "./Progress.js"

interface Delivered {
  readonly progress: Progress
  readonly since: number
  rows: number
}

/** What a consumer's stream knows of and its handler has not finished with. Times are the Clock's milliseconds. */
export class LagTracker {
  /** Since when each location has had rows to give. Those that have none left are dropped by `measure`. */
  readonly #owing = new Map<Progress, number>()
  /** On their way to the handler or in it, oldest first. */
  readonly #delivered: Array<Delivered> = []
  /** Locations of a change in a log that are not queued yet. */
  readonly #announced = { count: 0, since: 0 }
  #committingSince: number | undefined
  /** Closed while there is known to be no lag. */
  readonly mayLag: Effect.Latch = Effect.unsafeMakeLatch()

  constructor(private readonly clock: Clock) {}

  /** The changes that follow have been known since their end of the log was seen, however late their turn comes. */
  learnEnd(seenAt: number): void {
    this.#announced.since = seenAt
  }

  announce(count: number): void {
    this.#announced.count = count
  }

  /** A store that hangs holds up no handler, but what was handled meanwhile would come again. */
  setCommitting(isCommitting: boolean): void {
    this.#committingSince = isCommitting ? this.clock.unsafeCurrentTimeMillis() : undefined
    this.mayLag.unsafeOpen()
  }

  /** A location is new or has grown. Gives the time since when that is known. */
  queued(progress: Progress, isNew: boolean): number {
    const wasAnnounced = isNew && this.#announced.count > 0
    if (wasAnnounced) this.#announced.count--
    const since = wasAnnounced ? this.#announced.since : this.clock.unsafeCurrentTimeMillis()
    if (!this.#owing.has(progress)) this.#owing.set(progress, since)
    this.mayLag.unsafeOpen()
    return since
  }

  /** Rows that were queued at `since` have left the scan. What remains of their location is no older. */
  delivered(progress: Progress, rows: number, since: number): void {
    if (rows > 0) this.#delivered.push({ progress, rows, since })
    if (isOwing(progress)) this.#owing.set(progress, since)
    else this.#owing.delete(progress)
  }

  handled(rows: number): void {
    for (let first = this.#delivered[0]; first && rows > 0; first = this.#delivered[0]) {
      const taken = Math.min(rows, first.rows)
      rows -= taken
      first.rows -= taken
      if (first.rows === 0) this.#delivered.shift()
    }
  }

  measure(): Lag {
    const now = this.clock.unsafeCurrentTimeMillis()
    let oldest = this.#announced.count > 0 ? this.#announced.since : now
    oldest = Math.min(oldest, this.#committingSince ?? now)
    let rows = 0
    for (const [progress, since] of this.#owing) {
      if (!isOwing(progress)) {
        this.#owing.delete(progress)
        continue
      }
      oldest = Math.min(oldest, since)
      rows += Math.max((progress.size ?? 0) - progress.delivered, 0)
    }
    const others = new Set<Progress>()
    for (const part of this.#delivered) {
      oldest = Math.min(oldest, part.since)
      rows += part.rows
      if (!this.#owing.has(part.progress)) others.add(part.progress)
    }
    const locations = this.#announced.count + this.#owing.size + others.size
    if (locations === 0 && this.#committingSince === undefined) this.mayLag.unsafeClose()
    return { locations, rows, age: Duration.millis(now - oldest) }
  }
}

const isOwing = ({ halted, unread, unclaimed }: Progress): boolean => !halted && (unread || unclaimed)
