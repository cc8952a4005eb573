import type { ChannelError } from "@millrace/files"
import { type InTurn, makeTurns } from "@millrace/shared"
import * as Effect from "effect/Effect"
import * as ExecutionStrategy from "effect/ExecutionStrategy"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import * as ChannelContext from "../ChannelContext.js"
import type { SeekableChannelsProvider } from "../SeekableChannelsProvider.js"
import { fail } from "./errors.js"

/** Runs `acquire` in a child of `parent`, which closes at once if it fails and can be closed early. */
export const inChildScope = <A, E>(
  parent: Scope.Scope,
  acquire: (child: Scope.CloseableScope) => Effect.Effect<A, E, Scope.Scope>
): Effect.Effect<A, E> =>
  Effect.flatMap(Scope.fork(parent, ExecutionStrategy.sequential), (child) =>
    Effect.onError(Scope.extend(acquire(child), child), (cause) => Scope.close(child, Exit.failCause(cause)))
  )

interface Slot {
  readonly lock: InTurn
  kept?: { readonly value: unknown }
}

const openContext = (
  live: WeakSet<ChannelContext.ChannelContext>,
  singleUse: boolean
): Effect.Effect<ChannelContext.ChannelContext, never, Scope.Scope> =>
  Effect.gen(function* () {
    const resources = yield* Scope.fork(yield* Effect.scope, ExecutionStrategy.sequential)
    const slots = new Map<string, Slot>()

    const cached = <A, E>(key: string, acquire: Effect.Effect<A, E, Scope.Scope>) =>
      Effect.suspend(() => {
        const slot = slots.get(key) ?? { lock: makeTurns() }
        slots.set(key, slot)
        const get = Effect.suspend((): Effect.Effect<A, E | ChannelError> => {
          if (!live.has(context)) return fail("Closed", "cached", key, "the context is closed")
          // Callers that share a key agree on its type.
          if (slot.kept) return Effect.succeed(slot.kept.value as A)
          return inChildScope(resources, () =>
            Effect.tap(acquire, (value) => {
              slot.kept = { value }
            })
          )
        })
        return slot.lock(get)
      })

    const context: ChannelContext.ChannelContext = { singleUse, cached }
    live.add(context)
    yield* Effect.addFinalizer(() => Effect.sync(() => live.delete(context)))
    return context
  })

type Contexts = Pick<
  SeekableChannelsProvider,
  "makeContext" | "makeSingleUseContext" | "isCompatibleWith" | "ensureContext"
>

/** The contexts of one provider, which accepts its own while they are open. */
export const makeContexts = (): Contexts => {
  const live = new WeakSet([ChannelContext.none])
  return {
    makeContext: openContext(live, false),
    makeSingleUseContext: openContext(live, true),
    isCompatibleWith: (context) => live.has(context),
    ensureContext: (context) =>
      Effect.suspend(() => (context && live.has(context) ? Effect.succeed(context) : openContext(live, true)))
  }
}
