/** Type-checks each TypeScript block of the README and the docs as a module, and follows each relative link. */
import * as fs from "node:fs"
import { resolve } from "node:path"
import ts from "typescript"
import { compilerOptions, hostWith } from "./compiler.js"
import { brokenLinksOf, codeBlocks, fileNameOf } from "./markdown.js"

const pages = [
  "README.md",
  "CONTRIBUTING.md",
  ...fs.readdirSync("docs").map((name) => `docs/${name}`)
].filter((path) => path.endsWith(".md"))

// Blank lines in front make the compiler's line numbers those of the page.
const blocks = new Map(
  pages.flatMap((page) =>
    codeBlocks(page, "ts").map(
      ({ line, code }) =>
        [resolve(page, fileNameOf(code) ?? `${line}.ts`), `${"\n".repeat(line)}${code}export {}`] as const
    )
  )
)

const host = hostWith(compilerOptions, blocks)
host.directoryExists = (path) => pages.some((page) => resolve(page) === path) || ts.sys.directoryExists(path)
const program = ts.createProgram([...blocks.keys()], compilerOptions, host)
const diagnostics = program
  .getSourceFiles()
  .filter((file) => blocks.has(file.fileName))
  .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)])

const brokenLinks = pages.flatMap(brokenLinksOf)

if (diagnostics.length + brokenLinks.length > 0) {
  console.error(ts.formatDiagnostics(diagnostics, host) + brokenLinks.join("\n"))
  process.exit(1)
}
console.log(`${blocks.size} code blocks in ${pages.length} pages type-check, and their links hold.`)
