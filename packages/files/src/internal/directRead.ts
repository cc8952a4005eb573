import type * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { performance } from "node:perf_hooks"
import type { ChannelError } from "../ChannelError.js"
import * as FileMetrics from "../FileMetrics.js"
import type { Answer } from "../Syscalls.js"
import { awaitOutcome, Call, noTags, type Outcome } from "./call.js"
import type { Descriptor } from "./Descriptor.js"
import { toChannelError } from "./errors.js"
import { readFully } from "./transfer.js"

/** Nobody cancels it. */
const call = new Call()

/**
 * The commonest call: a valid positional read on a descriptor that is ready. With nothing to wait for or to cancel,
 * it does without the layers of the general path, which cost half as much as a cached read.
 */
export const directRead = (
  descriptor: Descriptor,
  buffer: Uint8Array,
  position: number
): Effect.Effect<number, ChannelError> | undefined => {
  const fd = descriptor.tryEnter()
  if (fd === undefined) return undefined
  const { path, sync, syscalls } = descriptor.settings
  const startedAt = performance.now()
  const finish = (outcome: Outcome<number>): Outcome<number> => {
    FileMetrics.duration.read.unsafeUpdate(performance.now() - startedAt, noTags)
    return descriptor.leaveWith(outcome)
  }
  const succeed = (count: number): Outcome<number> => finish(Exit.succeed(count === 0 ? -1 : count))
  const fail = (error: unknown): Outcome<number> => finish(Exit.fail(toChannelError("read", path, error)))

  let answer: Answer<number>
  try {
    answer = readFully({ syscalls, fd, sync, call }, buffer, position)
  } catch (error) {
    return fail(error)
  }
  return typeof answer === "number" ? succeed(answer) : awaitOutcome(answer.then(succeed, fail))
}
