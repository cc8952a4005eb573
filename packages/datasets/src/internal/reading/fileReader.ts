import { TableDataException, type TableDataServiceBackend, type TableLocation } from "@millrace/tables"
import type { RecordBatch } from "apache-arrow"
import * as Effect from "effect/Effect"
import type { FileLayout } from "../formats/Format.js"
import type { DatasetFile } from "../layout/DatasetFile.js"
import type { BadFiles } from "./badFiles.js"
import type { Fitter, Recipe } from "./fitting.js"
import type { Inspector, OpenFile } from "./inspector.js"

type Segment = TableDataServiceBackend.Segment<TableDataException, RecordBatch | "skipped">

/** Gives the sizes and rows of a dataset's files, as the table's columns. */
export interface FileReader {
  /** Zero for a file that is unfinished or skipped. */
  readonly size: (file: DatasetFile) => Effect.Effect<number, TableDataException>
  readonly segments: (
    file: DatasetFile,
    request: TableLocation.ReadRequest
  ) => Effect.Effect<ReadonlyArray<Segment>, TableDataException>
}

const maxJustSized = 64
const rowsPerMadeUpSegment = 65_536

/** For a file that stores none of the wanted columns. */
const madeUpSegments = (
  recipe: Recipe,
  { offset, rows }: TableLocation.ReadRequest
): ReadonlyArray<Segment> =>
  Array.from({ length: Math.ceil(rows / rowsPerMadeUpSegment) }, (_, index) => {
    const before = index * rowsPerMadeUpSegment
    const length = Math.min(rowsPerMadeUpSegment, rows - before)
    const decode = Effect.suspend(() => recipe.assemble(length, []))
    return { offset: offset + before, rows: length, bytes: 0, fetch: Effect.succeed(decode) }
  })

export const makeFileReader = (inspector: Inspector, fitter: Fitter, badFiles: BadFiles): FileReader => {
  // A stream asks for a file's segments right after its size, and a small file then needs no second read.
  const justSized = new Map<DatasetFile, OpenFile>()

  const check = (file: DatasetFile, opened: OpenFile): Effect.Effect<FileLayout, TableDataException> => {
    if (justSized.size >= maxJustSized) justSized.clear()
    if (!file.grows) justSized.set(file, opened)
    return Effect.as(fitter.check(file, opened.layout.schema), opened.layout)
  }

  /** The whole batches of a stream that is cut off still count, unless that fails the table. */
  const countRows = (
    file: DatasetFile,
    { rows, trailingBytes }: FileLayout
  ): Effect.Effect<number, TableDataException> => {
    if (!trailingBytes) {
      badFiles.settle(file)
      return Effect.succeed(rows)
    }
    const description = `the file ends ${trailingBytes} bytes into a message`
    const error = new TableDataException({
      reason: "IncompleteFile",
      operation: "inspect",
      location: file.uri,
      description
    })
    return Effect.as(badFiles.excuse(file, error), rows)
  }

  const size: FileReader["size"] = (file) =>
    Effect.matchEffect(
      Effect.flatMap(inspector.open(file), (opened) => check(file, opened)),
      {
        onFailure: (error) => Effect.as(badFiles.excuse(file, error), 0),
        onSuccess: (layout) => countRows(file, layout)
      }
    )

  const segments: FileReader["segments"] = Effect.fnUntraced(function* (file, request) {
    const { layout, source } = justSized.get(file) ?? (yield* inspector.open(file))
    justSized.delete(file)
    const recipe = yield* fitter.recipe(file, layout.schema, request.columns)
    if (recipe.stored.length === 0) return madeUpSegments(recipe, request)
    const skip = (error: TableDataException): Effect.Effect<"skipped", TableDataException> =>
      Effect.as(badFiles.skip(file, error), "skipped")
    const fit = (batch: RecordBatch): Effect.Effect<RecordBatch, TableDataException> =>
      recipe.assemble(batch.numRows, batch.data.children)
    return layout
      .segments(source, recipe.stored)
      .filter((segment) => segment.offset + segment.rows > request.offset)
      .map(({ offset, rows, bytes, fetch }) => ({
        offset,
        rows,
        bytes,
        fetch: Effect.matchEffect(fetch, {
          onFailure: (error) => Effect.map(skip(error), Effect.succeed),
          onSuccess: (decode) => Effect.succeed(Effect.catchAll(Effect.flatMap(decode, fit), skip))
        })
      }))
  })

  return { size, segments }
}
