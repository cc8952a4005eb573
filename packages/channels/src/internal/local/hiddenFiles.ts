/** The names of unfinished outputs say who made them and when, so that those of a killed writer can be recognised. */
import { codeOf } from "@millrace/shared"
import { createHash, randomUUID } from "node:crypto"
import { readlinkSync } from "node:fs"
import { hostname } from "node:os"
import type { FileEntry } from "../../SeekableChannelsProvider.js"

/** How long the file of a writer that may be alive is left alone. */
export const graceMillis: number = 60 * 60 * 1000

/** Containers can share a host name, and still not see each other's processes. */
const pidNamespace = (): string => {
  try {
    return readlinkSync("/proc/self/ns/pid")
  } catch {
    return ""
  }
}

let machine: string | undefined

/** The same for processes that know each other by their ids. */
const thisMachine = (): string =>
  (machine ??= createHash("sha256").update(`${hostname()} ${pidNamespace()}`).digest("hex").slice(0, 12))

// Times here are not the Clock's, since they are compared with those of the file system and of other processes.

export const hiddenName = (): string =>
  `.millrace-${thisMachine()}-${process.pid}-${Date.now()}-${randomUUID()}`

/** Release 0.1 wrote only the random part. */
const hiddenNames = /^\.millrace-(?:([\da-f]{12})-(\d+)-(\d+)-)?[\da-f-]{36}\.(?:tmp|old)$/

const hasEnded = (pid: number): boolean => {
  try {
    // The signal 0 is not sent. It only asks whether the process exists.
    return !process.kill(pid, 0)
  } catch (error) {
    return codeOf(error) === "ESRCH"
  }
}

/** Whether a local file is an output whose writer has ended, or has not touched it for `graceMillis`. */
export const isAbandoned = ({ name, lastModified = Infinity }: FileEntry): boolean => {
  const [isHidden, owner, pid, createdAt = 0] = hiddenNames.exec(name) ?? []
  if (!isHidden) return false
  if (owner === thisMachine() && hasEnded(Number(pid))) return true
  return Date.now() - Math.max(Number(createdAt), lastModified) > graceMillis
}
