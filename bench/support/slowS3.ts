/** An S3 emulator that adds 20 ms to each request, in a process of its own. It runs until its input ends. */
import { Effect } from "effect"
import { once } from "node:events"
import { s3Emulator } from "../../examples/support/s3Emulator.js"
import { makeProxy } from "../../packages/s3/test/support/proxy.js"

await Effect.gen(function* () {
  const connection = yield* s3Emulator("bench")
  const { endpoint } = yield* makeProxy(connection.endpoint, { latencyMillis: 20 })
  console.log(JSON.stringify({ ...connection, endpoint }))
  yield* Effect.promise(() => once(process.stdin.resume(), "end"))
}).pipe(Effect.scoped, Effect.runPromise)
