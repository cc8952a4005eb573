/** A user's project: outside the repository, so that no `paths` or alias can lead from "millrace" to the sources. */
import { spawnSync } from "node:child_process"
import * as fs from "node:fs"
import { tmpdir } from "node:os"
import { join, resolve } from "node:path"
import ts from "typescript"
import { compilerOptions, hostWith } from "../compiler.js"

/** The workspace's settings, with "millrace" resolved through `exports`. */
const userOptions: ts.CompilerOptions = { ...compilerOptions, paths: {} }

/** Gives `use` an empty project that has the build of `checkout` as "millrace", and that checkout's dependencies. */
export const withProject = <A>(checkout: string, use: (project: string) => A): A => {
  const project = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "millrace-compat-")))
  try {
    const modules = join(project, "node_modules")
    for (const name of ["package.json", "dist"])
      fs.cpSync(join(checkout, name), join(modules, "millrace", name), { recursive: true })
    for (const name of fs.readdirSync(join(checkout, "node_modules")))
      if (!name.startsWith(".")) fs.symlinkSync(resolve(checkout, "node_modules", name), join(modules, name))
    fs.writeFileSync(join(project, "package.json"), JSON.stringify({ private: true, type: "module" }))
    return use(project)
  } finally {
    fs.rmSync(project, { recursive: true, force: true })
  }
}

/** Runs Node in a project, and shows its output only if it fails. */
export const runNode = (project: string, ...args: Array<string>): void => {
  console.log(`Running ${args.join(" ")}`)
  const { status, stdout, stderr } = spawnSync(process.execPath, ["--import", "tsx", ...args], {
    cwd: project,
    encoding: "utf8",
    timeout: 600_000
  })
  if (status !== 0) throw new Error(`${args.join(" ")} failed:\n${stdout}${stderr}`)
}

/** Compiles `roots`. A path in `texts` is read from there instead of the disk. */
export const compile = (roots: Array<string>, texts: ReadonlyMap<string, string> = new Map()): ts.Program => {
  // The texts are made from declaration files, which import types as if they were values.
  const options = { ...userOptions, verbatimModuleSyntax: texts.size === 0 }
  return ts.createProgram(roots, options, hostWith(options, texts))
}
