import { ChannelError } from "@millrace/channels"
import { OptionChecks } from "@millrace/shared"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Redacted from "effect/Redacted"
import type { TransferOptions } from "../S3Channels.js"

export const KiB: number = 2 ** 10
export const MiB: number = 2 ** 20

/** The transfer options, checked and with their defaults. Durations are in milliseconds. */
export type Settings = { readonly [Name in keyof TransferOptions]-?: number }

export const check: OptionChecks<ChannelError> = new OptionChecks(
  (description) =>
    new ChannelError({ reason: "InvalidArgument", operation: "S3Channels.make", uri: "", description })
)

export const reveal = (secret: string | Redacted.Redacted | undefined): string | undefined =>
  Redacted.isRedacted(secret) ? Redacted.value(secret) : secret

export const isText = (value: unknown): value is string => typeof value === "string" && value !== ""

export const milliseconds = (
  name: string,
  input: Duration.DurationInput
): Either.Either<number, ChannelError> =>
  Either.flatMap(Either.map(check.duration(name, input), Duration.toMillis), (millis) =>
    check.expect(name, millis, millis >= 1, "at least 1 ms")
  )

export const toSettings = (options: TransferOptions = {}): Effect.Effect<Settings, ChannelError> => {
  const maxRequests = options.maxRequests ?? 64
  return Effect.all({
    maxRequests: check.count("maxRequests", maxRequests, 1),
    requestTimeout: milliseconds("requestTimeout", options.requestTimeout ?? "30 seconds"),
    maxAttempts: check.count("maxAttempts", options.maxAttempts ?? 6, 1),
    retryDelay: milliseconds("retryDelay", options.retryDelay ?? "200 millis"),
    cacheBytes: check.count("cacheBytes", options.cacheBytes ?? 64 * MiB, 0),
    fragmentBytes: check.count("fragmentBytes", options.fragmentBytes ?? 4 * MiB, 8 * KiB, 1024 * MiB),
    readAheadBytes: check.count("readAheadBytes", options.readAheadBytes ?? 16 * MiB, 0),
    smallFileBytes: check.count("smallFileBytes", options.smallFileBytes ?? 256 * KiB, 0),
    // S3 takes parts of 5 MiB to 5 GiB, but a part has to fit in one buffer and one call of a hash.
    partBytes: check.count("partBytes", options.partBytes ?? 8 * MiB, 5 * MiB, 1024 * MiB),
    maxConcurrentParts: check.count(
      "maxConcurrentParts",
      options.maxConcurrentParts ?? Math.min(8, maxRequests),
      1,
      maxRequests
    )
  })
}
