import * as fs from "node:fs"
import * as os from "node:os"
import { format, resolveConfig } from "prettier"
import { chart } from "./chart.js"
import type { Row } from "./report.js"

const page = "docs/performance.md"
const packages = [
  "effect",
  "@effect/platform",
  "@duckdb/node-api",
  "parquet-wasm",
  "hyparquet",
  "rxjs",
  "graceful-fs"
]

const versionOf = (name: string): string => {
  const manifest: { version: string } = JSON.parse(
    fs.readFileSync(`node_modules/${name}/package.json`, "utf8")
  )
  return `${name} ${manifest.version}`
}

const setup = (): string =>
  `Measured on ${os.availableParallelism()} cores of ${os.cpus()[0]?.model} with ${Math.round(os.totalmem() / 2 ** 30)} GiB, ` +
  `${os.type()}, Node ${process.versions.node}.\nVersions: ${packages.map(versionOf).join(", ")}.`

const table = (rows: ReadonlyArray<Row>): string =>
  [
    ["Work", "Millrace", "Peer", "Ratio", "Target"],
    Array.from({ length: 5 }, () => "---"),
    ...rows.map(({ work, millrace, peer, result, target, met }) => [
      work,
      millrace,
      peer,
      result,
      target && (met ? target : `${target}, **missed**`)
    ])
  ]
    .map((cells) => `| ${cells.map((cell) => cell ?? "").join(" | ")} |`)
    .join("\n")

/** Replaces the figures in the docs, and draws their chart. */
export const publish = async (rows: ReadonlyArray<Row>): Promise<void> => {
  const figures = `<!-- figures -->\n\n${setup()}\n\n${table(rows)}\n\n<!-- end of figures -->`
  const text = fs
    .readFileSync(page, "utf8")
    .replace(/<!-- figures -->.*<!-- end of figures -->/s, () => figures)
  fs.writeFileSync(page, await format(text, { ...(await resolveConfig(page)), filepath: page }))
  fs.writeFileSync("docs/performance.svg", chart(rows))
}
