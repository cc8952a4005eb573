/** Installs Millrace into empty projects, from a tarball and from git, and runs the README's first program there. */
import { DuckDBInstance } from "@duckdb/node-api"
import assert from "node:assert/strict"
import { execFileSync, spawn } from "node:child_process"
import { once } from "node:events"
import * as fs from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { createInterface } from "node:readline"
import { pathToFileURL } from "node:url"
import { codeBlocks } from "./markdown.js"

const repository = process.cwd()
const program = codeBlocks("README.md", "ts")[0]?.code
const installLine = codeBlocks("README.md", "sh")[0]?.code.trim() ?? ""
assert(program, "the README has a program")
assert.match(installLine, /^npm install /)
const peers = installLine.split(/\s+/).filter((word) => word.includes("@"))

/** A user's own library, whose declaration file has to name the types that it got from Millrace. */
const library = `
import { Checkpoint, Dataset, DatasetWriter, FileHandlePool, LocalChannels } from "millrace"
export const inferred = [Dataset.open("x"), DatasetWriter.sink("x"), LocalChannels.layer()] as const
export const more = [Checkpoint.make("x"), FileHandlePool.open("x")] as const
`

// pnpm passes its own settings to scripts as npm's, and a user's shell has none of those.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_config_(?!registry|cache)/i.test(name))
)
const run = (cwd: string, command: string, ...args: Array<string>): string =>
  execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] })

const database = await DuckDBInstance.create(":memory:", { autoinstall_known_extensions: "false" })
const connection = await database.connect()

const addFlight = async (project: string, day: string, origin: string): Promise<void> => {
  const directory = join(project, "flights", `day=${day}`)
  fs.mkdirSync(directory, { recursive: true })
  const path = join(directory, `${origin}.parquet`)
  await connection.run("COPY (SELECT $origin AS origin, 42::BIGINT AS delay) TO $path (FORMAT parquet)", {
    origin,
    path
  })
}

const checkProgram = async (project: string): Promise<void> => {
  await addFlight(project, "2001-02-28", "JFK")
  await addFlight(project, "2001-03-01", "SEA")
  const child = spawn(process.execPath, ["main.js"], {
    cwd: project,
    stdio: ["ignore", "pipe", "inherit"],
    timeout: 60_000
  })
  const exited = once(child, "exit")
  try {
    const lines = createInterface(child.stdout)[Symbol.asyncIterator]()
    assert.equal((await lines.next()).value, "{ origin: 'SEA', delay: 42n }")
    await addFlight(project, "2001-03-01", "ORD")
    assert.equal((await lines.next()).value, "{ origin: 'ORD', delay: 42n }")
  } finally {
    child.kill("SIGINT")
  }
  assert.deepEqual(await exited, [0, null])
}

/** Removes packages, to show that the entries which should not need them do not load them. */
const checkImports = (project: string): void => {
  const importWithout = (packages: Array<string>, entries: Array<string>): void => {
    for (const name of packages)
      fs.rmSync(join(project, "node_modules", name), { recursive: true, force: true })
    run(
      project,
      process.execPath,
      "--input-type=module",
      "--eval",
      entries.map((entry) => `import "${entry}"`).join("\n")
    )
  }
  importWithout(["@aws-sdk", "@effect/sql", "@effect/sql-pg"], ["millrace", "millrace/testing"])
  importWithout(["apache-arrow", "parquet-wasm"], ["millrace/files", "millrace/channels"])
}

const checkInstall = async (project: string, source: string): Promise<void> => {
  console.log(`Installing from ${source}`)
  fs.mkdirSync(project)
  fs.writeFileSync(join(project, "package.json"), JSON.stringify({ private: true, type: "module" }))
  fs.writeFileSync(join(project, "main.ts"), program)
  fs.writeFileSync(join(project, "library.ts"), library)
  run(
    project,
    "npm",
    "install",
    "--no-audit",
    "--no-fund",
    "--loglevel=error",
    source,
    ...peers,
    "typescript@5.9"
  )
  console.log(
    run(
      project,
      "npx",
      "tsc",
      "--strict",
      "--skipLibCheck",
      "--declaration",
      "--module",
      "nodenext",
      "main.ts",
      "library.ts"
    )
  )
  await checkProgram(project)
  checkImports(project)
}

const work = fs.mkdtempSync(join(tmpdir(), "millrace-install-"))
try {
  const tarball = join(work, "millrace.tgz")
  run(repository, "npx", "--yes", "pnpm@10", "pack", "--out", tarball)
  await checkInstall(join(work, "from-tarball"), tarball)
  await checkInstall(join(work, "from-git"), `git+${pathToFileURL(repository).href}`)
  console.log("The README's first program type-checks and runs in both projects.")
} finally {
  fs.rmSync(work, { recursive: true, force: true })
}
