import * as Effect from "effect/Effect"
import { makePacer } from "./eventLoop.js"

const tasksPerTurn = 256

/**
 * `Effect.forEach` for many brief tasks. It forks `atOnce` fibers in all, where that forks one for each item. It lets
 * the event loop turn, which tasks that need no I/O would not.
 */
export const forEachPooled = <A, B, E, R>(
  items: ReadonlyArray<A>,
  atOnce: number,
  task: (item: A) => Effect.Effect<B, E, R>
): Effect.Effect<Array<B>, E, R> =>
  Effect.suspend(() => {
    const results = new Array<B>(items.length)
    const queue = items.entries()
    const count = Math.min(atOnce, items.length)
    const drain = Effect.gen(function* () {
      // Each fiber has its own, since the others would run on while one waited for the turn.
      const pace = makePacer(tasksPerTurn / count)
      for (const [index, item] of queue) {
        results[index] = yield* task(item)
        yield* pace(1)
      }
    })
    // After a failure, a bounded concurrency can return while one of its fibers is still at work.
    const work = count <= 1 ? drain : Effect.replicateEffect(drain, count, { concurrency: "unbounded" })
    return Effect.as(work, results)
  })
