/**
 * Prints the bytes that a live table and a stream with cursors hold, once that has read each file and waits for more.
 * It is a process of its own, since what an earlier table left behind would lower the figure as it is freed.
 */
import { Effect, Mailbox } from "effect"
import { Dataset, LocalChannels } from "millrace"
import assert from "node:assert/strict"

const [root = "", model = "", kind, files] = process.argv.slice(2)

const heldBytes = (): number => {
  assert(globalThis.gc, "run it with --expose-gc")
  // Buffers are freed by the collection after the one that finds them dead.
  globalThis.gc()
  globalThis.gc()
  return process.memoryUsage().heapUsed + process.memoryUsage().external
}

await Effect.gen(function* () {
  // This also loads the decoder, which is no cost of a file.
  const { schema } = yield* Effect.scoped(Dataset.open(model))
  const before = heldBytes()
  const options = {
    refreshing: true,
    pollInterval: "1 hour",
    ...(kind === "declared" && { schema })
  } as const
  const table = yield* Dataset.open(root, options)
  const updates = yield* Mailbox.fromStream(table.updates({ columns: ["id"] }), { capacity: 16 })
  let read = 0
  while ((yield* updates.take)._tag !== "CaughtUp") read++
  assert.equal(read, Number(files))
  console.log(heldBytes() - before)
}).pipe(Effect.scoped, Effect.provide(LocalChannels.layer()), Effect.runPromise)
