import ts from "typescript"

const { config }: { config?: unknown } = ts.readConfigFile("tsconfig.base.json", ts.sys.readFile)

/** The workspace's own settings, for scripts that run the compiler. */
export const compilerOptions: ts.CompilerOptions = {
  ...ts.parseJsonConfigFileContent(config, ts.sys, process.cwd()).options,
  noEmit: true
}

/** A host that reads each path of `texts` from there instead of the disk. */
export const hostWith = (
  options: ts.CompilerOptions,
  texts: ReadonlyMap<string, string>
): ts.CompilerHost => {
  const host = ts.createCompilerHost(options)
  host.readFile = (path) => texts.get(path) ?? ts.sys.readFile(path)
  host.fileExists = (path) => texts.has(path) || ts.sys.fileExists(path)
  return host
}
