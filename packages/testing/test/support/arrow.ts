import { Field, Int32, makeTable, Schema, Table, tableToIPC } from "apache-arrow"

/** One integer column, `x`. */
export const schema = new Schema([new Field("x", new Int32(), true)])

export const tableOf = (values) => makeTable({ x: Int32Array.from(values) })

export const valuesOf = (batch) => Array.from(batch.getChild("x"))

export const arrowFile = (values) => tableToIPC(tableOf(values), "file")

/** An Arrow stream without its end marker, so that the stream of more batches begins with it. */
export const arrowStream = (batches) =>
  tableToIPC(new Table(batches.flatMap((values) => tableOf(values).batches)), "stream").slice(0, -8)
