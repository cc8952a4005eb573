/** Sorts the rows of a batch into the directories that they belong in. */
import type { PartitionValue } from "@millrace/tables"
import { type Data, DataType, type Field, Vector } from "apache-arrow"
import * as BigDecimal from "effect/BigDecimal"
import * as Either from "effect/Either"
import { Buffer, isUtf8 } from "node:buffer"
import { at, latin1 } from "../bytes.js"
import { FormatError } from "../formats/FormatError.js"
import { DoesNotFit } from "../values/buildData.js"
import { formatDirectoryName } from "../values/partitionText.js"
import { integersOf, offsetsOf, valueBytes } from "../values/storedValues.js"
import { type Fields, isTemporal, nanosPerTick } from "../values/typeFamilies.js"
import { bytesPerValue } from "../values/typeLayouts.js"
import { ColumnBuffer, type Rows } from "./ColumnBuffer.js"
import { inColumn } from "./refusal.js"

/** The rows of one partition, in their order. */
export interface Share {
  /** The names of the directories from the root down. */
  readonly directories: ReadonlyArray<string>
  readonly rows: Rows
}

/** A value's bytes as text, which is cheap to compare. Only the first row that has them is decoded. */
const identitiesOf = (data: Data<DataType>): ((row: number) => string) => {
  if (DataType.isBool(data.type)) {
    const vector = new Vector([data])
    return (row) => String(vector.get(row))
  }
  const all = latin1(valueBytes(data))
  const width = bytesPerValue(data.type)
  const offsetAt = DataType.isUtf8(data.type) ? offsetsOf(data) : (row: number) => row * width
  return (row) => all.slice(offsetAt(row), offsetAt(row + 1))
}

/** Unlike apache-arrow's getter, this keeps a leading byte order mark and replaces no bad byte. */
const toText = (bytes: Buffer): string => {
  if (!isUtf8(bytes)) throw new DoesNotFit("a text is not valid UTF-8")
  return bytes.toString()
}

const valueAt = (data: Data<DataType>, row: number, identity: string): PartitionValue.PartitionValue => {
  const { type } = data
  if (DataType.isUtf8(type)) return toText(Buffer.from(identity, "latin1"))
  if (DataType.isBool(type)) return identity === "true"
  if (DataType.isFloat(type)) return Number(new Vector([data]).get(row))
  const integer = integersOf(data)(row) ?? 0n
  if (DataType.isDecimal(type)) return BigDecimal.make(integer, type.scale)
  return isTemporal(type) ? integer * nanosPerTick(type) : integer
}

const directoriesOf = (
  { name, type }: Field<DataType>,
  source: Data,
  rows: Rows
): ((row: number) => string) => {
  const buffer = new ColumnBuffer(type, { allocated: 0 })
  inColumn(name, () => buffer.append(source, rows))
  const data = buffer.finish()
  const identityAt = identitiesOf(data)
  const known = new Map<string | null, string>()
  return (row) => {
    const identity = data.getValid(row) ? identityAt(row) : null
    let directory = known.get(identity)
    if (directory === undefined) {
      const value = identity === null ? null : inColumn(name, () => valueAt(data, row, identity))
      directory = Either.getOrThrowWith(
        formatDirectoryName(name, type, value),
        (why) => new FormatError("InvalidPartition", why, name)
      )
      known.set(identity, directory)
    }
    return directory
  }
}

const subdivide = ({ directories, rows }: Share, directoryOf: (row: number) => string): Array<Share> => {
  const groups = new Map<string, Array<number>>()
  for (const row of rows) {
    const directory = directoryOf(row)
    const group = groups.get(directory)
    if (group === undefined) groups.set(directory, [row])
    else group.push(row)
  }
  return Array.from(groups, ([directory, group]) => ({
    directories: [...directories, directory],
    rows: new Int32Array(group)
  }))
}

/** Throws a `FormatError` for a value that no directory can stand for. */
export const split = (fields: Fields, columns: ReadonlyArray<Data>, length: number): ReadonlyArray<Share> => {
  const rows = new Int32Array(length).map((_, row) => row)
  return fields.reduce<ReadonlyArray<Share>>(
    (shares, field, position) => {
      const directoryOf = directoriesOf(field, at(columns, position), rows)
      return shares.flatMap((share) => subdivide(share, directoryOf))
    },
    length === 0 ? [] : [{ directories: [], rows }]
  )
}
