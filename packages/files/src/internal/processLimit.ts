import * as Predicate from "effect/Predicate"
import { readFileSync } from "node:fs"

const softLimitText = (): unknown => {
  try {
    return /^Max open files\s+(\S+)/m.exec(readFileSync("/proc/self/limits", "latin1"))?.[1]
  } catch {
    // Without /proc the diagnostic report has it, but takes milliseconds to make.
    return ["userLimits", "open_files", "soft"].reduce<unknown>(
      (value, key) => (Predicate.hasProperty(value, key) ? value[key] : undefined),
      process.report.getReport()
    )
  }
}

const largestDefault = 4096
const defaultWithoutLimit = 1024

/** Half the process limit, which leaves the rest for sockets and other libraries. */
export const defaultMaxOpenFiles = (): number => {
  const limit = Number(softLimitText())
  return limit > 0 ? Math.min(Math.ceil(limit / 2), largestDefault) : defaultWithoutLimit
}
