/** An S3 emulator that adds 20 ms to each request, in a process of its own. It runs until its input ends. */
import { Effect } from "effect"
import { once } from "node:events"
import { s3Emulator } from "../../examples/support/s3Emulator.js"

await Effect.gen(function* () {
  console.log(JSON.stringify(yield* s3Emulator("bench", 20)))
  yield* Effect.promise(() => once(process.stdin.resume(), "end"))
}).pipe(Effect.scoped, Effect.runPromise)
