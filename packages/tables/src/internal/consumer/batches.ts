import * as Arr from "effect/Array"
import * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Stream from "effect/Stream"
import type { Part } from "./parts.js"

/** Parts without rows must not pile up behind a slow handler either. */
const maxParts = 1024

/**
 * Gives `handle` the parts of a stream in batches of at most `size` rows, or of one larger part. The next batch fills
 * while one is handled. Rows wait for more up to `window`. What came before a failure of the stream is handled first.
 */
export const forEachBatch = <A extends Part<unknown>, E, R, E2, R2>(
  parts: Stream.Stream<A, E, R>,
  { size, window }: { readonly size: number; readonly window: Duration.Duration },
  handle: (batch: Arr.NonEmptyReadonlyArray<A>) => Effect.Effect<void, E2, R2>
): Effect.Effect<void, E | E2, R | R2> =>
  Effect.gen(function* () {
    const queue: Array<A> = []
    const changed = yield* Effect.makeLatch()
    const drained = yield* Effect.makeLatch()
    let queuedRows = 0
    let firstRowAt = 0
    let ending: Exit.Exit<void, E> | undefined

    const isFull = (): boolean => queuedRows >= size || queue.length >= maxParts
    const until = (latch: Effect.Latch, holds: () => boolean): Effect.Effect<void> =>
      Effect.suspend(() => {
        if (holds()) return Effect.void
        latch.unsafeClose()
        return Effect.zipRight(latch.await, until(latch, holds))
      })

    const offer = Effect.fnUntraced(function* (part: A) {
      if (queuedRows === 0) firstRowAt = yield* Clock.currentTimeMillis
      queue.push(part)
      queuedRows += part.rows.length
      changed.unsafeOpen()
      yield* until(drained, () => !isFull())
    })
    const end = (exit: Exit.Exit<void, E>): Effect.Effect<void> => {
      ending = exit
      return changed.open
    }
    yield* Stream.runForEach(parts, offer).pipe(
      Effect.interruptible,
      Effect.onExit(end),
      Effect.ignore,
      Effect.forkScoped
    )

    const takeBatch = (): Array<A> => {
      let [count, rows] = [0, 0]
      for (const part of queue) {
        if (count > 0 && (part.startsBatch || (rows > 0 && rows + part.rows.length > size))) break
        count++
        rows += part.rows.length
      }
      queuedRows -= rows
      drained.unsafeOpen()
      return queue.splice(0, count)
    }

    while (true) {
      yield* until(changed, () => queue.length > 0 || ending !== undefined)
      const wait = Math.min(firstRowAt - (yield* Clock.currentTimeMillis), 0) + Duration.toMillis(window)
      if (queuedRows > 0 && wait > 0) {
        const filled = until(changed, () => isFull() || ending !== undefined)
        yield* Effect.timeoutOption(Effect.interruptible(filled), wait)
      }
      const batch = takeBatch()
      if (!Arr.isNonEmptyArray(batch)) return yield* ending ?? Exit.void
      yield* handle(batch)
    }
  }).pipe(Effect.scoped)
