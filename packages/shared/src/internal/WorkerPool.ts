/**
 * Threads for work that would hold up the event loop. Effect's `Pool` and `Worker` belong to one scope and one
 * Clock, and would have to be provided; these are shared by the whole process, and nobody has to ask for them.
 */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import { availableParallelism } from "node:os"
import { clearTimeout, setTimeout } from "node:timers"
import { messageOf } from "./errors.js"
import { FairSemaphore } from "./FairSemaphore.js"
import { type WorkerDied, WorkerThread } from "./WorkerThread.js"

const maxThreads = 4
/** An idle thread holds the memory of its largest job. This is real time, since no result depends on it. */
const idleMillis = 5000

/** Those that have had a job since the last scope of `keepWorkers` closed. */
const pools = new Set<Pick<WorkerPool<never, unknown>, "stopIdle">>()
let openScopes = 0

/** Lets threads wait for more jobs while the scope is open. The last such scope to close ends them. */
export const keepWorkers: Effect.Effect<void, never, Scope.Scope> = Effect.acquireRelease(
  Effect.sync(() => void openScopes++),
  () => {
    if (--openScopes > 0 || pools.size === 0) return Effect.void
    const ending = Array.from(pools, (pool) => pool.stopIdle())
    pools.clear()
    return Effect.promise(() => Promise.all(ending))
  }
)

/** Starts a thread when a job finds none idle, up to one for each core. Jobs are served in order. */
export class WorkerPool<Job, A> {
  readonly size: number = Math.min(availableParallelism(), maxThreads)
  private readonly permits = new FairSemaphore(this.size)
  private readonly idle: Array<WorkerThread<Job, A>> = []
  private readonly exits = new Set<Promise<unknown>>()
  private timer: NodeJS.Timeout | undefined
  /** After a thread has failed to start, no other is tried until the next `stopIdle`. */
  private canStart = true
  private hasWarned = false

  /** See `WorkerThread` for the text that `makeHandler` gives. */
  constructor(private readonly makeHandler: () => string) {}

  /** Gives none if no thread can start. An interruption ends the job's thread. */
  run(job: Job, input: ReadonlyArray<Uint8Array>): Effect.Effect<Option.Option<A>, WorkerDied> {
    const onThread = Effect.uninterruptibleMask((restore) =>
      Effect.flatMap(
        this.take(restore),
        Effect.transposeMapOption((thread) =>
          Effect.onExit(restore(thread.run(job, input)), (exit) => this.giveBack(thread, exit))
        )
      )
    )
    const withTimer = Effect.ensuring(
      onThread,
      Effect.sync(() => this.stopIdleLater())
    )
    return Effect.scoped(Effect.zipRight(keepWorkers, this.permits.withPermit(withTimer)))
  }

  /** Ends the idle threads. It resolves once they, and all that were ending, have exited. */
  stopIdle(): Promise<unknown> {
    clearTimeout(this.timer)
    this.canStart = true
    for (const thread of this.idle.splice(0)) this.stop(thread)
    return Promise.all(this.exits)
  }

  private stopIdleLater(): void {
    pools.add(this)
    clearTimeout(this.timer)
    this.timer = setTimeout(() => void this.stopIdle(), idleMillis).unref()
  }

  private take(
    restore: <B, E>(effect: Effect.Effect<B, E>) => Effect.Effect<B, E>
  ): Effect.Effect<Option.Option<WorkerThread<Job, A>>> {
    for (let thread = this.idle.pop(); thread; thread = this.idle.pop()) {
      if (thread.isUsable) return Effect.succeedSome(thread)
      this.stop(thread)
    }
    if (!this.canStart) return Effect.succeedNone
    return Effect.try({
      try: () => new WorkerThread<Job, A>(this.makeHandler()),
      catch: (cause) => cause
    }).pipe(
      Effect.tap((thread) => Effect.onError(restore(thread.started), () => this.end(thread))),
      Effect.tapError((cause) => this.stopStarting(cause)),
      Effect.option
    )
  }

  private giveBack(thread: WorkerThread<Job, A>, exit: Exit.Exit<A, WorkerDied>): Effect.Effect<void> {
    if (Exit.isFailure(exit) || !thread.isUsable) return this.end(thread)
    this.idle.push(thread)
    return Effect.void
  }

  private stopStarting(cause: unknown): Effect.Effect<void> {
    this.canStart = false
    if (this.hasWarned) return Effect.void
    this.hasWarned = true
    return Effect.logWarning(
      `A worker thread could not start, so large columns will hold up the event loop: ${messageOf(cause)}`
    )
  }

  private end(thread: WorkerThread<Job, A>): Effect.Effect<void> {
    this.stop(thread)
    return Effect.promise(() => thread.exited)
  }

  private stop(thread: WorkerThread<Job, A>): void {
    thread.stop()
    this.exits.add(thread.exited)
    void thread.exited.then(() => this.exits.delete(thread.exited))
  }
}
