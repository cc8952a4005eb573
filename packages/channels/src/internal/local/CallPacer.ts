import type { Syscalls } from "@millrace/files"
import { setImmediate } from "node:timers"

/** So many cached calls fit well within the time that one turn may block. */
const callsPerTurn = 256

/**
 * Spreads batches of blocking calls over the turns of the event loop, in order. Without it, listings that run
 * together use up a turn's time at once, and send most of their calls to the thread pool at several times the cost.
 */
export class CallPacer {
  readonly #waiting: Array<() => void> = []
  #calls = 0
  #isScheduled = false

  run<A>(calls: number, batch: () => Syscalls.Answer<A>): Syscalls.Answer<A> {
    if (!this.#isScheduled) setImmediate(this.#nextTurn)
    this.#isScheduled = true
    if (this.#calls >= callsPerTurn)
      return new Promise<void>((resolve) => this.#waiting.push(resolve)).then(() => this.run(calls, batch))
    this.#calls += calls
    return batch()
  }

  readonly #nextTurn = (): void => {
    this.#calls = 0
    this.#isScheduled = false
    for (const resume of this.#waiting.splice(0)) resume()
  }
}
