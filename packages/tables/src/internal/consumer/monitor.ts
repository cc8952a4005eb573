/** Keeps the status and the metrics of the consumers in this process, by name, as Effect keeps its metrics. */
import { sumOf } from "@millrace/shared"
import * as Cause from "effect/Cause"
import * as DateTime from "effect/DateTime"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Metric from "effect/Metric"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { Lag, Status } from "../../Consumer.js"
import * as TableMetrics from "../../TableMetrics.js"
import { LagTracker } from "../scan/LagTracker.js"
import { tagged, withSpan } from "../telemetry.js"

interface RunState {
  readonly table: string
  readonly tracker: LagTracker
  caughtUp: boolean
  /** As last measured. */
  lag: Lag
}

interface Entry {
  readonly runs: Set<RunState>
  lastCommit: Status["lastCommit"]
  lastFailure: Status["lastFailure"]
}

/** What one run reports to. */
export interface Monitor {
  readonly tracker: LagTracker
  readonly isCaughtUp: () => boolean
  /** Counts a batch that has been handled. */
  readonly recordBatch: (batch: {
    readonly rows: number
    readonly badRows: number
    readonly caughtUp: boolean
  }) => Effect.Effect<void>
  /** Traces and counts what stores a cursor. */
  readonly committing: <A, E, R>(commit: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
}

const measuringInterval = "1 second"

const entries = new Map<string, Entry>()
const newEntry = (): Entry => ({ runs: new Set(), lastCommit: Option.none(), lastFailure: Option.none() })

const total = (lags: ReadonlyArray<Lag>): Lag => ({
  locations: sumOf(lags, ({ locations }) => locations),
  rows: sumOf(lags, ({ rows }) => rows),
  age: lags.reduce((oldest, { age }) => Duration.max(oldest, age), Duration.zero)
})

export const statusOf = (name: string): Effect.Effect<Status> =>
  Effect.sync(() => {
    const { runs, lastCommit, lastFailure } = entries.get(name) ?? newEntry()
    const all = [...runs]
    return {
      running: all.length,
      caughtUp: all.length > 0 && all.every(({ caughtUp }) => caughtUp),
      lag: total(all.map(({ tracker }) => tracker.measure())),
      lastCommit,
      lastFailure
    }
  })

const entryOf = (consumer: string): Entry => {
  const entry = entries.get(consumer) ?? newEntry()
  entries.set(consumer, entry)
  return entry
}

/** Keeps and counts what has ended a run, or kept it from starting. An interruption is no failure. */
export const recordFailure = (
  tags: { readonly table: string; readonly consumer: string },
  cause: Cause.Cause<unknown>
): Effect.Effect<void> =>
  Effect.gen(function* () {
    if (Cause.isInterruptedOnly(cause)) return
    entryOf(tags.consumer).lastFailure = Option.some({ time: yield* DateTime.now, cause })
    yield* Metric.increment(tagged(TableMetrics.failures, tags))
  })

/** Counts a run as running until the scope closes, and keeps its gauges current meanwhile. */
export const makeMonitor = (table: string, consumer: string): Effect.Effect<Monitor, never, Scope.Scope> =>
  Effect.gen(function* () {
    const tags = { table, consumer }
    const running = tagged(TableMetrics.running, tags)
    const lagLocations = tagged(TableMetrics.lagLocations, tags)
    const lagRows = tagged(TableMetrics.lagRows, tags)
    const lagSeconds = tagged(TableMetrics.lagSeconds, tags)
    const handledRows = tagged(TableMetrics.handledRows, tags)
    const skippedRows = tagged(TableMetrics.skippedRows, tags)
    const commits = tagged(TableMetrics.commits, tags)

    const entry = entryOf(consumer)
    const tracker = new LagTracker(yield* Effect.clock)
    const run: RunState = { table, tracker, caughtUp: false, lag: total([]) }

    /** The shares of a cluster have the same tags, so each publishes the total. */
    const publish = Effect.gen(function* () {
      const runs = [...entry.runs].filter((other) => other.table === table)
      const { locations, rows, age } = total(runs.map(({ lag }) => lag))
      yield* Metric.set(running, runs.length)
      yield* Metric.set(lagLocations, locations)
      yield* Metric.set(lagRows, rows)
      yield* Metric.set(lagSeconds, Duration.toSeconds(age))
    })

    const start = Effect.suspend(() => (entry.runs.add(run), publish))
    const stop = Effect.fnUntraced(function* (exit: Exit.Exit<unknown, unknown>) {
      if (Exit.isFailure(exit)) yield* recordFailure(tags, exit.cause)
      entry.runs.delete(run)
      yield* publish
    })
    yield* Effect.acquireRelease(start, (_, exit) => stop(exit))

    // A handler that hangs causes no event, so only a timer can show its lag. The timer stops while there is no lag.
    yield* Effect.sync(() => (run.lag = tracker.measure())).pipe(
      Effect.zipRight(publish),
      Effect.delay(measuringInterval),
      tracker.mayLag.whenOpen,
      Effect.forever,
      Effect.interruptible,
      Effect.forkScoped
    )

    const recordCommit = Effect.gen(function* () {
      entry.lastCommit = Option.some(yield* DateTime.now)
      yield* Metric.increment(commits)
    })

    return {
      tracker,
      isCaughtUp: () => run.caughtUp,
      recordBatch: Effect.fnUntraced(function* ({ rows, badRows, caughtUp }) {
        run.caughtUp = caughtUp
        tracker.handled(rows + badRows)
        yield* Metric.update(skippedRows, badRows)
        yield* Metric.update(handledRows, rows)
      }),
      committing: (commit) =>
        Effect.sync(() => tracker.setCommitting(true)).pipe(
          Effect.zipRight(withSpan("Consumer.commit", tags)(commit)),
          Effect.tap(recordCommit),
          Effect.ensuring(Effect.sync(() => tracker.setCommitting(false)))
        )
    }
  })
