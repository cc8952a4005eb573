import type { TableDataException } from "@millrace/tables"
import * as Channel from "effect/Channel"
import type * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import * as Sink from "effect/Sink"
import type { Summary } from "../../DatasetWriter.js"
import type { Writer } from "./writer.js"

export const toSink = <In, E, R>(
  open: Effect.Effect<Writer<E>, TableDataException, R>,
  consumer: (
    writer: Writer<E>
  ) => (input: Chunk.Chunk<In>) => Effect.Effect<unknown, TableDataException | E, R>
): Sink.Sink<Summary, In, never, TableDataException | E, Exclude<R, Scope.Scope>> =>
  Sink.unwrapScoped(
    Effect.map(open, (writer) =>
      Sink.forEachChunk(consumer(writer)).pipe(
        Sink.mapEffect(() => writer.flush),
        Sink.toChannel,
        // A file that rolls by age can fail while the sink is waiting for its upstream.
        Channel.interruptWhen(writer.backgroundFailure),
        Sink.fromChannel
      )
    )
  )
