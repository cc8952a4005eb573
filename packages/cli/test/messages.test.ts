import { expect, it } from "@effect/vitest"
import { readdirSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { remedies } from "../src/internal/messages.js"

const packages = fileURLToPath(new URL("../..", import.meta.url))

/** The library's code without its comments, and with templates as they read once they are filled in. */
const library = ["arrow", "datasets", "delta", "formats", "s3", "tables"]
  .flatMap((name) => readdirSync(join(packages, name, "src"), { recursive: true, withFileTypes: true }))
  .filter((entry) => entry.isFile())
  .map((entry) => readFileSync(join(entry.parentPath ?? entry.path, entry.name), "utf8"))
  .join("\n")
  .replace(/^\s*(\/\*\*|\*|\/\/).*$/gm, "")
  .replace(/\$\{[^{}]*\}/g, "value")
  .replaceAll("\\`", "`")

it("the library still uses each phrase that the command rewords", () => {
  const drifted = remedies.map(([phrase]) => phrase).filter((phrase) => library.search(phrase) < 0)
  expect(drifted, "change these in cli/src/internal/messages.ts as the library has").toEqual([])
})
