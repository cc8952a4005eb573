/** The commands and their flags, from which both the help and the parser are made. */
import { readFileSync } from "node:fs"

export interface Flag {
  readonly short?: string
  /** What help calls its value. A switch has none. */
  readonly value?: string
  readonly description: string
}

const tableFlags = {
  columns: { short: "c", value: "names", description: "Only these columns, in this order: origin,delay" },
  where: { short: "w", value: "filter", description: "Only the rows that match. Repeat it for more filters" },
  format: { value: "csv|ndjson", description: "Read text files of this format, whatever their names" },
  exclude: { value: "pattern", description: "Leave out these files or directories. Repeatable" },
  "skip-bad-files": { description: "Warn of damaged files and records, and go on" },
  partitions: { value: "names", description: 'The partition columns; "infer" types them, "none" has none' },
  type: { value: "name:type", description: "Read a column as this type: hour:Int32. Repeatable" },
  option: { short: "o", value: "name=value", description: "Set one of the options below. Repeatable" }
} satisfies Record<string, Flag>

export const flags = {
  limit: { short: "n", value: "count", description: "Stop after this many rows" },
  follow: { short: "f", description: "Go on with the rows that arrive later" },
  "quote-bigints": { description: "Print 64-bit integers as strings, for JSON.parse" },
  ...tableFlags
} satisfies Record<string, Flag>

export const commands = {
  schema: { description: "Print a table's columns, its counts and a Schema to paste", flags: tableFlags },
  rows: { description: "Print a table's rows, as one JSON object a line", flags }
} as const

export type CommandName = keyof typeof commands

export const version = (): string => {
  // The sources and the build lie equally deep. The manifest is our own, so its shape is known.
  const manifest = readFileSync(new URL("../../../../package.json", import.meta.url), "utf8")
  return (JSON.parse(manifest) as { readonly version: string }).version
}

const twoColumns = (rows: ReadonlyArray<readonly [string, string]>): string => {
  const width = Math.max(...rows.map(([left]) => left.length))
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join("\n")
}

const describeFlag = ([name, { description, short, value }]: [string, Flag]): [string, string] => [
  `${short ? `-${short},` : "   "} --${name}${value ? ` <${value}>` : ""}`,
  description
]

const locations = `A location is a file, a directory, a quoted pattern, an s3:// or gs:// URI, or a
Delta table. Files may be Parquet, Arrow, NDJSON or CSV.`

export const mainHelp = `Usage: millrace <command> <location>... [flags]

${locations}

Commands:
${twoColumns(Object.entries(commands).map(([name, { description }]) => [name, description]))}

Flags:
  -h, --help                 Show this help, or after a command its flags
      --version              Show the version
      --completions <shell>  Print completions for bash, fish or zsh

Examples:
  millrace schema ./flights > Flight.ts
  millrace rows ./flights --columns origin,delay --where 'delay>=60' --limit 10
  millrace rows s3://logs/events --follow

The exit code is 0 on success, 1 if reading fails, and 2 for a wrong command line.
`

export const commandHelp = (name: CommandName): string => `Usage: millrace ${name} <location>... [flags]

${commands[name].description}.

${locations}

Flags:
${twoColumns(Object.entries(commands[name].flags).map(describeFlag))}

Filters:
  origin=JFK   origin=JFK,LGA   origin!=JFK   tail=null   tail!=null
  'delay>=60'  'day<2001-03-01'  'city="Paris, TX"'

Options:
  Files   pathTemplate, identity
  Text    text.delimiter, text.header, text.encoding, text.decimal,
          text.dateOrder, text.nulls, text.quotes, text.keepEmptyRows,
          text.wholeFiles
  Delta   version, timestamp, skipChangeCommits
  Bucket  region, endpoint, profile, credentials=anonymous, requesterPays,
          requestTimeout
  Any     pollInterval, limits.<name>
`
