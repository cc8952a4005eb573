import { mkdirSync, rmSync, writeFileSync } from "node:fs"
import { fileURLToPath } from "node:url"
import { codeBlocks } from "../../../.ci/markdown.js"

const fromRoot = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url))

// The tests of the page become tests of this file.
const [{ code }] = codeBlocks(fromRoot("docs/testing.md"), "ts")
const copy = fromRoot(`node_modules/.cache/testing-${process.pid}.ts`)
mkdirSync(fromRoot("node_modules/.cache"), { recursive: true })
writeFileSync(copy, code.replace('"node:test"', '"vitest"'))
await import(copy).finally(() => rmSync(copy))
