/** Remedies for the commonest mistakes in a row schema, by what the schema reports. */

const asPartition = "if it is a partition column of a dataset, give its type in `partitions`"

const remedies: ReadonlyArray<readonly [report: RegExp, remedy: string]> = [
  // `Schema.BigInt` and `Schema.NumberFromString` decode text.
  [/^Expected string, actual -?\d+n$/, "read it with Schema.BigIntFromSelf"],
  [/^Expected string, actual -?\d/, "read it with Schema.Number"],
  [/^Expected number, actual "-?\d+(\.\d+)?"$/, `read it with Schema.NumberFromString, or, ${asPartition}`],
  [
    /^Expected (number|bigint), actual "\d+(,\d+)+"$/,
    "in a CSV file this may be a list; if it is a number, set `text.decimal`"
  ],
  [/^Expected bigint, actual "-?\d+"$/, `read it with Schema.BigInt, or, ${asPartition}`],
  [/^Expected boolean, actual "(true|false)"$/, `read it with Schema.BooleanFromString, or, ${asPartition}`],
  [/^Expected DateFromSelf, actual "\d{4}-\d\d-\d\d/, `read it with Schema.Date, or, ${asPartition}`]
]

/** The end of a description; empty if no remedy is known. */
export const adviceFor = (report: string): string => {
  const found = remedies.find(([pattern]) => pattern.test(report))
  return found ? `; ${found[1]}` : ""
}
