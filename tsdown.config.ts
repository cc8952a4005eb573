import { defineConfig } from "tsdown"

const packages = ["files", "channels", "tables", "datasets", "s3", "postgres", "testing"]

export default defineConfig({
  entry: {
    index: "packages/index.ts",
    ...Object.fromEntries(packages.map((name) => [name, `packages/${name}/src/index.ts`]))
  },
  platform: "node",
  target: "node20",
  fixedExtension: false,
  dts: true,
  logLevel: "warn"
})
