/** A consumer process. Arguments: the dataset, a work directory, and the index and count of its shard. */
import { KeyValueStore } from "@effect/platform/KeyValueStore"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import * as Stream from "effect/Stream"
import { ChannelKeyValueStore, Checkpoint, Cursor, Dataset, LocalChannels } from "millrace"
import { appendFileSync } from "node:fs"
import { join } from "node:path"

const [root, work, index, count] = process.argv.slice(2)
const shard = { index: Number(index), count: Number(count) }
const valuesOf = (update) => (update._tag === "Added" ? Array.from(update.batch.getChild("x")) : [])

const atLeastOnce = (table) =>
  Effect.gen(function* () {
    const checkpoint = yield* Checkpoint.make(`worker ${index}`)
    const from = Option.getOrUndefined(yield* checkpoint.load)
    yield* Stream.runForEach(table.updates({ from, shard }), (update) => {
      appendFileSync(
        join(work, "handled"),
        valuesOf(update)
          .map((value) => `${value}\n`)
          .join("")
      )
      console.log("handled")
      return checkpoint.commit(update.cursor)
    })
  })

/** One value holds the results and the cursor, so writing it is a transaction. */
const exactlyOnce = (table) =>
  Effect.gen(function* () {
    const store = (yield* KeyValueStore).forSchema(
      Schema.Struct({ values: Schema.Array(Schema.Number), cursor: Cursor.FromString })
    )
    const saved = Option.getOrUndefined(yield* store.get(`results-${index}`))
    const values = [...(saved?.values ?? [])]
    yield* Stream.runForEach(table.updates({ from: saved?.cursor, shard }), (update) => {
      values.push(...valuesOf(update))
      return store.set(`results-${index}`, { values, cursor: update.cursor })
    })
  })

await Dataset.open(root).pipe(
  Effect.flatMap((table) => Effect.all([atLeastOnce(table), exactlyOnce(table)], { concurrency: 2 })),
  Effect.scoped,
  Effect.provide(ChannelKeyValueStore.layer(work)),
  Effect.provide(LocalChannels.layer()),
  Effect.runPromise
)
