import * as Effect from "effect/Effect"
import * as ExecutionStrategy from "effect/ExecutionStrategy"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"

/** Releases what `acquire` took as soon as it fails or is interrupted, not when the caller's scope closes. */
export const allOrNothing = <A, E, R>(
  acquire: Effect.Effect<A, E, R>
): Effect.Effect<A, E, R | Scope.Scope> =>
  Effect.uninterruptibleMask((restore) =>
    Effect.flatMap(
      Effect.scopeWith((outer) => Scope.fork(outer, ExecutionStrategy.sequential)),
      (scope) =>
        Effect.onError(restore(Scope.extend(acquire, scope)), (cause) =>
          Scope.close(scope, Exit.failCause(cause))
        )
    )
  )
