import type * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type { Answer } from "../Syscalls.js"
import type { Budget } from "./Budget.js"
import type { Call } from "./call.js"
import { reasonOf } from "./errors.js"

const firstPauseMillis = 5
const longestPauseMillis = 250

const pause = (clock: Clock.Clock, millis: number, call: Call): Promise<void> =>
  new Promise((resolve) => {
    const interrupt = Effect.runCallback(clock.sleep(Duration.millis(millis)), { onExit: () => resolve() })
    call.onCancel = () => interrupt()
  })

/**
 * Takes a slot and runs `open` in it. The slot is the caller's to release, unless this fails.
 *
 * When the process is out of descriptors, the pool gives idle ones back, or else waits, and tries again.
 * The time limit runs from the pool's last successful open, so a queue that moves is no reason to fail.
 */
export const openInSlot = async <A>(budget: Budget, call: Call, open: () => Answer<A>): Promise<A> => {
  const { clock, retryTimeoutMillis } = budget
  const askedAt = clock.unsafeCurrentTimeMillis()
  const slot = budget.acquire(call)
  if (slot instanceof Promise) await slot
  try {
    for (let millis = firstPauseMillis; ; millis = Math.min(millis * 2, longestPauseMillis)) {
      call.throwIfCancelled()
      budget.throwIfClosed()
      try {
        const result = await open()
        budget.lastOpenedAt = clock.unsafeCurrentTimeMillis()
        return result
      } catch (error) {
        if (reasonOf(error) !== "TooManyOpenFiles") throw error
        if (await budget.shed()) continue
        const left =
          Math.max(askedAt, budget.lastOpenedAt) + retryTimeoutMillis - clock.unsafeCurrentTimeMillis()
        if (left <= 0) throw error
        if (!call.cancelled) await pause(clock, Math.min(millis, left), call)
      }
    }
  } catch (error) {
    budget.release()
    throw error
  }
}
