import { andThen } from "@millrace/shared"
import * as fs from "node:fs"
import { performance } from "node:perf_hooks"
import { setImmediate } from "node:timers"
import type { Answer, FileStatus, Service } from "../Syscalls.js"

const sliceMillis = 8
let sliceEnd: number | undefined

const endSlice = (): void => {
  sliceEnd = undefined
}

/** Blocking calls get a slice of each turn of the event loop. Later ones go to the thread pool, which lets it turn. */
const mayBlock = (): boolean => {
  if (sliceEnd !== undefined) return performance.now() < sliceEnd
  sliceEnd = performance.now() + sliceMillis
  setImmediate(endSlice)
  return true
}

/** Enough to keep the threads awake, and few enough that they work while the next are gathered. */
const burstLength = 32
let queued: Array<() => void> = []
let isScheduled = false

const submitQueued = (): void => {
  const submissions = queued
  queued = []
  for (const submit of submissions) submit()
}

const endTurn = (): void => {
  isScheduled = false
  submitQueued()
}

/**
 * Hands a call to the thread pool, together with the others of this turn. Waking a thread costs more than a cached
 * read, and calls that come in a burst find the threads awake.
 */
const later = <A = void>(start: (done: (error: Error | null, value?: A) => void) => void): Promise<A> =>
  new Promise((resolve, reject) => {
    const submit = (): void => {
      try {
        // Node passes the value whenever it passes no error.
        start((error, value) => (error ? reject(error) : resolve(value as A)))
      } catch (error) {
        reject(error)
      }
    }
    if (queued.push(submit) >= burstLength) return submitQueued()
    if (!isScheduled) setImmediate(endTurn)
    isScheduled = true
  })

/** Without statx, libuv gives the change time as the birth time. /proc has none, so it shows which we get. */
const probeBirthTime = (): boolean => {
  if (process.platform !== "linux") return true
  try {
    const { birthtimeMs, ctimeMs } = fs.statSync("/proc")
    return birthtimeMs !== ctimeMs
  } catch {
    return true
  }
}

let hasBirthTime: boolean | undefined

/** As `String`, which caches its results and so makes them in the old heap, where each poll would leave its own. */
const digits = (value: number | bigint): string =>
  typeof value === "bigint" ? String(value) : JSON.stringify(value)

const toStatus = (stats: fs.Stats, inode: number | bigint): FileStatus => {
  hasBirthTime ??= probeBirthTime()
  // Checkpoints store this, and a device's number can change with each mount, so it is only the fallback.
  const origin = hasBirthTime && stats.birthtimeMs > 0 ? digits(stats.birthtimeMs) : `d${stats.dev}`
  // Joined, because V8 keeps a template's result as a tree of its parts, and listings hold many of these.
  const identity = [digits(inode), origin].join(":")
  return {
    kind: stats.isFile() ? "file" : stats.isDirectory() ? "directory" : "other",
    size: stats.size,
    permissions: stats.mode & 0o777,
    identity,
    version: [identity, digits(stats.size), digits(stats.mtimeMs)].join(":"),
    lastModified: stats.mtimeMs
  }
}

/** BigInt stats are slower, so they are fetched only for an inode number that a double would round. */
const withExactInode = (stats: fs.Stats, exact: () => Promise<fs.BigIntStats>): Answer<FileStatus> =>
  Number.isSafeInteger(stats.ino)
    ? toStatus(stats, stats.ino)
    : exact().then(({ ino }) => toStatus(stats, ino))

const statusAt = (path: string, stats: fs.Stats): Answer<FileStatus> =>
  withExactInode(stats, () => later((done) => fs.stat(path, { bigint: true }, done)))

const stat = (path: string, sync: boolean): Answer<fs.Stats> =>
  sync && mayBlock() ? fs.statSync(path) : later((done) => fs.stat(path, done))

const lstat = (path: string, sync: boolean): Answer<fs.Stats> =>
  sync && mayBlock() ? fs.lstatSync(path) : later((done) => fs.lstat(path, done))

/** Node refuses a transfer of 2 GiB or more. */
const transferLength = (bytes: Uint8Array): number => Math.min(bytes.length, 2 ** 30)

export const nodeSyscalls: Service = {
  open: (path, flags, sync) =>
    sync && mayBlock() ? fs.openSync(path, flags) : later<number>((done) => fs.open(path, flags, done)),
  close: (fd, sync) => (sync && mayBlock() ? fs.closeSync(fd) : later((done) => fs.close(fd, done))),
  read: (fd, buffer, position, sync) =>
    sync && mayBlock()
      ? fs.readSync(fd, buffer, 0, transferLength(buffer), position)
      : later<number>((done) => fs.read(fd, buffer, 0, transferLength(buffer), position, done)),
  write: (fd, bytes, position) =>
    later<number>((done) => fs.write(fd, bytes, 0, transferLength(bytes), position, done)),
  fstat: (fd, sync) =>
    andThen(sync && mayBlock() ? fs.fstatSync(fd) : later<fs.Stats>((done) => fs.fstat(fd, done)), (stats) =>
      withExactInode(stats, () => later((done) => fs.fstat(fd, { bigint: true }, done)))
    ),
  fsync: (fd) => later((done) => fs.fsync(fd, done)),
  ftruncate: (fd, size) => later((done) => fs.ftruncate(fd, size, done)),
  readdir: (path, sync) =>
    sync && mayBlock() ? fs.readdirSync(path) : later<Array<string>>((done) => fs.readdir(path, done)),
  // For all but links, one call tells both.
  stat: (path, sync) =>
    andThen(lstat(path, sync), (own) =>
      own.isSymbolicLink()
        ? andThen(
            andThen(stat(path, sync), (stats) => statusAt(path, stats)),
            (status) => ({ ...status, isLink: true })
          )
        : statusAt(path, own)
    ),
  linkTarget: (path, sync) =>
    andThen(lstat(path, sync), (stats) =>
      stats.isSymbolicLink() ? later<string>((done) => fs.realpath.native(path, done)) : undefined
    ),
  access: (path, mode) => later((done) => fs.access(path, mode, done)),
  chmod: (path, permissions) => later((done) => fs.chmod(path, permissions, done)),
  link: (existing, path) => later((done) => fs.link(existing, path, done)),
  rename: (from, to) => later((done) => fs.rename(from, to, done)),
  unlink: (path) => later((done) => fs.unlink(path, done)),
  mkdir: (path) => later((done) => fs.mkdir(path, done)),
  rmdir: (path) => later((done) => fs.rmdir(path, done))
}
