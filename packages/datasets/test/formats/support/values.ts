import * as duckdb from "@duckdb/node-api"
import { DataType, Vector } from "apache-arrow"

// Arrow's and DuckDB's values in one exact form: times in nanoseconds, decimals unscaled, bytes in hex.

const nanosPerUnit = [1_000_000_000n, 1_000_000n, 1_000n, 1n]
const hex = (bytes) => `0x${Buffer.from(bytes).toString("hex")}`
const range = (from, to) =>
  Array.from({ length: Number(to) - Number(from) }, (_, index) => Number(from) + index)

const vectors = new WeakMap()

const arrowValue = (data, index) => {
  const { type, values, valueOffsets, children, stride } = data
  if (DataType.isNull(type) || !data.getValid(index)) return null
  const words = () => values.slice(index * stride, (index + 1) * stride)
  const items = () =>
    range(valueOffsets[index], valueOffsets[index + 1]).map((at) => arrowValue(children[0], at))

  if (DataType.isDictionary(type)) {
    const entry = Number(values[index])
    return arrowValues(data.dictionary.slice(entry, entry + 1))[0]
  }
  if (DataType.isTimestamp(type) || DataType.isTime(type) || DataType.isDuration(type)) {
    return BigInt(values[index]) * nanosPerUnit[type.unit]
  }
  if (DataType.isDate(type)) return values[index]
  if (DataType.isDecimal(type)) {
    return BigInt.asIntN(
      type.bitWidth,
      words().reduceRight((sum, word) => (sum << 32n) | BigInt(word), 0n)
    )
  }
  if (DataType.isInterval(type)) {
    const parts = words()
    return parts.length < 4 ? [...parts] : [parts[0], parts[1], new BigInt64Array(parts.buffer)[1]]
  }
  if (DataType.isList(type) || DataType.isLargeList(type)) return items()
  if (DataType.isMap(type)) return items().map(Object.values)
  if (DataType.isFixedSizeList(type)) {
    return range(index * stride, (index + 1) * stride).map((at) => arrowValue(children[0], at))
  }
  if (DataType.isStruct(type)) {
    return Object.fromEntries(type.children.map((field, at) => [field.name, arrowValue(children[at], index)]))
  }
  if (!vectors.has(data)) vectors.set(data, new Vector([data]))
  const value = vectors.get(data).get(index)
  return value instanceof Uint8Array ? hex(value) : value
}

const arrowValues = (vector) =>
  vector.data.flatMap((data) => range(0, data.length).map((index) => arrowValue(data, index)))

/** The values of each named column over all the batches. */
export const columnsOf = (names, batches) =>
  Object.fromEntries(
    names.map((name) => [name, batches.flatMap((batch) => arrowValues(batch.getChild(name)))])
  )

const duckValue = (value) => {
  if (value === null || typeof value !== "object") return value
  if (value instanceof duckdb.DuckDBListValue) return value.items.map(duckValue)
  if (value instanceof duckdb.DuckDBMapValue) {
    return value.entries.map((entry) => [duckValue(entry.key), duckValue(entry.value)])
  }
  if (value instanceof duckdb.DuckDBStructValue) {
    return Object.fromEntries(
      Object.entries(value.entries).map(([name, member]) => [name, duckValue(member)])
    )
  }
  if (value instanceof duckdb.DuckDBBlobValue) return hex(value.bytes)
  if (value instanceof duckdb.DuckDBUUIDValue) return `0x${value.toString().replaceAll("-", "")}`
  if (value instanceof duckdb.DuckDBDecimalValue) return value.value
  if (value instanceof duckdb.DuckDBDateValue) return value.days
  if (value instanceof duckdb.DuckDBIntervalValue) return [value.months, value.days, value.micros * 1000n]
  if ("nanos" in value) return value.nanos
  if ("micros" in value) return value.micros * 1000n
  if ("millis" in value) return value.millis * 1_000_000n
  throw new Error(`No exact form for ${value.constructor.name}`)
}

let connecting

/** Runs statements in DuckDB, and gives the last one's values by column. */
export const duck = async (sql) => {
  connecting ??= duckdb.DuckDBInstance.create(":memory:", {
    autoinstall_known_extensions: "false",
    threads: "1"
  }).then((instance) => instance.connect())
  const result = await (await connecting).runAndReadAll(sql)
  const columns = result.getColumns()
  return Object.fromEntries(
    result.columnNames().map((name, index) => [name, (columns[index] ?? []).map(duckValue)])
  )
}

export const quoted = (text) => `'${text.replaceAll("'", "''")}'`
