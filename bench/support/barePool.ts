import * as fs from "node:fs"
import { blockBytes, numberOf, sumWithCallbacks } from "./workers.js"

interface Slot {
  fd: number
  users: number
  /** Reads that wait for the file to open. */
  waiting: Array<() => void> | undefined
}

/**
 * The least that a pool with an identity check can do: the same system calls from callbacks, with no handles,
 * fairness, interruption or metrics. It needs a budget above the concurrency.
 */
export const sumWithBarePool = async (
  paths: ReadonlyArray<string>,
  concurrency: number,
  budget: number
): Promise<number> => {
  const slots = new Map<string, Slot>()
  const births = new Map<string, number>()

  const evictOne = (): void => {
    for (const [path, slot] of slots) {
      if (slot.users > 0) continue
      slots.delete(path)
      return fs.closeSync(slot.fd)
    }
  }

  const open = (path: string): Slot => {
    if (slots.size >= budget) evictOne()
    const slot: Slot = { fd: -1, users: 0, waiting: [] }
    fs.open(path, "r", (error, fd) => {
      if (error) throw error
      const { birthtimeMs } = fs.fstatSync(fd)
      if ((births.get(path) ?? birthtimeMs) !== birthtimeMs) throw new Error(`${path} was replaced`)
      births.set(path, birthtimeMs)
      const { waiting = [] } = slot
      slot.fd = fd
      slot.waiting = undefined
      for (const read of waiting) read()
    })
    return slot
  }

  const sum = await sumWithCallbacks(paths, concurrency, (path, buffer, done) => {
    const slot = slots.get(path) ?? open(path)
    slots.delete(path)
    slots.set(path, slot)
    slot.users++
    const read = (): void =>
      fs.read(slot.fd, buffer, 0, blockBytes, 0, (error) => {
        slot.users--
        done(error, numberOf(buffer))
      })
    if (slot.waiting) slot.waiting.push(read)
    else read()
  })
  for (const { fd } of slots.values()) fs.closeSync(fd)
  return sum
}
