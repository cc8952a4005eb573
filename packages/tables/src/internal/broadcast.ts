import type * as Cause from "effect/Cause"
import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as PubSub from "effect/PubSub"
import type * as Scope from "effect/Scope"

/**
 * A PubSub that never makes the publisher wait and keeps a bounded backlog. Messages are numbered,
 * so a receiver that fell behind finds out.
 */
export interface Broadcast<A, E> {
  readonly publish: (events: Chunk.Chunk<A>) => Effect.Effect<void>
  /** Receivers get the cause after their backlog. */
  readonly end: (cause: Cause.Cause<E>) => Effect.Effect<void>
  /** Must not overlap with `publish`. */
  readonly receive: Effect.Effect<Receiver<A, E>, never, Scope.Scope>
}

export interface Receiver<A, E> {
  /** Waits for events and gives all that are ready, or "lagged" if some were overwritten. */
  readonly take: Effect.Effect<Chunk.Chunk<A> | "lagged", E>
  /** Goes on from the next `publish`. Must not overlap with one. */
  readonly skipBacklog: Effect.Effect<void>
}

interface Message<A> {
  readonly index: number
  readonly events: Chunk.Chunk<A>
}

export const makeBroadcast = <A, E>(capacity: number): Effect.Effect<Broadcast<A, E>> =>
  // One more place than asked, so that the last message overwrites nothing.
  Effect.map(PubSub.sliding<Message<A>>(capacity + 1), (pubsub) => {
    let published = 0
    let ending: Cause.Cause<E> | undefined

    const publish = (events: Chunk.Chunk<A>): Effect.Effect<void> =>
      Effect.uninterruptible(Effect.suspend(() => pubsub.publish({ index: published++, events })))

    const receive = Effect.map(pubsub.subscribe, (queue): Receiver<A, E> => {
      let expected = published

      const merge = (messages: Iterable<Message<A>>): Chunk.Chunk<A> | "lagged" => {
        let events = Chunk.empty<A>()
        for (const message of messages) {
          if (message.index > expected) return "lagged"
          if (message.index < expected) continue
          events = Chunk.appendAll(events, message.events)
          expected++
        }
        return events
      }

      const deliver = (messages: Iterable<Message<A>>): Receiver<A, E>["take"] => {
        const events = merge(messages)
        return events !== "lagged" && Chunk.isEmpty(events) ? take : Effect.succeed(events)
      }

      const take: Receiver<A, E>["take"] = Effect.suspend(() => {
        if (ending && expected === published) return Effect.failCause(ending)
        return Effect.flatMap(queue.take, (first) =>
          first.index + 1 === published
            ? deliver([first])
            : Effect.flatMap(queue.takeAll, (rest) => deliver([first, ...rest]))
        )
      })

      return { take, skipBacklog: Effect.sync(() => void (expected = published)) }
    })

    const end = (cause: Cause.Cause<E>): Effect.Effect<void> =>
      Effect.suspend(() => {
        ending = cause
        // An empty message wakes those who wait.
        return pubsub.publish({ index: published++, events: Chunk.empty() })
      })

    return { publish, end, receive }
  })
