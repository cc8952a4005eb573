import { Effect, Layer } from "effect"
import { Syscalls } from "millrace/files"
import * as fs from "node:fs"
import { tmpdir } from "node:os"
import { dirname, join } from "node:path"
import { fileURLToPath } from "node:url"

export const bytes = (text) => new TextEncoder().encode(text)
export const text = (array) => new TextDecoder().decode(array)

/** A directory for the length of the scope, with the given files. Gives a function from names to paths. */
export const directory = (files = {}) =>
  Effect.acquireRelease(
    Effect.sync(() => {
      const root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "millrace-")))
      for (const [name, content] of Object.entries(files)) {
        fs.mkdirSync(dirname(join(root, name)), { recursive: true })
        fs.writeFileSync(join(root, name), content)
      }
      return (name = "") => join(root, name)
    }),
    (at) => Effect.sync(() => fs.rmSync(at(), { recursive: true, force: true }))
  )

export const node = Syscalls.Syscalls.defaultValue()

export const replacing = (calls) => Layer.succeed(Syscalls.Syscalls, { ...node, ...calls })

export const systemError = (code) => Object.assign(new Error(code), { code })

export const reasonOf = (effect) =>
  Effect.match(effect, { onFailure: (error) => error.reason, onSuccess: () => "ok" })

/** The whole content of a small file, through a handle or a channel. */
export const content = (handle) =>
  Effect.map(handle.readRanges([{ offset: 0, length: 1000 }]), ([all]) => text(all))

/** Lets real time pass, whatever the Clock is. */
export const tick = Effect.promise(() => new Promise((resolve) => setTimeout(resolve, 1)))

export const until = (condition) =>
  Effect.gen(function* () {
    while (!(yield* Effect.isEffect(condition) ? condition : Effect.sync(condition))) yield* tick
  })

/** Real calls that keep count of the descriptors they hold. */
export const counting = () => {
  const count = { open: 0, peak: 0 }
  const taking = async (call) => {
    count.peak = Math.max(count.peak, ++count.open)
    try {
      return await call()
    } catch (error) {
      count.open--
      throw error
    }
  }
  const calls = {
    open: (...args) => taking(() => node.open(...args)),
    close: async (...args) => {
      await node.close(...args)
      count.open--
    },
    readdir: async (...args) => {
      const names = await taking(() => node.readdir(...args))
      count.open--
      return names
    }
  }
  return { count, calls }
}

/** Holds each call back until `release`. */
export const gate = (call) => {
  const held = { arrived: 0 }
  const released = new Promise((resolve) => (held.release = resolve))
  held.call = async (...args) => {
    held.arrived++
    await released
    return call(...args)
  }
  return held
}

/** Arguments for `node` that run a program beside the tests. */
export const program = (url) => ["--import", "tsx", fileURLToPath(url)]
