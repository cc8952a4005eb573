import { createRequire } from "node:module"
import { fileURLToPath } from "node:url"

import { expect, it } from "vitest"

const ts = createRequire(import.meta.url)("typescript")

const program = `
import type * as Older from "@effect/schema/Schema"
import type * as Current from "effect/Schema"
import type { RowSchema } from "../../src/RowSchema.js"

declare const rows: <A, R = never>(rowSchema: RowSchema<A, R>) => [A, R]
declare const current: Current.Struct<{ id: typeof Current.BigInt; at: Current.Schema<Date, string, "Zone"> }>
declare const older: Older.Struct<{ id: typeof Older.BigInt; at: Older.Schema<Date, string, "Zone"> }>
export const fromCurrent = rows(current)
export const fromOlder = rows(older)
`

it("infers the row type and the services from a schema of either package", () => {
  const path = fileURLToPath(new URL("program.ts", import.meta.url))
  const options = { strict: true, module: ts.ModuleKind.NodeNext, lib: ["lib.es5.d.ts"], types: [] }
  const host = ts.createCompilerHost(options)
  const { readFile } = host
  // Loading the rest of Effect's declarations would take seconds.
  const isNeeded = (name) =>
    /\/(lib\.[\w.]+|Schema\.d|SchemaAST\.d|AST\.d|Types\.d|RowSchema)\.ts$|\.json$/.test(name)
  host.readFile = (name) => (name === path ? program : isNeeded(name) ? readFile(name) : "")
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseNone
  const compiled = ts.createProgram([path], options, host)
  const source = compiled.getSourceFile(path)
  const checker = compiled.getTypeChecker()

  const inferred = checker
    .getExportsOfModule(checker.getSymbolAtLocation(source))
    .map((symbol) => checker.typeToString(checker.getTypeOfSymbol(symbol)))
  expect(inferred).toEqual(Array(2).fill('[{ readonly id: bigint; readonly at: Date; }, "Zone"]'))
  expect(compiled.getSemanticDiagnostics(source)).toEqual([])
})
