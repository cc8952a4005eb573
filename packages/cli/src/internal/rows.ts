/** `millrace rows` */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { structForm } from "./json.js"
import { type Failure, type Selection, withSelection } from "./open.js"
import { counted, type Output } from "./Output.js"
import type { TableRequest } from "./TableRequest.js"

/** About what a pipe holds. */
const charactersPerWrite = 2 ** 16

export interface RowsOptions {
  readonly limit: number | undefined
  readonly quoteBigints: boolean
}

const writeRows = (
  { fields, table, where }: Selection,
  { limit, quoteBigints }: RowsOptions,
  output: Output
) =>
  Effect.gen(function* () {
    const { print, schema } = structForm(fields, quoteBigints ? (value) => `"${value}"` : String)
    const rows = table.rows(schema, { where })

    let printed = 0
    // Waiting for new rows is not work.
    const showProgress = (): void =>
      output.setProgress(table.refreshing ? undefined : `Reading: ${counted(printed, "row")} printed`)
    showProgress()

    yield* Stream.runForEachChunk(
      limit === undefined ? rows : Stream.take(rows, Math.min(limit, Number.MAX_SAFE_INTEGER)),
      Effect.fnUntraced(function* (chunk) {
        let text = ""
        for (const row of chunk) {
          text += `${print(row)}\n`
          if (text.length < charactersPerWrite) continue
          yield* output.write(text)
          text = ""
        }
        if (text !== "") yield* output.write(text)
        printed += chunk.length
        showProgress()
      })
    )
  })

export const printRows = (
  request: TableRequest,
  options: RowsOptions
): Effect.Effect<void, Failure, Output> =>
  withSelection(request, (selection, output) => writeRows(selection, options, output))
