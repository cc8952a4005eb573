/** `millrace schema`. All that it prints is one TypeScript module, with the description in comments. */
import { Columns, type Table, type TableDataException } from "@millrace/tables"
import { DataType, type Field } from "apache-arrow"
import * as Effect from "effect/Effect"
import * as Inspectable from "effect/Inspectable"
import * as Stream from "effect/Stream"
import { textFormatOf } from "./dataset.js"
import { type Failure, type Selection, withSelection } from "./open.js"
import { openSource } from "./openSource.js"
import { findOutliers } from "./outliers.js"
import { counted, type Output } from "./Output.js"
import { isIdentifier, isUndeclarable, structSource } from "./schemaSource.js"
import { escapeControls, quote } from "./stdio.js"
import type { TableRequest } from "./TableRequest.js"

interface Counts {
  rows: number
  readonly files: Set<string>
  readonly partitions: Set<string>
}

const count = ({ table, where }: Selection, output: Output): Effect.Effect<Counts, TableDataException> => {
  const none: Counts = { rows: 0, files: new Set(), partitions: new Set() }
  return Stream.runFold(table.updates({ columns: [], where }), none, (counts, update) => {
    if (update._tag !== "Added") return counts
    counts.rows += update.batch.numRows
    counts.files.add(update.location)
    counts.partitions.add(Inspectable.stringifyCircular(Object.values(update.partitions).map(partitionKey)))
    output.setProgress(`Counting: ${counted(counts.rows, "row")} in ${counted(counts.files.size, "file")}`)
    return counts
  })
}

const partitionKey = (value: unknown): unknown => (typeof value === "bigint" ? String(value) : value)

/** A table lists a column whose type it cannot read as Null. */
const isUnreadable = (table: Table.Table, { name, type }: Field<DataType>): Effect.Effect<boolean> =>
  DataType.isNull(type)
    ? Effect.match(Stream.runHead(table.batches({ columns: [name] })), {
        onSuccess: () => false,
        onFailure: ({ reason }) => reason === "Unsupported"
      })
    : Effect.succeed(false)

/** The types of text come from a sample, so the rest may not fit them. The columns are worth showing even then. */
const checkText = ({ fields, table, where }: Selection): Effect.Effect<void> =>
  Stream.runDrain(table.batches({ columns: fields.map(({ name }) => name), where })).pipe(
    Effect.catchAll((error) => Effect.logWarning("These types do not read every row", error))
  )

const nameText = (name: string): string => (isIdentifier(name) ? name : quote(name))

/** One long name or nested type must not push the rest off the screen. */
const maxPadding = 32

const aligned = (rows: ReadonlyArray<ReadonlyArray<string>>): ReadonlyArray<string> => {
  const widthOf = (column: number): number =>
    Math.min(
      maxPadding,
      rows.reduce((width, row) => Math.max(width, row[column]?.length ?? 0), 0)
    )
  const widths = [widthOf(0), widthOf(1)]
  return rows.map((row) => row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join("  "))
}

const writeSchema = (selection: Selection, output: Output) =>
  Effect.gen(function* () {
    const { fields, isDelta, request, table } = selection
    const { files, partitions, rows } = yield* count(selection, output)

    output.setProgress("Checking the columns")
    const format = isDelta
      ? undefined
      : (request.format ?? textFormatOf([...files][0] ?? request.locations.join()))
    if (format) yield* checkText(selection)
    const outliers = yield* findOutliers(table, format ? [] : fields)
    const unreadable = new Set(yield* Effect.filter(fields, (field) => isUnreadable(table, field)))

    const readable = fields.filter((field) => !unreadable.has(field))
    const undeclarable = isDelta ? [] : readable.filter((field) => isUndeclarable(field, outliers))

    const noteOn = (field: Field<DataType>): string => {
      if (unreadable.has(field)) return "cannot be read, and is left out"
      return table.partitionColumns.includes(field.name) ? "partition" : ""
    }
    const by = table.partitionColumns.map(nameText).join(", ")
    const names = undeclarable.map(({ name }) => nameText(name)).join(", ")
    const advice =
      request.types.size > 0 ? "give the types of --type in an Arrow schema" : "it is for reading rows only"
    const comments = [
      `${isDelta ? "A Delta table of " : ""}${counted(rows, "row")} in ${counted(files.size, "file")}` +
        (by === "" ? "" : `, in ${counted(partitions.size, "partition")} by ${by}`),
      "",
      ...aligned(
        fields.map((field) => [nameText(field.name), Columns.describeType(field.type), noteOn(field)])
      ),
      "",
      openSource(selection, { ...request, format }, !isDelta && names === ""),
      ...(names === "" ? [] : [`Row cannot declare ${names} as the \`schema\` of open, so ${advice}.`])
    ]
    const struct = structSource(readable, outliers)
    const header = comments.map((line) => `// ${escapeControls(line)}`.trimEnd()).join("\n")
    yield* output.write(`${header}\n\nimport { Schema } from "effect"\n\nexport const Row = ${struct}\n`)
  })

export const printSchema = (request: TableRequest): Effect.Effect<void, Failure, Output> =>
  withSelection(request, writeSchema)
