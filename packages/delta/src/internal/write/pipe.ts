/** A consumer whose handler's result and whose cursor go into one commit. */
import type { SeekableChannelsProvider } from "@millrace/channels"
import { encodeAll } from "@millrace/datasets/internal"
import { FairSemaphore } from "@millrace/shared"
import type { Consumer, Table } from "@millrace/tables"
import { check, type CursorState, makeConsumer, withPacedCommits } from "@millrace/tables/internal"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type { PipeOptions } from "../../DeltaWriter.js"
import { checkOptionNames } from "../options.js"
import { type Failure, openAppender } from "./appender.js"
import { takeOver } from "./cursorOwner.js"
import { openEncoder } from "./writer.js"

/** Each batch is a commit and a file for each partition, so they are far larger than a handler's. */
const defaults = { batchSize: 50_000, batchWindow: "1 second" } as const
/** How often to commit only a cursor. A busy source whose rows are all left out would otherwise fill the log. */
const emptyCommitInterval = Duration.minutes(1)

export const runPipe = <A, B, E, R, RS, RB, EP, RP>(
  table: Table.Table,
  location: SeekableChannelsProvider.Location,
  options: PipeOptions<A, B, E, R, RS, RB, EP, RP>
): Effect.Effect<
  void,
  Failure<E | EP>,
  SeekableChannelsProvider.SeekableChannelsProvider | R | RS | RB | RP
> =>
  Effect.gen(function* () {
    yield* checkOptionNames(options, "pipe")
    const { transform, batchSize = defaults.batchSize, batchWindow = defaults.batchWindow } = options
    yield* check.expect("transform", transform, typeof transform === "function", "a function")

    /** Nothing is written until the handler has succeeded, since the consumer may commit once more after a failure. */
    let output: ReadonlyArray<B> = []
    const handle = Effect.fnUntraced(function* (rows: ReadonlyArray<A>, info: Consumer.Info) {
      const result = transform(rows, info)
      const given: ReadonlyArray<B> = Effect.isEffect(result) ? yield* result : result
      output = yield* check.expect("the result of transform", given, Array.isArray(given), "an array of rows")
    })
    const consumer = yield* makeConsumer(table, { ...options, batchSize, batchWindow, handle })
    const { committing, consume } = yield* consumer.start
    const appender = yield* openAppender<never, never>(location, options)
    const encode = yield* openEncoder(appender, options.outputSchema, options.types)
    const owner = yield* takeOver(appender, options.name, consumer.origin)

    const lock = new FairSemaphore()
    /** The cursor after batches that gave no rows. A batch with rows clears it, so an older cursor never follows a newer. */
    let uncommitted: CursorState | undefined
    const commitCursor = Effect.suspend(() => {
      const cursor = uncommitted
      uncommitted = undefined
      return cursor ? committing(owner.commit(cursor, false)) : Effect.void
    })
    const commitRows = Effect.fnUntraced(function* (rows: ReadonlyArray<B>, cursor: CursorState) {
      uncommitted = undefined
      yield* appender.write(yield* encodeAll(encode, rows))
      yield* committing(owner.commit(cursor, true))
    })

    yield* withPacedCommits(
      () => lock.withPermit(commitCursor),
      emptyCommitInterval,
      (commitLater) =>
        consume(owner.cursor, (work, cursor) =>
          Effect.gen(function* () {
            output = []
            yield* work
            if (output.length > 0) return yield* lock.withPermit(commitRows(output, cursor))
            uncommitted = cursor
            yield* commitLater(cursor)
          })
        )
    )
  }).pipe(Effect.scoped)
