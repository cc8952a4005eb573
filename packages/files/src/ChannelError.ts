import * as Schema from "effect/Schema"

/** A failure of a file, a channel or a channel provider. `reason` says which kind. */
export class ChannelError extends Schema.TaggedError<ChannelError>("millrace/ChannelError")("ChannelError", {
  reason: Schema.Literal(
    "Closed",
    "FileChanged",
    "IllegalState",
    "InvalidArgument",
    "Io",
    "NameTooLong",
    "NoSpace",
    "NotADirectory",
    "NotFound",
    "PermissionDenied",
    "ReadOnly",
    "Timeout",
    "TooManyOpenFiles",
    "Unsupported",
    "UnsupportedScheme"
  ),
  operation: Schema.String,
  uri: Schema.String,
  description: Schema.String,
  /** How much of a failed write reached the file. */
  bytesWritten: Schema.optional(Schema.Number),
  cause: Schema.optional(Schema.Defect)
}) {
  override get message(): string {
    return `${this.reason}: ${this.operation} ${JSON.stringify(this.uri)}: ${this.description}`
  }
}
