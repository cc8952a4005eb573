import type { ChannelError } from "@millrace/channels"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { TransferOptions } from "../S3Channels.js"
import { refuse } from "./errors.js"

export const KiB: number = 2 ** 10
export const MiB: number = 2 ** 20

/** The transfer options, checked and with their defaults. Durations are in milliseconds. */
export type Settings = { readonly [Name in keyof TransferOptions]-?: number }

export const invalidOption = (description: string): Effect.Effect<never, ChannelError> =>
  refuse("InvalidArgument", "S3Channels.make", "", description)

const integer = (
  name: string,
  value: number,
  least: number,
  most?: number
): Effect.Effect<number, ChannelError> => {
  if (Number.isSafeInteger(value) && value >= least && value <= (most ?? Infinity)) {
    return Effect.succeed(value)
  }
  const range = most === undefined ? `of at least ${least}` : `from ${least} to ${most}`
  return invalidOption(`${name} must be an integer ${range}, not ${String(value)}`)
}

export const milliseconds = (
  name: string,
  input: Duration.DurationInput
): Effect.Effect<number, ChannelError> => {
  const millis = Option.match(Duration.decodeUnknown(input), { onNone: () => 0, onSome: Duration.toMillis })
  return millis >= 1 ? Effect.succeed(millis) : invalidOption(`${name} must be a duration of at least 1 ms`)
}

export const toSettings = (options: TransferOptions = {}): Effect.Effect<Settings, ChannelError> => {
  const maxRequests = options.maxRequests ?? 64
  return Effect.all({
    maxRequests: integer("maxRequests", maxRequests, 1),
    requestTimeout: milliseconds("requestTimeout", options.requestTimeout ?? "30 seconds"),
    maxAttempts: integer("maxAttempts", options.maxAttempts ?? 6, 1),
    retryDelay: milliseconds("retryDelay", options.retryDelay ?? "200 millis"),
    cacheBytes: integer("cacheBytes", options.cacheBytes ?? 64 * MiB, 0),
    fragmentBytes: integer("fragmentBytes", options.fragmentBytes ?? 4 * MiB, 8 * KiB, 1024 * MiB),
    readAheadBytes: integer("readAheadBytes", options.readAheadBytes ?? 16 * MiB, 0),
    smallFileBytes: integer("smallFileBytes", options.smallFileBytes ?? 256 * KiB, 0),
    // S3 takes parts of 5 MiB to 5 GiB, but a part has to fit in one buffer and one call of a hash.
    partBytes: integer("partBytes", options.partBytes ?? 8 * MiB, 5 * MiB, 1024 * MiB),
    maxConcurrentParts: integer(
      "maxConcurrentParts",
      options.maxConcurrentParts ?? Math.min(8, maxRequests),
      1,
      maxRequests
    )
  })
}
