import * as Data from "effect/Data"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as FiberId from "effect/FiberId"
import { type Transferable, Worker } from "node:worker_threads"
import { sumOf } from "./arrays.js"
import { messageOf } from "./errors.js"
import { makePacer } from "./eventLoop.js"

/** The thread ended, or never began. */
export class WorkerDied extends Data.TaggedError("WorkerDied")<{
  readonly message: string
  readonly cause: unknown
}> {}

/** What a handler gives for one job. */
export interface Reply<A> {
  readonly value: A
  /** The memory in `value` that moves to the main thread, and is not copied. */
  readonly transfer: ReadonlyArray<Transferable>
  /** Whether the thread must take no other job. */
  readonly isLast: boolean
}

/**
 * Runs code that is text, so that it survives bundling. It may need nothing but Node, and must load both as a script and
 * as a module. The thread gets output streams of its own, since opening those of the process would take descriptors.
 */
export const startWorker = (code: string): Worker =>
  new Worker(code, { eval: true, execArgv: [], env: {}, stdout: true, stderr: true })

const workerCode = (makeHandler: string): string => `
Promise.all([import("node:module"), import("node:worker_threads")]).then(([{ createRequire }, { parentPort }]) => {
  const handle = (${makeHandler})(createRequire)
  parentPort.on("message", ({ job, input }) => {
    const { value, transfer, isLast } = handle(job, input)
    parentPort.postMessage({ value, isLast, inputBuffer: input.buffer }, [...transfer, input.buffer])
  })
  parentPort.postMessage({})
})
`

interface Message<A> extends Omit<Reply<A>, "transfer"> {
  readonly inputBuffer: ArrayBuffer
}

const copiedPerTurn = 4 * 2 ** 20
const maxRetainedBytes = 64 * 2 ** 20

/** A thread that does one job at a time. It keeps the process alive only while someone waits for it. */
export class WorkerThread<Job, A> {
  isUsable = true
  readonly exited: Promise<unknown>
  private readonly worker: Worker
  /** Carries each job's input there and comes back, since fresh memory costs more than the copy. */
  private inputBuffer = new ArrayBuffer(0)
  /** The thread's next message: that it has started, and then each reply. */
  private next = Deferred.unsafeMake<Message<A>, WorkerDied>(FiberId.none)
  private death: WorkerDied | undefined

  /** `makeHandler` is the text of a function from `createRequire` to `(job, input) => Reply`. */
  constructor(makeHandler: string) {
    this.worker = startWorker(workerCode(makeHandler))
    this.worker.on("message", (message: Message<A>) => {
      // A thread that is being stopped must keep the process alive until it has exited.
      if (this.isUsable) this.worker.unref()
      Deferred.unsafeDone(this.next, Effect.succeed(message))
    })
    this.worker.on("error", (error) => this.die(error))
    this.worker.on("messageerror", (error) => this.die(error))
    this.worker.on("exit", (code) => this.die(new Error(`it exited with code ${code}`)))
    this.exited = new Promise((resolve) => this.worker.once("exit", resolve))
  }

  /** Waits until the handler is made. */
  get started(): Effect.Effect<void, WorkerDied> {
    return Effect.asVoid(Deferred.await(this.next))
  }

  /** The handler gets a copy of the parts of `input`, joined. */
  run(job: Job, parts: ReadonlyArray<Uint8Array>): Effect.Effect<A, WorkerDied> {
    return Effect.gen(this, function* () {
      const input = yield* this.joinInput(parts)
      if (this.death) return yield* this.death
      this.next = Deferred.unsafeMake(FiberId.none)
      this.worker.ref()
      this.worker.postMessage({ job, input }, [input.buffer])
      const { inputBuffer, isLast, value } = yield* Deferred.await(this.next)
      this.inputBuffer = inputBuffer.byteLength <= maxRetainedBytes ? inputBuffer : new ArrayBuffer(0)
      if (isLast) this.isUsable = false
      return value
    })
  }

  stop(): void {
    this.isUsable = false
    void this.worker.terminate()
  }

  private joinInput(parts: ReadonlyArray<Uint8Array>): Effect.Effect<Uint8Array<ArrayBuffer>> {
    return Effect.gen(this, function* () {
      const size = sumOf(parts, (part) => part.length)
      if (size > this.inputBuffer.byteLength) this.inputBuffer = new ArrayBuffer(Math.ceil(size * 1.25))
      const input = new Uint8Array(this.inputBuffer, 0, size)
      const pace = makePacer(copiedPerTurn)
      let end = 0
      for (const part of parts) {
        for (let start = 0; start < part.length; start += copiedPerTurn) {
          const piece = part.subarray(start, start + copiedPerTurn)
          input.set(piece, end)
          end += piece.length
          if (end < size) yield* pace(piece.length)
        }
      }
      return input
    })
  }

  private die(cause: unknown): void {
    this.isUsable = false
    this.death ??= new WorkerDied({ message: messageOf(cause), cause })
    Deferred.unsafeDone(this.next, Effect.fail(this.death))
  }
}
