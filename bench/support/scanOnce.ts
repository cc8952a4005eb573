/** Scans one dataset in a process of its own, and prints the sum of ids, the time and the peak memory. */
import { Effect } from "effect"
import { LocalChannels } from "millrace"
import { scanIds } from "./scan.js"

const start = performance.now()
const sum = await Effect.runPromise(Effect.provide(scanIds(process.argv[2] ?? ""), LocalChannels.layer()))
console.log(sum, performance.now() - start, process.resourceUsage().maxRSS / 1024)
