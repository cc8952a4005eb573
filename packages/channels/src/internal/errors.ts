import { ChannelError } from "@millrace/files"
import * as Effect from "effect/Effect"

/** A location may be refused as the user typed it. A secret there may hold a slash, so no URL parser would find it. */
const withoutCredentials = (uri: string): string =>
  uri.replace(/^([a-z][a-z\d+.-]*:\/\/)[^/@:]*:[^@]*@/i, "$1")

/** Fails lazily: an error takes a stack trace, which is too dear to make for a path that is seldom taken. */
export const fail = (
  reason: ChannelError["reason"],
  operation: string,
  uri: string,
  description: string
): Effect.Effect<never, ChannelError> =>
  Effect.failSync(() => new ChannelError({ reason, operation, uri: withoutCredentials(uri), description }))

export const isCount = (value: number): boolean => Number.isSafeInteger(value) && value >= 0

export const checkCount = (
  operation: string,
  uri: string,
  name: string,
  value: number
): Effect.Effect<void, ChannelError> =>
  isCount(value)
    ? Effect.void
    : fail(
        "InvalidArgument",
        operation,
        uri,
        `${name} must be an integer from 0 to 2^53 - 1, not ${String(value)}`
      )

export const isNotFound = (error: ChannelError): boolean => error.reason === "NotFound"

/** Whether a path leads nowhere: it is missing, passes through a file or is a link to itself. */
export const isAbsent = (error: ChannelError): boolean =>
  error.reason === "NotFound" || error.reason === "NotADirectory" || codeOf(error.cause) === "ELOOP"

export const codeOf = (error: unknown): unknown =>
  typeof error === "object" && error !== null && "code" in error ? error.code : undefined
