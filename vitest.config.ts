import { defineConfig } from "vitest/config"
import projects from "./vitest.workspace.js"

// Loading Effect and Arrow once a worker, not once a file, is most of what keeps the suite short.
export default defineConfig({ test: { projects, isolate: false, maxWorkers: 2, minWorkers: 1 } })
