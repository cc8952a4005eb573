import { ChannelError } from "@millrace/channels"
import * as Effect from "effect/Effect"

export const refuse = (
  reason: ChannelError["reason"],
  operation: string,
  uri: string,
  description: string
): Effect.Effect<never, ChannelError> =>
  Effect.suspend(() => new ChannelError({ reason, operation, uri, description }))

export const providerClosed = (operation: string, uri: string): Effect.Effect<never, ChannelError> =>
  refuse("Closed", operation, uri, "the provider is closed")

/** Gives `fallback` in place of the failure that says there is no such key or upload. */
export const orIfMissing = <A, B>(
  effect: Effect.Effect<A, ChannelError>,
  fallback: B
): Effect.Effect<A | B, ChannelError> =>
  Effect.catchIf(
    effect,
    (error) => error.reason === "NotFound",
    () => Effect.succeed(fallback)
  )
