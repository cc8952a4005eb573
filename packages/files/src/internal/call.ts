import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Metric from "effect/Metric"
import { performance } from "node:perf_hooks"
import type { ChannelError } from "../ChannelError.js"
import type { Answer } from "../Syscalls.js"
import { Fault, toChannelError } from "./errors.js"

/** Tells work under way that it is no longer wanted. An AbortController costs more than a cached read. */
export class Call {
  cancelled: Fault | undefined
  /** Set by whatever the call is waiting for. */
  onCancel: ((why: Fault) => void) | undefined

  cancel(why: Fault): void {
    this.cancelled ??= why
    this.onCancel?.(why)
  }

  throwIfCancelled(): void {
    if (this.cancelled) throw this.cancelled
  }
}

const interrupted = new Fault("Closed", "the call was interrupted")

export const noTags: ReadonlyArray<never> = []

/**
 * The bridge from descriptor work to Effect. An interrupted fiber goes on at once, while the work runs to
 * its next safe point and keeps its descriptor until then.
 */
export const runCall = <A>(
  operation: string,
  uri: string,
  work: (call: Call) => Answer<A>,
  duration?: Metric.Metric.Histogram<number>
): Effect.Effect<A, ChannelError> =>
  Effect.async((resume) => {
    const call = new Call()
    // Not the Clock: this measures the system, and the Clock's nanoseconds are BigInts, too slow for each read.
    const start = performance.now()
    const finish = (exit: Exit.Exit<A, ChannelError>): void => {
      duration?.unsafeUpdate(performance.now() - start, noTags)
      resume(exit)
    }
    const fail = (error: unknown): void => finish(Exit.fail(toChannelError(operation, uri, error)))
    try {
      const answer = work(call)
      if (!(answer instanceof Promise)) return finish(Exit.succeed(answer))
      answer.then((value) => finish(Exit.succeed(value)), fail)
      return Effect.sync(() => call.cancel(interrupted))
    } catch (error) {
      return fail(error)
    }
  })
