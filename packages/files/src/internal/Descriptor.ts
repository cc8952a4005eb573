import { andThen } from "@millrace/shared"
import { constants } from "node:fs"
import type { Answer, FileStatus, Service } from "../Syscalls.js"
import type { Budget, Holder } from "./Budget.js"
import type { Call } from "./call.js"
import { closeQuietly } from "./closeQuietly.js"
import { Fault } from "./errors.js"
import { openInSlot } from "./openInSlot.js"
import { Signal } from "./Signal.js"

export interface DescriptorSettings {
  readonly path: string
  readonly flags: number
  readonly syscalls: Service
  readonly sync: boolean
  readonly safetyCheck: boolean
  /** Without a budget the descriptor stays open until it is closed. */
  readonly budget?: Budget | undefined
  readonly pinned?: boolean | undefined
  /** A descriptor that someone else opened and will close. */
  readonly borrowed?: number | undefined
}

/** Calls that a descriptor may start while others wait for a slot, before it must queue up behind them. */
const callsPerTurn = 64

const firstOpenOnly = constants.O_CREAT | constants.O_TRUNC | constants.O_EXCL

const closedFault = new Fault("Closed", "the handle is closed")
const ownerClosedFault = new Fault("Closed", "the file was closed by its owner")

/** The descriptor of one handle: opened on demand, and never closed while a call uses it. */
export class Descriptor implements Holder {
  /** Whether the owner of a borrowed descriptor was found to have closed it. */
  isLost = false
  private fd: number | undefined
  private first: FileStatus | undefined
  /** Calls that use the descriptor or wait for it to open. */
  private users = 0
  private turns = 0
  private holdsPin = false
  private opening: { readonly call: Call; readonly done: Promise<void> } | undefined
  private evicted: Answer<void> = undefined
  private drained: Signal | undefined
  private closed: Promise<void> | undefined
  /** Fails all later calls: the file was replaced, or closing it for an eviction may have lost writes. */
  private broken: unknown
  private lostWrites: unknown

  constructor(readonly settings: DescriptorSettings) {}

  get isOpen(): boolean {
    return this.closed === undefined && !this.isLost && this.settings.budget?.isClosed !== true
  }

  throwIfClosed(): void {
    if (!this.isOpen) throw this.isLost ? ownerClosedFault : closedFault
  }

  /** Opens the file for the first time. */
  start(call: Call): Answer<FileStatus> {
    const { budget, pinned } = this.settings
    if (budget && pinned) {
      budget.pin()
      this.holdsPin = true
    }
    // Opening has set `first` by the time a call runs.
    return this.use(call, () => this.first as FileStatus)
  }

  use<A>(call: Call, work: (fd: number) => Answer<A>): Answer<A> {
    this.throwIfClosed()
    if (this.broken) throw this.broken
    if (this.mustYield()) return this.untilDrained().then(() => this.use(call, work))
    if (this.users++ === 0) this.settings.budget?.markBusy(this)
    try {
      const answer = andThen(this.ready(call), work)
      if (answer instanceof Promise) return answer.then(this.leaveWith, this.leaveFailing)
      return this.leaveWith(answer)
    } catch (error) {
      return this.leaveFailing(error)
    }
  }

  /** Starts a call if nothing stands in its way. It ends with `leaveWith`. */
  tryEnter(): number | undefined {
    const { borrowed, budget } = this.settings
    if (this.fd === undefined || borrowed !== undefined || !this.isOpen || budget?.contended) return undefined
    if (this.users++ === 0) budget?.markBusy(this)
    return this.fd
  }

  readonly leaveWith = <A>(value: A): A => {
    if (--this.users === 0) {
      if (this.fd !== undefined && !this.holdsPin && !this.closed) this.settings.budget?.markIdle(this)
      this.drained?.fire()
      this.drained = undefined
    }
    return value
  }

  evict(): Answer<void> {
    return (this.evicted = this.closeDescriptor())
  }

  close(): Promise<void> {
    return (this.closed ??= this.closeForGood())
  }

  private ready(call: Call): Answer<number> {
    call.throwIfCancelled()
    if (this.fd === undefined) return this.whenOpen(call)
    return this.settings.borrowed === undefined ? this.fd : this.stillLent(this.fd)
  }

  /** The owner may have closed a borrowed descriptor, and its number may now be another file's. */
  private async stillLent(fd: number): Promise<number> {
    try {
      if ((await this.settings.syscalls.fstat(fd, true)).identity === this.first?.identity) return fd
    } catch {
      // Reported below, as for a descriptor that was recycled.
    }
    this.isLost = true
    throw ownerClosedFault
  }

  /** Racing callers share one open. If the caller that leads it is interrupted, the next takes over. */
  private async whenOpen(call: Call): Promise<number> {
    while (this.fd === undefined) {
      const opening = (this.opening ??= { call, done: this.open(call) })
      try {
        await opening.done
      } catch (error) {
        if (!opening.call.cancelled) throw error
      } finally {
        if (this.opening === opening) this.opening = undefined
      }
      call.throwIfCancelled()
      this.throwIfClosed()
    }
    return this.fd
  }

  private async open(call: Call): Promise<void> {
    const { borrowed, budget, flags, path, sync, syscalls } = this.settings
    if (this.evicted instanceof Promise) await this.evicted
    if (this.broken) throw this.broken
    const open = () => borrowed ?? syscalls.open(path, this.first ? flags & ~firstOpenOnly : flags, sync)
    const fd = await (budget ? openInSlot(budget, call, open) : open())
    try {
      // Opening has just loaded the attributes, so this does not wait for storage.
      const status = syscalls.fstat(fd, true)
      this.accept(status instanceof Promise ? await status : status)
      budget?.throwIfClosed()
    } catch (error) {
      await this.closeIfOwn(fd)
      budget?.release()
      throw error
    }
    this.fd = fd
    this.turns = 0
    budget?.holders.add(this)
  }

  private accept(status: FileStatus): void {
    if (this.first === undefined) {
      if (status.kind === "directory") throw new Fault("InvalidArgument", "it is a directory")
      this.first = status
    } else if (this.settings.safetyCheck && status.identity !== this.first.identity) {
      throw (this.broken = new Fault("FileChanged", "another file has taken its path since it was opened"))
    } else {
      this.settings.budget?.countReopen()
    }
  }

  /** Without this, a handle that is always busy would keep waiters out for ever. */
  private mustYield(): boolean {
    if (this.fd === undefined || this.holdsPin || !this.settings.budget?.contended) return false
    if (++this.turns <= callsPerTurn) return false
    if (this.users > 0) return true
    void this.settings.budget.evict(this)
    return false
  }

  private untilDrained(): Promise<void> {
    return (this.drained ??= new Signal()).fired
  }

  private readonly leaveFailing = (error: unknown): never => {
    throw this.leaveWith(error)
  }

  private async closeForGood(): Promise<void> {
    const { budget } = this.settings
    budget?.markBusy(this)
    this.opening?.call.cancel(closedFault)
    if (this.users > 0) await this.untilDrained()
    if (this.fd === undefined) {
      await this.evicted
    } else {
      await this.closeDescriptor()
      budget?.release()
    }
    if (budget && this.holdsPin) budget.pinned--
    if (this.lostWrites) throw this.lostWrites
  }

  private closeDescriptor(): Answer<void> {
    const { budget, flags } = this.settings
    const fd = this.fd
    this.fd = undefined
    budget?.holders.delete(this)
    if (fd === undefined) return
    return andThen(this.closeIfOwn(fd), (error) => {
      // Network file systems report a failed write as late as this.
      if (error && flags & constants.O_RDWR) this.broken = this.lostWrites = error
    })
  }

  private closeIfOwn(fd: number): Answer<unknown> {
    const { borrowed, flags, syscalls } = this.settings
    // A reader has nothing to flush, so its close may block.
    return borrowed === undefined ? closeQuietly(syscalls, fd, !(flags & constants.O_RDWR)) : undefined
  }
}
