import { describeType, type Getter, sliceBatch, ValueError } from "@millrace/arrow"
import { streamOfPulls, yieldToEventLoop } from "@millrace/shared"
import type { Data, DataType, Field, RecordBatch, Schema as ArrowSchema } from "apache-arrow"
import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as ParseResult from "effect/ParseResult"
import * as Predicate from "effect/Predicate"
import * as Schema from "effect/Schema"
import type * as AST from "effect/SchemaAST"
import * as Stream from "effect/Stream"
import type { RowSchema } from "../../RowSchema.js"
import type { TableDataException } from "../../TableDataException.js"
import { type ErrorContext, errorsOf, type TableEffect } from "../errors.js"
import { adaptSchema } from "./adaptSchema.js"
import { adviceFor } from "./advice.js"
import { makeFieldDecoders } from "./fieldDecoders.js"
import { structReader } from "./readers.js"
import * as Wanted from "./Wanted.js"

/** Where a batch lies: its location, and its first row within that. */
export interface BatchOrigin {
  readonly location: string | undefined
  readonly offset: number
  /** After a filter: how far each row lies behind the first. */
  readonly places?: Int32Array | undefined
}

type OnBadRow = (error: TableDataException) => void

export interface RowDecoder<A, R> {
  /** The columns that the schema reads, in the order that it names them. */
  readonly columns: ReadonlyArray<string>
  /** `batch` has exactly `columns`, in that order. With `onBadRow`, a row that does not decode is left out. */
  readonly decode: (
    batch: RecordBatch,
    origin: BatchOrigin,
    onBadRow?: OnBadRow
  ) => TableEffect<ReadonlyArray<A>, R>
  /** As `decode`, in chunks so small that their objects die young, however wide the rows. */
  readonly stream: (batch: RecordBatch, origin: BatchOrigin) => Stream.Stream<A, TableDataException, R>
}

/** Some rows of a batch, from its row `first` on. Their readers are prepared when first needed. */
interface Slice {
  readonly data: Data
  readonly origin: BatchOrigin
  readonly first: number
  rowAt?: Getter<Record<string, unknown>>
  decodedAt?: Getter<Record<string, unknown>>
}

const refuse = errorsOf("rows")

/** A few milliseconds' worth. A row counts for at least eight. */
const valuesPerTurn = 2 ** 15
const leastValuesPerRow = 8
/** Few enough that taking one row decodes little. */
const rowsPerSlice = 2048
/** So many that each step of preparing to read them takes a turn of its own. */
const manyColumns = 500

export const makeRowDecoder = <A, R>(
  rowSchema: RowSchema<A, R>,
  tableSchema: ArrowSchema,
  table?: string
): TableEffect<RowDecoder<A, R>> =>
  Effect.gen(function* () {
    // The two schema packages build the same tree, each from its own classes.
    const ast = Predicate.hasProperty(rowSchema, "ast") ? (rowSchema.ast as AST.AST) : undefined
    const wanted = Wanted.of(ast === undefined ? [] : [ast])
    if (ast === undefined || (Wanted.structs(wanted).length === 0 && !Wanted.takesAnything(wanted))) {
      const description = "The row schema must be a struct, a class or a record, or decode from one"
      return yield* refuse("InvalidArgument", description, { table })
    }
    const pause = tableSchema.fields.length > manyColumns ? yieldToEventLoop : Effect.void
    yield* pause
    const fields = yield* selectFields(wanted, tableSchema.fields, table)
    const columns = fields.map(({ name }) => name)
    const readRows = structReader(fields, wanted)
    yield* pause
    const adapted = adaptSchema(ast)
    const byField = makeFieldDecoders(adapted)
    yield* pause
    const readDecoded = byField && structReader(fields, wanted, byField.byName)
    const decodeRow = ParseResult.decodeUnknown(Schema.make<A, unknown, R>(adapted))
    yield* pause

    const rowsPerTurn = Math.ceil(valuesPerTurn / Math.max(columns.length, leastValuesPerRow))
    const rowsPerChunk = Math.ceil(rowsPerTurn / 2)
    let sinceTurn = 0

    /** Adds the rows from `start` that their fields' decoders take, and gives the index of the first other one. */
    const addDecoded = (slice: Slice, rows: Array<A>, start: number, end: number): number => {
      if (!readDecoded || !byField.areUseful()) return start
      let index = start
      try {
        const decodedAt = (slice.decodedAt ??= readDecoded(slice.data))
        // Each field has been decoded as the schema says.
        for (; index < end; index++) rows.push(decodedAt(index) as A)
      } catch (error) {
        if (!(error instanceof ValueError)) throw error
      }
      return index
    }

    const decodeRange = Effect.fnUntraced(function* (
      slice: Slice,
      start: number,
      end: number,
      onBadRow?: OnBadRow
    ) {
      const rows: Array<A> = []
      const reject = (index: number, problem: Problem, cause: unknown): TableEffect => {
        const { location, offset, places } = slice.origin
        const row = offset + (places?.[slice.first + index] ?? slice.first + index)
        const error = invalidRow({ table, location, row }, fields, problem, cause)
        return onBadRow ? Effect.sync(() => onBadRow(error)) : error
      }
      for (let next = start; next < end;) {
        if (sinceTurn >= rowsPerTurn) {
          sinceTurn = 0
          yield* yieldToEventLoop
        }
        const turnEnd = Math.min(end, next + rowsPerTurn - sinceTurn)
        const index = addDecoded(slice, rows, next, turnEnd)
        const after = Math.min(index + 1, turnEnd)
        sinceTurn += after - next
        next = after
        if (index === turnEnd) continue
        let encoded: Record<string, unknown>
        try {
          encoded = (slice.rowAt ??= readRows(slice.data))(index)
        } catch (error) {
          if (!(error instanceof ValueError)) throw error
          yield* reject(index, error, error.cause)
          continue
        }
        // A schema without effects answers with an Either, which needs no trip through the runtime.
        const pending = decodeRow(encoded)
        const result = ParseResult.eitherOrUndefined(pending) ?? (yield* Effect.either(pending))
        if (Either.isRight(result)) rows.push(result.right)
        else yield* reject(index, yield* deepestProblem(result.left), ParseResult.parseError(result.left))
      }
      return rows
    })

    return {
      columns,
      decode: (batch, origin, onBadRow) =>
        decodeRange({ data: batch.data, origin, first: 0 }, 0, batch.numRows, onBadRow),
      stream: (batch, origin) =>
        Stream.suspend(() => {
          let slice = sliceOf(batch, origin, 0)
          let start = 0
          return streamOfPulls(
            Effect.suspend(() => {
              if (slice.first + start === batch.numRows) return Effect.succeed(undefined)
              if (start === slice.data.length)
                [slice, start] = [sliceOf(batch, origin, slice.first + start), 0]
              const from = start
              start = Math.min(from + rowsPerChunk, slice.data.length)
              return Effect.map(decodeRange(slice, from, start), Chunk.unsafeFromArray)
            })
          )
        })
    }
  })

const sliceOf = (batch: RecordBatch, origin: BatchOrigin, first: number): Slice => {
  const rows = Math.min(rowsPerSlice, batch.numRows - first)
  return { data: (rows === batch.numRows ? batch : sliceBatch(batch, first, rows)).data, origin, first }
}

/** Of a union of structs, one that the table can fill is enough. */
const selectFields = (
  wanted: Wanted.Wanted,
  fields: ReadonlyArray<Field<DataType>>,
  table: string | undefined
): Either.Either<ReadonlyArray<Field<DataType>>, TableDataException> => {
  if (Wanted.takesAnything(wanted)) return Either.right(fields)
  const names = new Set(fields.map(({ name }) => name))
  const missing = Wanted.structs(wanted).map(({ propertySignatures }) =>
    propertySignatures.find(({ isOptional, name }) => !isOptional && !names.has(String(name)))
  )
  if (missing.includes(undefined)) {
    const named = Wanted.structs(wanted).flatMap(({ propertySignatures }) => propertySignatures)
    const positions = new Map(named.map(({ name }, index) => [String(name), index] as const).reverse())
    const position = ({ name }: Field<DataType>): number => positions.get(name) ?? -1
    const read = fields.filter(({ name }) => Wanted.properties(wanted, name).length > 0)
    return Either.right(read.sort((a, b) => position(a) - position(b)))
  }
  const column = String(missing[0]?.name)
  const known = [...names].map((name) => JSON.stringify(name)).join(", ") || "none"
  const description = `The table has no column ${JSON.stringify(column)}; its columns are ${known}`
  return Either.left(refuse("UnknownColumn", description, { table, column }))
}

export interface Problem {
  readonly path: ReadonlyArray<PropertyKey>
  readonly message: string
}

/** A union reports once for each member: the deepest report is from the member that came nearest. */
export const deepestProblem = (issue: ParseResult.ParseIssue): Effect.Effect<Problem> =>
  Effect.map(ParseResult.ArrayFormatter.formatIssue(issue), (problems) =>
    problems.reduce((best, next) => (next.path.length > best.path.length ? next : best))
  )

const invalidRow = (
  place: ErrorContext,
  fields: ReadonlyArray<Field<DataType>>,
  { message, path }: Problem,
  cause: unknown
): TableDataException => {
  const field = fields.find(({ name }) => name === path[0])
  const column = field?.name
  // A user's own message is left as it is.
  const stored =
    field && message.startsWith("Expected")
      ? `; the column is ${describeType(field.type)}${adviceFor(message)}`
      : ""
  const isNamedInFull = path.length === (column === undefined ? 0 : 1)
  const description = (isNamedInFull ? message : `At ${path.map(String).join(".")}: ${message}`) + stored
  return refuse("InvalidRow", description, {
    ...place,
    ...(column === undefined ? {} : { column }),
    ...(cause === undefined ? {} : { cause })
  })
}
