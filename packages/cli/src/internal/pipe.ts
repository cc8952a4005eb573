/** Notices that the reader of a pipe has gone while there is nothing to write, as in `rows --follow | head -1`. */
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Predicate from "effect/Predicate"
import { spawn } from "node:child_process"
import { closeSync, constants, fstatSync, openSync, writeSync } from "node:fs"

const pauseMillis = 100

export const isPipe = (fd: number | undefined): fd is number => {
  const stats = fd === undefined ? undefined : fstatSync(fd)
  return stats !== undefined && (stats.isFIFO() || stats.isSocket())
}

export const isClosedPipe = (error: unknown): boolean =>
  Predicate.hasProperty(error, "code") && (error.code === "EPIPE" || error.code === "ECONNRESET")

/** A socket, which is what Node gives a child for a pipe, refuses even an empty write. */
const socketClosed = (fd: number): Effect.Effect<void> =>
  Effect.sync(() => Either.try(() => writeSync(fd, new Uint8Array(0)))).pipe(
    Effect.delay(pauseMillis),
    Effect.repeat({ until: (result) => Either.isLeft(result) && isClosedPipe(result.left) }),
    Effect.asVoid
  )

/**
 * Without a write, only poll(2) tells that a pipe's reader has gone, and Node does not offer it. GNU tail polls its
 * output while it follows a file, and then dies of SIGPIPE. It writes nothing here, and ends with this process.
 * Without /proc or GNU tail this never ends, and the next write finds out.
 */
const pipeClosed = (fd: number): Effect.Effect<void> =>
  Effect.async<void>((resume) => {
    // A child makes its stdout blocking, so it must not share ours.
    const copy = openSync(`/proc/self/fd/${fd}`, constants.O_WRONLY | constants.O_NONBLOCK)
    const args = ["-f", `--pid=${process.pid}`, `--sleep-interval=${pauseMillis / 1000}`, "/dev/null"]
    try {
      const tail = spawn("tail", args, { stdio: ["ignore", copy, "ignore"] })
      tail.on("error", () => {}).on("exit", (_, signal) => signal === "SIGPIPE" && resume(Effect.void))
      return Effect.sync(() => void tail.kill())
    } finally {
      closeSync(copy)
    }
  }).pipe(
    Effect.catchAllDefect(() => Effect.never),
    Effect.delay(pauseMillis)
  )

/** Never ends for a file or a terminal. */
export const readerGone = (fd: number | undefined): Effect.Effect<void> => {
  if (!isPipe(fd)) return Effect.never
  return fstatSync(fd).isSocket() ? socketClosed(fd) : pipeClosed(fd)
}
