import * as fs from "node:fs"

const descriptorDirectory = process.platform === "linux" ? "/proc/self/fd" : "/dev/fd"

/** A watcher's descriptor is no file, but the system allows each user only a few. */
const watcherName = "anon_inode:inotify"

const describe = (fd: number): ReadonlyArray<readonly [string, string]> => {
  try {
    const stats = fs.fstatSync(fd)
    const name =
      process.platform === "linux" ? fs.readlinkSync(`${descriptorDirectory}/${fd}`) : `descriptor ${fd}`
    const counts = name.startsWith("anon_inode:")
      ? name === watcherName
      : stats.isFile() || stats.isDirectory()
    return counts ? [[`${fd}:${stats.dev}:${stats.ino}`, name]] : []
  } catch {
    // It was closed after the listing, as the listing's own descriptor always is.
    return []
  }
}

/**
 * The names of the files, directories and watchers that the process has open, by descriptor and file.
 * Sockets and pipes are left out, since Node and HTTP clients keep those open by design.
 */
export const openDescriptors = (): ReadonlyMap<string, string> =>
  new Map(
    process.platform === "win32" ? [] : fs.readdirSync(descriptorDirectory).map(Number).flatMap(describe)
  )
