import { codeOf, messageOf } from "@millrace/shared"
import { ChannelError } from "../ChannelError.js"

type Reason = ChannelError["reason"]

/** A failure found by code that does not know which operation on which file it serves. */
export class Fault extends Error {
  constructor(
    readonly reason: Reason,
    description: string
  ) {
    super(description)
  }
}

/** A write that failed after some of its bytes had reached the file. */
export class FailedWrite extends Error {
  constructor(
    readonly bytesWritten: number,
    readonly bytesWanted: number,
    cause: unknown
  ) {
    super("write failed", { cause })
  }
}

const reasonsByCode: Readonly<Record<string, Reason>> = {
  EACCES: "PermissionDenied",
  EDQUOT: "NoSpace",
  EISDIR: "InvalidArgument",
  EMFILE: "TooManyOpenFiles",
  ENAMETOOLONG: "NameTooLong",
  ENFILE: "TooManyOpenFiles",
  ENOENT: "NotFound",
  ENOSPC: "NoSpace",
  ENOSYS: "Unsupported",
  ENOTDIR: "NotADirectory",
  ENOTSUP: "Unsupported",
  EPERM: "PermissionDenied",
  EROFS: "ReadOnly",
  ERR_INVALID_ARG_TYPE: "InvalidArgument",
  ERR_INVALID_ARG_VALUE: "InvalidArgument",
  ERR_OUT_OF_RANGE: "InvalidArgument",
  ESTALE: "FileChanged",
  ETIMEDOUT: "Timeout"
}

export const invalidArgument = (operation: string, uri: string, description: string): ChannelError =>
  new ChannelError({ reason: "InvalidArgument", operation, uri, description })

export const reasonOf = (error: unknown): Reason =>
  error instanceof Fault ? error.reason : (reasonsByCode[codeOf(error)] ?? "Io")

export const toChannelError = (operation: string, uri: string, error: unknown): ChannelError => {
  if (error instanceof ChannelError) return error
  if (error instanceof FailedWrite) {
    const { bytesWanted, bytesWritten, cause } = error
    const description = `${messageOf(cause)} (${bytesWritten} of ${bytesWanted} bytes were written)`
    // Only a write shows that a borrowed descriptor is for reading.
    const reason = codeOf(cause) === "EBADF" ? "ReadOnly" : reasonOf(cause)
    return new ChannelError({ reason, operation, uri, description, bytesWritten, cause })
  }
  const cause = error instanceof Fault ? {} : { cause: error }
  const description = messageOf(error)
  return new ChannelError({
    reason: reasonOf(error),
    operation,
    uri,
    description,
    ...cause
  })
}
