/** The types of columns, from a sample of their values. */
import type { Fields } from "@millrace/arrow"
import { yieldToEventLoop } from "@millrace/shared"
import type { TableEffect } from "@millrace/tables/internal"
import { Bool, DataType, Field, Float64, Schema, Struct, Utf8 } from "apache-arrow"
import * as Effect from "effect/Effect"
import { constVoid } from "effect/Function"
import { inFile } from "../FormatError.js"
import { listOf } from "../parquet/storedTypes.js"
import {
  Cells,
  excerpt,
  isCsv,
  isString,
  Kind,
  recordAt,
  type Refusal,
  type Refusals,
  without
} from "./cells.js"
import { isUsualName } from "./csvEvidence.js"
import { looseName, unclearHeader } from "./csvHeader.js"
import { splitMembers, splitObjects } from "./json.js"
import { isList, mayBeLists } from "./lists.js"
import { inferPartitionType, isNotFinite, parseFloatText } from "./literals.js"
import { conventionsOf, dates, numbers } from "./spellings.js"
import type { Columns } from "./TextFormat.js"
import type { Run, TextFile } from "./TextScan.js"
import { textsOf } from "./values.js"

/** A bad value is reported when it is read. */
const ignored: Refusals = { push: constVoid }

/** So many texts of a column are kept. After that only those of a new shape are, such as a first fraction. */
const maxTexts = 500
/** An object with more keys has data in them, and stays JSON text. */
const maxFields = 256

const shapeOf = (text: string): string => text.replace(/(?<=\d)\d/g, "0").replace(/[1-9]/g, "1")

/** What has been seen of one column, or of a part of one. */
class Sample {
  readonly kinds = new Set<number>()
  readonly texts = new Set<string>()
  readonly fields = new Map<string, Sample>()
  elements: Sample | undefined
  /** Whether its commas may all part the items of lists. Undefined while it has only whole numbers. */
  hasLists: boolean | undefined
  /** A text with commas, from a file whose delimiter they are too. It is false once a text can be no list. */
  doubtful: string | false | undefined
  readonly #shapes = new Set<string>()

  add(text: string): void {
    if (this.texts.size < maxTexts) this.texts.add(text)
    else if (this.#shapes.size < maxTexts && this.#shapes.size < this.#shapes.add(shapeOf(text)).size)
      this.texts.add(text)
  }
}

/** In plain digits or ISO 8601, if all are numbers or all dates. Reading refuses those that stay ambiguous. */
const respell = (texts: ReadonlyArray<string>, { dialect, setup }: TextFile): ReadonlyArray<string> => {
  for (const spelling of [numbers, dates]) {
    const possible = conventionsOf(spelling, texts)
    const known = setup.options[spelling.option] ?? dialect[spelling.option]
    const convention = possible.find((name) => name === known) ?? possible[0]
    if (convention === undefined) continue
    return texts.map((text) => spelling.interpret(text).find(([name]) => name === convention)?.[1] ?? text)
  }
  return texts
}

const areLists = (texts: ReadonlyArray<string>, { dialect }: TextFile): boolean => {
  const isAgainstFile = dialect.decimal === "." && !conventionsOf(numbers, texts).includes(".")
  return isAgainstFile || mayBeLists(texts, dialect.decimal === ",")
}

/** Notes what some CSV cells say of the commas in their column. Whole numbers say nothing. */
const observeCommas = (sample: Sample, texts: ReadonlyArray<string>, file: TextFile): void => {
  if (file.setup.options.decimal !== undefined || !texts.every(isList)) {
    sample.hasLists = sample.doubtful = false
    return
  }
  if (file.dialect.delimiter !== ",") sample.doubtful = false
  const withComma = texts.find((text) => text.includes(","))
  if (withComma === undefined) return
  if (sample.hasLists !== false) sample.hasLists = areLists(texts, file)
  if (sample.doubtful !== false) sample.doubtful = withComma
}

const warnOfLists = ({ name, type }: Field<DataType>, { doubtful }: Sample): Effect.Effect<void> =>
  doubtful && !DataType.isUtf8(type)
    ? Effect.logWarning(
        `The column ${excerpt(name)} is read as numbers, though ${excerpt(doubtful)} could be a list; set \`text.decimal\` if they are numbers, or else declare a \`schema\``
      )
    : Effect.void

const only = (cells: Cells, keeps: (kind: number) => boolean): Cells => {
  const kept = new Cells(cells.length)
  for (let index = 0; index < cells.length; index++)
    if (keeps(cells.at(index).kind)) kept.set(index, cells.at(index))
  return kept
}

const observe = (sample: Sample, bytes: Buffer, cells: Cells, file: TextFile, depth: number): void => {
  const kinds = new Set(cells.kinds.subarray(0, cells.length))
  kinds.delete(Kind.null)
  for (const kind of kinds) sample.kinds.add(isCsv(kind) ? Kind.text : isString(kind) ? Kind.string : kind)
  if (!kinds.has(Kind.object) && !kinds.has(Kind.array)) {
    const texts = [...new Set(textsOf(bytes, cells))]
    const isSpelt = [...kinds].some(isCsv)
    for (const text of isSpelt ? respell(texts, file) : texts) sample.add(text)
    if (isSpelt) observeCommas(sample, texts, file)
    // An empty string is a value, and no date.
    if (cells.kinds.some((kind, index) => isString(kind) && cells.starts[index] === cells.ends[index]))
      sample.add("")
  } else if (depth >= file.setup.limits.maxSchemaDepth) sample.kinds.add(Kind.text)
  else if (kinds.has(Kind.array)) {
    const { values } = splitMembers(
      bytes,
      only(cells, (kind) => kind === Kind.array),
      false,
      ignored
    )
    observe((sample.elements ??= new Sample()), bytes, values, file, depth + 1)
  } else if (sample.fields.size <= maxFields) {
    let count = 0
    const members = splitObjects(
      bytes,
      only(cells, (kind) => kind === Kind.object),
      () => count++ <= maxFields,
      ignored
    )
    observeAll(sample, bytes, members, file, depth + 1)
  }
}

const observeAll = (
  { fields }: Sample,
  bytes: Buffer,
  columns: Columns,
  file: TextFile,
  depth: number
): void => {
  for (const [name, cells] of columns) {
    const sample = fields.get(name) ?? new Sample()
    fields.set(name, sample)
    if (cells) observe(sample, bytes, cells, file, depth)
  }
}

const fieldOf = ([name, sample]: readonly [string, Sample]): Field<DataType> =>
  new Field(name, typeOf(sample), true)

/** A CSV cell has no kind of its own, so in a table of both formats it goes with JSON's. */
const kindOf = (kinds: ReadonlySet<number>): number | undefined => {
  const [json, other] = [...kinds].filter((kind) => kind !== Kind.text)
  if (other !== undefined || (kinds.has(Kind.text) && (json === Kind.object || json === Kind.array)))
    return undefined
  return kinds.has(Kind.text) && json !== Kind.string ? Kind.text : json
}

/** Values of several kinds, or of none, are text. */
const typeOf = ({ kinds, texts, fields, elements, hasLists }: Sample): DataType => {
  if (hasLists) return new Utf8()
  const kind = kindOf(kinds)
  if (kind === Kind.boolean) return new Bool()
  if (kind === Kind.array && elements) return listOf(typeOf(elements))
  if (kind === Kind.object && fields.size > 0 && fields.size <= maxFields)
    return new Struct(Array.from(fields, fieldOf))
  if (kind !== Kind.text && kind !== Kind.string && kind !== Kind.number) return new Utf8()
  const finite = [...texts].filter((text) => kind === Kind.string || !isNotFinite(text))
  const type = inferPartitionType(finite)
  if (kind === Kind.string) return DataType.isDate(type) || DataType.isTimestamp(type) ? type : new Utf8()
  const isNumber = DataType.isInt(type) || DataType.isFloat(type)
  if (finite.length === texts.size && (isNumber || kind === Kind.text)) return type
  // A JSON number is one however it is spelt.
  const areFloats =
    (isNumber || kind === Kind.number) && finite.every((text) => parseFloatText(text) !== undefined)
  return areFloats ? new Float64() : new Utf8()
}

/** By file, the names in a header that was guessed. */
type Headers = ReadonlyMap<string, ReadonlyArray<string>>

/** Files without headers each name their columns after another row. Only text lets that pass unseen in one file. */
const checkHeaders = (headers: Headers, fields: Fields): TableEffect => {
  const counts = new Map<string | number, number>()
  for (const names of headers.values())
    for (const key of [names.length, ...names.map(looseName)]) counts.set(key, (counts.get(key) ?? 0) + 1)
  const texts = new Set(fields.flatMap(({ name, type }) => (DataType.isUtf8(type) ? name : [])))
  const [uri, names] =
    Array.from(headers).findLast(
      ([, names]) =>
        counts.get(names.length) !== 1 &&
        names.every((name) => texts.has(name) && counts.get(looseName(name)) === 1 && !isUsualName(name))
    ) ?? []
  if (!uri || !names) return Effect.void
  const why = `${excerpt(names.join())} may be a row, since no other file with as many columns has these names`
  return inFile(uri, Effect.fail(unclearHeader(why)))
}

export interface Inference {
  /** Records that cannot be read tell nothing. Reading will report them. */
  readonly add: (run: Pick<Run, "file" | "bytes" | "bounds">) => void
  /** Undefined if no column was seen. */
  readonly schema: TableEffect<Schema | undefined>
}

export const makeInference = (): Inference => {
  const table = new Sample()
  const headers = new Map<string, ReadonlyArray<string>>()
  return {
    add: ({ file, bytes, bounds }) => {
      const refusals: Array<Refusal> = []
      const all = file.transcoder.toUtf8({ bytes, bounds }, refusals)
      file.split(all, () => false, refusals)
      const sound = without(all, new Set(refusals.map(({ offset }) => recordAt(all, offset))))
      const columns = file.split(sound, () => true, ignored)
      observeAll(table, all.bytes, columns, file, 0)
      const { format, options } = file.setup
      if (format.name === "csv" && options.header === undefined) headers.set(file.uri, [...columns.keys()])
    },
    schema: Effect.gen(function* () {
      const fields = yield* Effect.forEach(table.fields, (column) =>
        yieldToEventLoop.pipe(
          Effect.map(() => fieldOf(column)),
          Effect.tap((field) => warnOfLists(field, column[1]))
        )
      )
      yield* checkHeaders(headers, fields)
      return fields.length > 0 ? new Schema(fields) : undefined
    })
  }
}
