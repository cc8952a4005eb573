import { Int32, Table, Utf8, vectorFromArray } from "apache-arrow"

/** Rows of the conformance suite as an Arrow table. */
export const toArrow = (rows) =>
  new Table({
    id: vectorFromArray(
      rows.map((row) => row.id),
      new Int32()
    ),
    text: vectorFromArray(
      rows.map((row) => row.text),
      new Utf8()
    )
  })
