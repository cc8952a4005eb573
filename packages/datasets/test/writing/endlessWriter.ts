/** Writes consecutive integers to the dataset named by its argument until it is killed, and prints each commit. */
import { tableFromArrays } from "apache-arrow"
import * as Console from "effect/Console"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { LocalChannels } from "millrace/channels"
import { DatasetWriter } from "millrace/datasets"

const batches = Stream.map(
  Stream.iterate(0, (first) => first + 4000),
  (first) => {
    const x = new Int32Array(4000).map((_, index) => first + index)
    return tableFromArrays({ k: x.map((value) => value % 8), x }).batches[0]
  }
)

const sink = DatasetWriter.sink(process.argv[2], {
  partitionBy: ["k"],
  maxFileAge: 5,
  onCommit: ({ path }) => Console.log(path)
})

await Effect.runPromise(Effect.provide(Stream.run(batches, sink), LocalChannels.layer()))
