/** Freezes a release as compat/v<major>.<minor>. It takes a built checkout of the release, by default this one. */
import assert from "node:assert/strict"
import { execFileSync } from "node:child_process"
import * as fs from "node:fs"
import { basename, dirname, join, resolve } from "node:path"
import { runNode, withProject } from "./compat/project.js"
import { filesIn, isSealed, seal } from "./compat/releases.js"
import { codeBlocks, fileNameOf } from "./markdown.js"

const checkout = resolve(process.argv[2] ?? ".")
const { version }: { version: string } = JSON.parse(fs.readFileSync(join(checkout, "package.json"), "utf8"))
const release = `compat/v${version.split(".", 2).join(".")}`
assert(!isSealed(release), `${release} is frozen already`)
assert(fs.existsSync(join(release, "stored/write.ts")), `${release}/stored/write.ts must write the fixtures`)

const copy = (from: string, to = from): void => fs.cpSync(join(checkout, from), join(release, to))
const tracked = (...patterns: Array<string>): Array<string> =>
  execFileSync("git", ["ls-files", ...patterns], { cwd: checkout, encoding: "utf8" })
    .trimEnd()
    .split("\n")

// The examples borrow test support from the packages, which is frozen with them.
const programs = new Set(tracked("examples"))
for (const path of programs) {
  copy(path)
  for (const [, imported] of fs.readFileSync(join(checkout, path), "utf8").matchAll(/from "(\.[^"]+)\.js"/g))
    programs.add(join(path, "..", `${imported}.ts`))
}

for (const page of tracked("README.md", "docs/*.md")) {
  const title = basename(page, ".md")
  for (const [index, { code }] of codeBlocks(join(checkout, page), "ts").entries()) {
    // A block that names its file keeps that name, by which the others of its page import it.
    const name = fileNameOf(code)
    const path = join(release, "blocks", name ? join(title, name) : `${title}.${index + 1}.ts`)
    fs.mkdirSync(dirname(path), { recursive: true })
    fs.writeFileSync(path, code)
  }
}
fs.cpSync(".ci/runReadme.ts", join(release, "runReadme.ts"))

copy("docs/api.txt", "api.txt")
// Under another name, so that no tool takes the folder for a package.
copy("package.json", "manifest.json")
for (const path of filesIn(join(checkout, "dist")))
  if (path.endsWith(".d.ts")) copy(join("dist", path), join("types", path))

withProject(checkout, (project) => {
  fs.cpSync(release, project, { recursive: true })
  runNode(project, "stored/write.ts")
  fs.cpSync(join(project, "stored"), join(release, "stored"), { recursive: true })
})

seal(release)
console.log(`Froze ${version} as ${release}.`)
