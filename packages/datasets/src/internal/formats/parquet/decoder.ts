import { type Data, type DataType, type Field, Struct } from "apache-arrow"
import { parseData } from "arrow-js-ffi"
import { corrupt } from "../FormatError.js"
import { memoryOf, withWasm } from "./wasm.js"

/** Decodes a file of one row group, and copies its columns out of WebAssembly memory. */
export const decodeFile = (file: Uint8Array, rows: number, fields: Array<Field<DataType>>): Array<Data> =>
  withWasm((wasm) => {
    const batches = wasm.readParquet(file, { batchSize: rows }).intoFFI()
    try {
      const batch =
        batches.numArrays() === 1
          ? parseData(memoryOf(wasm), batches.arrayAddr(0), new Struct(fields), true)
          : undefined
      if (batch?.length !== rows)
        throw corrupt(`the pages do not hold the ${rows} rows that the footer counts`)
      return batch.children
    } finally {
      batches.free()
    }
  })
