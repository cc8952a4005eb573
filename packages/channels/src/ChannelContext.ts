import type { ChannelError } from "@millrace/files"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"

/** Resources that read channels share, such as buffers or read-ahead. A provider makes contexts. */
export interface ChannelContext {
  /** Whether it serves one brief, small read, for which little should be fetched ahead. */
  readonly singleUse: boolean
  /**
   * The resource kept under `key`. It is acquired once and released with the context; a failure is not kept.
   * Callers that share a key must agree on its type.
   */
  readonly cached: <A, E>(
    key: string,
    acquire: Effect.Effect<A, E, Scope.Scope>
  ) => Effect.Effect<A, E | ChannelError, Scope.Scope>
}

/** The context that keeps nothing: each resource lasts as long as its caller's scope. Every provider accepts it. */
export const none: ChannelContext = { singleUse: true, cached: (_key, acquire) => acquire }
