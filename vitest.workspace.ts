import { existsSync, readdirSync } from "node:fs"
import { fileURLToPath } from "node:url"
import type { TestProjectConfiguration } from "vitest/config"

const fromRoot = (path: string): string => fileURLToPath(new URL(path, import.meta.url))

const packages = readdirSync(fromRoot("packages")).filter((name) =>
  existsSync(fromRoot(`packages/${name}/test`))
)

// Tests import the published names and get the sources, so they need no build.
const alias = [
  { find: /^millrace$/, replacement: fromRoot("packages/index.ts") },
  { find: /^@?millrace\/(\w+)$/, replacement: fromRoot("packages/$1/src/index.ts") }
]

const project = (name: string, folder: string): TestProjectConfiguration => ({
  resolve: { alias },
  test: { name, include: [`${folder}/test/**/*.test.ts`], testTimeout: 60_000, hookTimeout: 60_000 }
})

export default [...packages.map((name) => project(name, `packages/${name}`)), project("examples", "examples")]
