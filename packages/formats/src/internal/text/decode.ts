/** From a run of records to a batch. */
import { constant, type Fields, makeBatch, makeConverter, nullData } from "@millrace/arrow"
import { at, yieldToEventLoop } from "@millrace/shared"
import type { TableDataException } from "@millrace/tables"
import { errorsOf, type TableEffect } from "@millrace/tables/internal"
import type { Data, DataType, Field, RecordBatch, Schema } from "apache-arrow"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Option from "effect/Option"
import { attempt, corrupt, FormatError } from "../FormatError.js"
import type { Constants } from "../reader/SchemaAdapter.js"
import { type Cells, Kind, recordAt, type Records, type Refusal, type Refusals, without } from "./cells.js"
import { columnOf, parsedType } from "./columns.js"
import { countLines, unitsOf } from "./encoding.js"
import type { Run } from "./TextScan.js"

export interface RunRequest {
  readonly schema: Schema
  /** They come before stored columns of the same names, and `defaults` after. */
  readonly constants: Constants
  readonly defaults: Constants
}

export interface DecodedRun {
  /** The records that have no problem. */
  readonly batch: RecordBatch
  /** One for each of the others, in order. They are made when asked for, since the first is mostly enough. */
  readonly problems: ReadonlyArray<() => TableDataException>
  /** The columns that the records have; and with dots, their fields that the table lacks. */
  readonly names: ReadonlySet<string>
}

const refuseNulls = (
  column: string,
  cells: Cells | undefined,
  { bounds }: Records,
  refusals: Refusals
): void => {
  const description =
    "the value is missing, and the column is not nullable; give its Field `true` as the third argument"
  for (let row = 0; row < bounds.length / 2; row++) {
    if ((cells?.kinds[row] ?? Kind.null) === Kind.null)
      refusals.push({ offset: bounds[2 * row] ?? 0, reason: "SchemaMismatch", description, column })
  }
}

/** Gives the way to the batch, which is of use only if nothing was refused. */
const parse = (
  { file }: Run,
  records: Records,
  request: RunRequest,
  refusals: Refusals,
  names: Set<string>
) => {
  const { schema, constants, defaults } = request
  const fields: Fields = schema.fields
  const rows = records.bounds.length / 2
  const wanted = new Set(schema.names.map(String).filter((name) => !constants.has(name)))
  const columns = file.split(records, (name) => wanted.has(name), refusals)
  for (const name of columns.keys()) names.add(name)
  const onUnknown = (path: ReadonlyArray<string>): void => void names.add(path.join("."))
  const context = { ...file.setup, bytes: records.bytes, dialect: file.dialect, refusals, onUnknown }

  const columnFor = (field: Field<DataType>): (() => Data) => {
    const { name, type, nullable } = field
    const cells = columns.get(name)
    const value = cells ? null : ((constants.has(name) ? constants : defaults).get(name) ?? null)
    if (value !== null) return () => constant(type, value, rows)
    if (!nullable) refuseNulls(name, cells, records, refusals)
    if (!cells) return () => nullData(type, rows)
    const parsed = field.clone({ type: parsedType(type, name) })
    const data = columnOf(parsed.type, cells, { ...context, path: [name] })
    return () =>
      Either.getOrThrowWith(
        makeConverter(parsed, field, true).convert(data),
        (why) => new FormatError("SchemaMismatch", why, name)
      )
  }
  const all = fields.map(columnFor)
  return (): RecordBatch =>
    makeBatch(
      schema,
      rows,
      all.map((column) => column())
    )
}

/** A refusal costs as much as some dozens of good values, so a run with many is decoded in several turns. */
const refusalsPerTurn = 512

class TurnIsOver extends Error {}

/** The batch, or else the first refusals. */
const decodeSome = (run: Run, records: Records, request: RunRequest, names: Set<string>) => {
  const found: Array<Refusal> = []
  const push: Refusals["push"] = (refusal) => {
    if (found.push(refusal) === refusalsPerTurn) throw new TurnIsOver()
  }
  try {
    const toBatch = parse(run, records, request, { push }, names)
    return { found, batch: found.length === 0 ? toBatch() : undefined }
  } catch (thrown) {
    if (thrown instanceof TurnIsOver) return { found, batch: undefined }
    throw thrown
  }
}

/** `refused` has the first refusal of each record that has any, by its index in the run. */
const decode = Effect.fnUntraced(function* (run: Run, request: RunRequest) {
  const { uri, transcoder } = run.file
  const refused = new Map<number, Refusal>()
  const names = new Set<string>()
  const undecodable: Array<Refusal> = []
  const whole = yield* attempt(uri, "read", () => transcoder.toUtf8(run, undecodable))
  const record = (refusal: Refusal): void => {
    const row = recordAt(whole, refusal.offset)
    if (!refused.has(row)) refused.set(row, refusal)
  }
  undecodable.forEach(record)
  while (true) {
    const before = refused.size
    const batch = yield* attempt(uri, "read", () => {
      const { batch, found } = decodeSome(run, before > 0 ? without(whole, refused) : whole, request, names)
      found.forEach(record)
      if (!batch && refused.size === before) throw corrupt(at(found, 0).description)
      return batch
    })
    if (batch) return { batch, names, refused, whole }
    yield* yieldToEventLoop
  }
})

const explain = (
  run: Run,
  whole: Records,
  row: number,
  refusal: Refusal,
  lineAt: (line: number) => string
): TableDataException => {
  const { dialect, uri } = run.file
  const lines = whole.bytes
    .toString("utf8", whole.bounds[2 * row], refusal.offset)
    .split(dialect.endsInCr ? "\r" : "\n")
  const where = `${lineAt(lines.length)}, character ${Array.from(lines.at(-1) ?? "").length + 1}`
  const isCutOff = run.isOpen && 2 * row + 2 === run.bounds.length && refusal.reason === "CorruptFile"
  const refuse = errorsOf("read", { location: uri, column: refusal.column })
  return refuse(isCutOff ? "IncompleteFile" : refusal.reason, `${where}: ${refusal.description}`)
}

export const decodeRun: (run: Run, request: RunRequest) => TableEffect<DecodedRun> = Effect.fnUntraced(
  function* (run, request) {
    const { file, problem } = run
    const { batch, names, refused, whole } = yield* decode(run, request)
    if (refused.size === 0 && !problem) return { batch, names, problems: [] }
    // By now the file may have another name, or be gone.
    const unseen = Option.getOrUndefined(yield* Effect.option(file.unseenLines))
    const lineAt = (line: number): string =>
      `line ${(unseen ?? 0) + run.lines + line}${unseen === undefined ? ` after byte ${run.end.read.from}` : ""}`
    const refuse = errorsOf("read", { location: file.uri })
    if (problem)
      return { batch, names, problems: [() => refuse(problem.reason, `${lineAt(1)}: ${problem.message}`)] }
    let [counted, lines] = [0, 0]
    const problems = Array.from(refused)
      .sort(([a], [b]) => a - b)
      .map(([row, refusal]) => {
        const start = run.bounds[2 * row] ?? 0
        const above = (lines += countLines(
          unitsOf(run.bytes.subarray(counted, start), file.dialect),
          file.dialect
        ))
        counted = start
        return () => explain(run, whole, row, refusal, (line) => lineAt(above + line))
      })
    return { batch, names, problems }
  }
)
