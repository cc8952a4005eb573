import * as Channel from "effect/Channel"
import type * as Chunk from "effect/Chunk"
import type * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"

/** Repeats `pull` until it gives nothing. A bare Channel takes half the steps of `Stream.repeatEffectChunkOption`. */
export const streamOfPulls = <A, E>(
  pull: Effect.Effect<Chunk.Chunk<A> | undefined, E>
): Stream.Stream<A, E> => {
  const loop: Channel.Channel<Chunk.Chunk<A>, unknown, E> = Channel.flatMap(
    Channel.fromEffect(pull),
    (chunk) => (chunk ? Channel.flatMap(Channel.write(chunk), () => loop) : Channel.void)
  )
  return Stream.fromChannel(loop)
}
