import * as Cause from "effect/Cause"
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

export type Outcome<A> = Exit.Exit<A, ChannelError>

/** Starts the work, and times it. A promise from here never rejects. */
const start = <A>(
  operation: string,
  uri: string,
  work: (call: Call) => Answer<A>,
  duration: Metric.Metric.Histogram<number> | undefined,
  call: Call
): Answer<Outcome<A>> => {
  // Not the Clock: this measures the system, and the Clock's nanoseconds are BigInts, too slow for each read.
  const startedAt = performance.now()
  const finish = (outcome: Outcome<A>): Outcome<A> => {
    duration?.unsafeUpdate(performance.now() - startedAt, noTags)
    return outcome
  }
  const succeed = (value: A) => finish(Exit.succeed(value))
  const fail = (error: unknown) => finish(Exit.fail(toChannelError(operation, uri, error)))
  try {
    const answer = work(call)
    return answer instanceof Promise ? answer.then(succeed, fail) : succeed(answer)
  } catch (error) {
    return fail(error)
  }
}

export const awaitOutcome = <A>(outcome: Promise<Outcome<A>>): Effect.Effect<A, ChannelError> =>
  Effect.async((resume) => void outcome.then(resume))

type Runner = <A>(
  operation: string,
  uri: string,
  work: (call: Call) => Answer<A>,
  duration?: Metric.Metric.Histogram<number>
) => Effect.Effect<A, ChannelError>

const makeRunner =
  (whenInterrupted: "goOn" | "wait"): Runner =>
  (operation, uri, work, duration) =>
    Effect.uninterruptibleMask((restore) => {
      const call = new Call()
      const outcome = start(operation, uri, work, duration, call)
      if (!(outcome instanceof Promise)) return outcome
      const wait = awaitOutcome(outcome)
      return Effect.catchAllCause(restore(wait), (cause) => {
        const fail = Effect.failCause(cause)
        if (!Cause.isInterrupted(cause)) return fail
        call.cancel(interrupted)
        return whenInterrupted === "wait" ? Effect.zipRight(Effect.exit(wait), fail) : fail
      })
    })

/**
 * The bridge from descriptor work to Effect. An interrupted fiber goes on at once, while the work runs to
 * its next safe point and keeps its descriptor until then.
 */
export const runCall: Runner = makeRunner("goOn")

/** As `runCall`, for work that holds a descriptor of its own: an interrupted fiber waits until that is closed. */
export const runHoldingCall: Runner = makeRunner("wait")
