import { andThen } from "@millrace/shared"
import type * as Clock from "effect/Clock"
import type * as Effect from "effect/Effect"
import * as MutableList from "effect/MutableList"
import { setImmediate } from "node:timers"
import * as FileMetrics from "../FileMetrics.js"
import type { Answer } from "../Syscalls.js"
import { type Call, noTags } from "./call.js"
import { Fault } from "./errors.js"
import { Signal } from "./Signal.js"

/** Something that keeps a slot between calls. */
export interface Holder {
  /** Closes the descriptor and leaves the slot to the budget. Never rejects. */
  evict(): Answer<void>
  /** Closes for good and releases the slot. */
  close(): Answer<void>
}

interface Waiter {
  readonly grant: () => void
  readonly refuse: (why: Fault) => void
  gone: boolean
}

// The gauges are process-wide, so their sums are too.
const allBudgets = { count: 0, used: 0, peak: 0 }

const poolClosed = (): Fault => new Fault("Closed", "the pool is closed")

/** A fixed number of slots, one for each descriptor, granted first come, first served. */
export class Budget {
  used = 0
  peak = 0
  waiting = 0
  pinned = 0
  evictions = 0
  reopens = 0
  lastOpenedAt = -Infinity
  /** Those of the handles whose post-close procedure has yet to end. */
  readonly closers = new Set<{ afterClose(): Effect.Effect<void> }>()
  readonly holders = new Set<Holder>()
  /** Holders with no call in flight, least recently used first. */
  private readonly idle = new Set<Holder>()
  private readonly queue = MutableList.empty<Waiter>()
  /** Evictions whose slots are still to come. */
  private evicting = 0
  private reclaimScheduled = false
  private emptied: Signal | undefined

  constructor(
    readonly capacity: number,
    readonly clock: Clock.Clock,
    readonly retryTimeoutMillis: number
  ) {
    if (allBudgets.count++ === 0) FileMetrics.peakDescriptors.unsafeUpdate((allBudgets.peak = 0), noTags)
  }

  /** Whether some waiter has no slot coming. */
  get contended(): boolean {
    return this.waiting > this.evicting
  }

  get isClosed(): boolean {
    return this.emptied !== undefined
  }

  throwIfClosed(): void {
    if (this.isClosed) throw poolClosed()
  }

  acquire(call: Call): Answer<void> {
    this.throwIfClosed()
    call.throwIfCancelled()
    // A reader's close mostly answers at once, and then nobody has to queue.
    if (this.used === this.capacity && this.waiting + this.evicting === 0) this.evictOldest()
    if (this.used < this.capacity) return this.addUsed(1)
    return new Promise((grant, refuse) => {
      const waiter: Waiter = { grant, refuse, gone: false }
      const first = !this.contended
      call.onCancel = (why) => {
        if (this.dismiss(waiter)) refuse(why)
      }
      MutableList.append(this.queue, waiter)
      this.addWaiting(1)
      if (first) this.reclaim()
    })
  }

  release(): void {
    const next = this.nextWaiter()
    if (next) return next.grant()
    this.addUsed(-1)
    if (this.used === 0) this.emptied?.fire()
  }

  /** One slot always stays unpinned, so that every wait can end. */
  pin(): void {
    if (this.pinned + 1 >= this.capacity) {
      throw new Fault(
        "TooManyOpenFiles",
        `a budget of ${this.capacity} allows at most ${this.capacity - 1} pinned handles; raise maxOpenFiles`
      )
    }
    this.pinned++
  }

  markBusy(holder: Holder): void {
    this.idle.delete(holder)
  }

  markIdle(holder: Holder): void {
    this.idle.add(holder)
    this.reclaimSoon()
  }

  /** Closes the older half of the idle descriptors, and says whether there were any. */
  async shed(): Promise<boolean> {
    const older = [...this.idle].slice(0, Math.ceil(this.idle.size / 2))
    await Promise.all(older.map(async (holder) => this.evict(holder)))
    return older.length > 0
  }

  /** Takes the slot of a holder that has no call in flight. */
  evict(holder: Holder): Answer<void> {
    this.idle.delete(holder)
    this.evicting++
    this.evictions++
    FileMetrics.evictions.unsafeUpdate(1, noTags)
    return andThen(holder.evict(), () => {
      this.evicting--
      this.release()
      this.reclaimSoon()
    })
  }

  countReopen(): void {
    this.reopens++
    FileMetrics.reopens.unsafeUpdate(1, noTags)
  }

  /** Refuses all waiters, closes all holders and waits for the last slot. */
  async close(): Promise<void> {
    this.emptied = new Signal()
    for (let waiter = this.nextWaiter(); waiter; waiter = this.nextWaiter()) waiter.refuse(poolClosed())
    // Each handle reports its own failure to close.
    await Promise.allSettled([...this.holders].map(async (holder) => holder.close()))
    if (this.used > 0) await this.emptied.fired
    allBudgets.count--
  }

  private evictOldest(): void {
    const [oldest] = this.idle
    if (oldest) void this.evict(oldest)
  }

  private reclaim(): void {
    for (const holder of this.idle) {
      if (!this.contended) return
      void this.evict(holder)
    }
  }

  /** The delay lets a fiber make its next call first, so open-read-close costs one `open` under contention too. */
  private reclaimSoon(): void {
    if (this.reclaimScheduled || !this.contended) return
    this.reclaimScheduled = true
    setImmediate(() => {
      this.reclaimScheduled = false
      this.reclaim()
    })
  }

  private nextWaiter(): Waiter | undefined {
    for (;;) {
      const waiter = MutableList.shift(this.queue)
      if (waiter === undefined || this.dismiss(waiter)) return waiter
    }
  }

  private dismiss(waiter: Waiter): boolean {
    if (waiter.gone) return false
    waiter.gone = true
    this.addWaiting(-1)
    return true
  }

  private addWaiting(change: number): void {
    this.waiting += change
    FileMetrics.waiting.unsafeModify(change, noTags)
  }

  private addUsed(change: number): void {
    this.used += change
    this.peak = Math.max(this.peak, this.used)
    FileMetrics.openDescriptors.unsafeUpdate((allBudgets.used += change), noTags)
    if (allBudgets.used > allBudgets.peak) {
      FileMetrics.peakDescriptors.unsafeUpdate((allBudgets.peak = allBudgets.used), noTags)
    }
  }
}
