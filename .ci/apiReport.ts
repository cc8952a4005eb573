/** Compares the public API with docs/api.txt, or rewrites that file when run with --write. */
import assert from "node:assert/strict"
import * as fs from "node:fs"
import ts from "typescript"
import { compilerOptions } from "./compiler.js"

const reportPath = "docs/api.txt"
const manifest: { exports: object } = JSON.parse(fs.readFileSync("package.json", "utf8"))
const entries = fs.readdirSync("packages").filter((name) => `./${name}` in manifest.exports)
const program = ts.createProgram(
  entries.map((name) => `packages/${name}/src/index.ts`),
  compilerOptions
)
const checker = program.getTypeChecker()
const printer = ts.createPrinter({ removeComments: true })
const undocumented: Array<string> = []

const print = (node: ts.Node): string =>
  printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())

const typeOf = (node: ts.Node): string =>
  checker
    .typeToString(
      checker.getTypeAtLocation(node),
      node,
      ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope
    )
    .replace(/import\("[^"]+"[^)]*\)\./g, "")

const describe = (name: string, node: ts.Declaration): string => {
  if (ts.isVariableDeclaration(node)) return `const ${name}: ${node.type ? print(node.type) : typeOf(node)}`
  if (!ts.isClassDeclaration(node)) return print(node).replace(/^export /, "")
  const members = node.members.map(
    (member) => `    ${member.name?.getText() ?? "constructor"}: ${typeOf(member)}`
  )
  return [`class ${name}${node.heritageClauses?.map(print).join("") ?? ""} {`, ...members, "}"].join("\n")
}

const sectionOf = (title: string, module: ts.Symbol): Array<string> => {
  const own: Array<string> = []
  const nested: Array<string> = []
  for (const exported of checker.getExportsOfModule(module).sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported
    if (symbol.flags & ts.SymbolFlags.ValueModule) {
      nested.push(...sectionOf(`${title} ${exported.name}`, symbol))
      continue
    }
    if (symbol.getDocumentationComment(checker).length === 0) undocumented.push(`${title} ${exported.name}`)
    own.push(...(symbol.declarations ?? []).map((node) => describe(exported.name, node)))
  }
  return [...(own.length > 0 ? [`## ${title}\n\n${own.join("\n")}\n`] : []), ...nested]
}

const sections = entries.flatMap((name) => {
  const file = program.getSourceFile(`packages/${name}/src/index.ts`)
  const module = file && checker.getSymbolAtLocation(file)
  assert(module, `packages/${name} exports nothing`)
  return sectionOf(`millrace/${name}`, module)
})
const report = ["# The public API of Millrace, written by `pnpm api --write`\n", ...sections].join("\n")

assert.deepEqual(undocumented, [], `These exports need a doc comment: ${undocumented.join(", ")}`)
if (process.argv.includes("--write")) fs.writeFileSync(reportPath, report)
else if (fs.readFileSync(reportPath, "utf8") !== report) {
  console.error(
    `The public API differs from ${reportPath}. Run \`pnpm api --write\`, and check that the diff breaks nothing.`
  )
  process.exit(1)
}
console.log(`${reportPath} matches the public API.`)
