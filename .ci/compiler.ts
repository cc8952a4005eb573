import ts from "typescript"

const { config }: { config?: unknown } = ts.readConfigFile("tsconfig.base.json", ts.sys.readFile)

/** The workspace's own settings, for scripts that run the compiler. */
export const compilerOptions: ts.CompilerOptions = {
  ...ts.parseJsonConfigFileContent(config, ts.sys, process.cwd()).options,
  noEmit: true
}
