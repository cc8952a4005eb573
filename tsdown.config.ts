import { defineConfig } from "tsdown"

export default defineConfig({
  // Each public module keeps a file and an entry in `exports`, or users' declaration files could not name its types.
  entry: ["packages/index.ts", "packages/*/src/*.ts"],
  unbundle: true,
  platform: "node",
  target: "node20",
  fixedExtension: false,
  dts: true,
  logLevel: "error"
})
