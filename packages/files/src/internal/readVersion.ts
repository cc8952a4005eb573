import type { ByteRange } from "../FileHandle.js"
import type { FileStatus, Service } from "../Syscalls.js"
import type { Budget } from "./Budget.js"
import type { Call } from "./call.js"
import { checkOffset, checkRanges } from "./checks.js"
import { closeQuietly } from "./closeQuietly.js"
import { Fault } from "./errors.js"
import { flagsByMode, toAbsolutePath } from "./open.js"
import { openInSlot } from "./openInSlot.js"
import { readRanges } from "./transfer.js"

interface Pool {
  readonly budget: Budget
  readonly syscalls: Service
  readonly sync: boolean
}

/**
 * Opens, reads and closes in one call. A version includes the identity, and a writer changes the modification
 * time before the bytes, so one check after the read covers both the open and the read.
 */
export const readVersion = async (
  { budget, sync, syscalls }: Pool,
  call: Call,
  location: string | URL,
  { size, version }: Pick<FileStatus, "size" | "version">,
  ranges: ReadonlyArray<ByteRange>
): Promise<ReadonlyArray<Uint8Array>> => {
  const path = toAbsolutePath(location)
  checkOffset("the size", size)
  checkRanges(ranges)
  const fd = await openInSlot(budget, call, () => syscalls.open(path, flagsByMode.read, sync))
  try {
    const reading = readRanges({ syscalls, fd, sync, call }, ranges, size, undefined)
    // A read also fails on a directory or a pipe that has taken the path, and that is a change first of all.
    await reading.catch(() => {})
    if ((await syscalls.fstat(fd, true)).version === version) return await reading
    throw new Fault("FileChanged", "the file has changed since it was listed")
  } finally {
    await closeQuietly(syscalls, fd, true)
    budget.release()
  }
}
