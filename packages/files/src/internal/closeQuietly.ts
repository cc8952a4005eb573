import { constVoid, identity } from "effect/Function"
import type { Answer, Service } from "../Syscalls.js"

/** Gives the error, if any. The descriptor is gone either way, so closing is never tried twice. */
export const closeQuietly = (syscalls: Service, fd: number, sync: boolean): Answer<unknown> => {
  try {
    const closing = syscalls.close(fd, sync)
    return closing instanceof Promise ? closing.then(constVoid, identity) : undefined
  } catch (error) {
    return error
  }
}
