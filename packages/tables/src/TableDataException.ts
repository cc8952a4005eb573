import * as Cause from "effect/Cause"
import * as Schema from "effect/Schema"

/** A failure of a table, a subscription or a backend. `reason` says which kind. */
export class TableDataException extends Schema.TaggedError<TableDataException>("millrace/TableDataException")(
  "TableDataException",
  {
    reason: Schema.Literal(
      "BackendFailed",
      "CorruptFile",
      "FileChanged",
      "IllegalState",
      "IncompleteFile",
      "InvalidArgument",
      "InvalidCheckpoint",
      "InvalidData",
      "InvalidLayout",
      "InvalidPartition",
      "InvalidRow",
      "InvalidatedRegion",
      "Io",
      "LimitExceeded",
      "LocationRemoved",
      "LocationReplaced",
      "NotFound",
      "PermissionDenied",
      "SchemaMismatch",
      "SubscriberLagged",
      "Timeout",
      "UnknownColumn",
      "UnknownPartition",
      "Unsupported"
    ),
    operation: Schema.String,
    description: Schema.String,
    /** The table key as text; for a dataset, the URI of its root. */
    table: Schema.optional(Schema.String),
    /** The location key as text; for a dataset, the URI of the file. */
    location: Schema.optional(Schema.String),
    column: Schema.optional(Schema.String),
    /** Counted from zero within the location. */
    row: Schema.optional(Schema.Number),
    cause: Schema.optional(Schema.Defect)
  }
) {
  override get message(): string {
    const place = Object.entries({
      table: this.table,
      location: this.location,
      row: this.row,
      column: this.column
    })
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => `${name} ${JSON.stringify(value)}`)
    return `${this.reason}: ${this.description} (${[this.operation, ...place].join(", ")})`
  }

  /** Whether an interruption or a cancellation lies at the root, however often it was wrapped. */
  get interrupted(): boolean {
    return isInterruption(this.cause)
  }
}

const isInterruption = (cause: unknown): boolean => {
  if (Cause.isCause(cause)) return Cause.isInterrupted(cause)
  if (Cause.isInterruptedException(cause)) return true
  return cause instanceof Error && (cause.name === "AbortError" || isInterruption(cause.cause))
}
