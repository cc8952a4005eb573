import type * as Effect from "effect/Effect"
import type { Fragment, FragmentCache, Origin } from "./FragmentCache.js"
import { KiB } from "./settings.js"
import { lengthOf, type Span } from "./spans.js"

/** How far and in what steps one channel reads ahead. */
export interface Limits {
  readonly size: number
  readonly windowBytes: number
  readonly fragmentBytes: number
}

const firstWindow = 256 * KiB
/** The window is this many times what was read in sequence, so a reader that stops early wastes little. */
const growth = 4

/** Fetches ahead of a channel for as long as each of its reads starts where the last one ended. */
export class ReadAhead {
  private held: ReadonlyArray<Fragment> = []
  /** What has been read in sequence. */
  private run: Span | undefined
  private fetchedTo = 0
  private stopped = false

  constructor(
    private readonly cache: FragmentCache,
    private readonly limits: Limits
  ) {}

  /** Notes a read of these spans. Gives the effect that ends the requests which it makes useless. */
  note(origin: Origin, spans: ReadonlyArray<Span>): Effect.Effect<void> {
    const span = spans.length === 1 ? spans[0] : undefined
    if (this.stopped || span === undefined || span.start !== this.run?.end) {
      this.run = span
      this.fetchedTo = 0
      return this.releaseUpTo(Infinity)
    }
    this.run = { start: this.run.start, end: span.end }
    const released = this.releaseUpTo(span.end)
    this.fetchAfter(origin, this.run)
    return released
  }

  stop(): Effect.Effect<void> {
    this.stopped = true
    return this.releaseUpTo(Infinity)
  }

  private fetchAfter(origin: Origin, run: Span): void {
    const { fragmentBytes, size, windowBytes } = this.limits
    const window = Math.min(Math.max(growth * lengthOf(run), firstWindow), windowBytes)
    // Half a window at most, so that the next step is on its way while the reader is in this one.
    const step = Math.min(Math.ceil(window / 2), fragmentBytes)
    for (;;) {
      const start = Math.max(this.fetchedTo, run.end)
      const end = Math.min(start + step, size)
      if (end <= start || end > run.end + window) return
      const fragments = this.cache.holdAhead(origin, { start, end })
      if (fragments === undefined) return
      this.held = [...this.held, ...fragments]
      this.fetchedTo = end
    }
  }

  private releaseUpTo(position: number): Effect.Effect<void> {
    const passed = this.held.filter(({ end }) => end <= position)
    this.held = this.held.filter(({ end }) => end > position)
    return this.cache.release(passed)
  }
}
