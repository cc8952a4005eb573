import { Effect, Exit, FastCheck, Fiber, Layer, Scope } from "effect"
import { FileHandlePool, Syscalls } from "millrace/files"
import { Faults, Leaks } from "millrace/testing"
import * as fs from "node:fs"
import { expect, it } from "vitest"
import { counting, directory, node, tick } from "../../files/test/support/files.js"
import { commandsOf, forAll, timeLimit } from "./support/seeds.js"

const position = FastCheck.nat(40)
const length = FastCheck.nat(12)
const bytes = FastCheck.uint8Array({ maxLength: 12 })
const mode = FastCheck.constantFrom("read", "readWrite", "readWrite", "append", "truncate")

const commands = commandsOf(
  {
    read: [3, { length }],
    readAt: [3, { length, position }],
    write: [3, { bytes }],
    writeAt: [3, { bytes, position }],
    seek: [2, { position }],
    truncate: [1, { position }],
    size: [1],
    abandonRead: [2],
    close: [1],
    reopen: [2, { mode }],
    replace: [1]
  },
  25
)

/** What a handle should do, on an array of bytes. Each operation gives its result or the reason of its failure. */
const makeModel = (mode, before) => {
  const model = { content: mode === "truncate" ? [] : [...before], open: true }
  let cursor = mode === "append" ? model.content.length : 0
  const slice = (at, length) =>
    length > 0 && at >= model.content.length ? -1 : model.content.slice(at, at + length)
  const put = (bytes, at) => {
    bytes.forEach((byte, index) => (model.content[at + index] = byte))
    model.content = Array.from(model.content, (byte) => byte ?? 0)
    return bytes.length
  }
  const operations = {
    readAt: ({ length, position }) => slice(position, length),
    read: ({ length }) => {
      const found = slice(cursor, length)
      cursor += found.length ?? 0
      return found
    },
    writeAt: ({ bytes, position }) => (mode === "append" ? "Unsupported" : put(bytes, position)),
    write: ({ bytes }) => {
      if (mode === "append") cursor = model.content.length
      cursor += put(bytes, cursor)
      return bytes.length
    },
    seek: ({ position }) => (cursor = position),
    truncate: ({ position }) => {
      model.content = model.content.slice(0, position)
      return (cursor = Math.min(cursor, position))
    },
    size: () => model.content.length
  }
  model.apply = (command) => {
    if (!model.open) return "Closed"
    if (mode === "read" && /write|truncate/.test(command.kind)) return "ReadOnly"
    return operations[command.kind](command)
  }
  return model
}

const perform = (handle, { kind, bytes, length = 0, position }) => {
  const buffer = new Uint8Array(length)
  const filled = Effect.map((count) => (count < 0 ? count : Array.from(buffer.subarray(0, count))))
  const operations = {
    read: () => filled(handle.read(buffer)),
    readAt: () => filled(handle.readAt(buffer, position)),
    write: () => handle.write(bytes),
    writeAt: () => handle.writeAt(bytes, position),
    seek: () => Effect.zipRight(handle.seek(position), handle.position),
    truncate: () => Effect.zipRight(handle.truncate(position), handle.position),
    size: () => handle.size
  }
  return Effect.catchAll(operations[kind](), (error) => Effect.succeed(error.reason))
}

/** Runs one file's commands on a handle and on the model. */
const exercise = Effect.fnUntraced(function* (path, commands) {
  let scope, handle
  let model = { content: Array.from(fs.readFileSync(path)) }
  const open = Effect.fnUntraced(function* (mode) {
    if (scope) yield* Scope.close(scope, Exit.void)
    expect(Array.from(fs.readFileSync(path))).toEqual(model.content)
    scope = yield* Effect.acquireRelease(Scope.make(), Scope.close)
    handle = yield* Scope.extend(FileHandlePool.open(path, { mode }), scope)
    model = makeModel(mode, model.content)
  })

  yield* open("readWrite")
  for (const command of commands) {
    if (command.kind === "reopen") {
      yield* open(command.mode)
    } else if (command.kind === "close") {
      yield* handle.close
      model.open = false
    } else if (command.kind === "abandonRead") {
      const reader = yield* Effect.fork(handle.readAt(new Uint8Array(8), 0))
      yield* Effect.zipRight(Effect.yieldNow(), Fiber.interrupt(reader))
    } else if (command.kind === "replace") {
      fs.writeFileSync(`${path}.new`, Uint8Array.of(255))
      fs.renameSync(`${path}.new`, path)
      yield* tick
      // Which of the two depends on whether the descriptor was taken back. The new content is never right.
      const read = { kind: "readAt", position: 0, length: 99 }
      expect([model.apply(read), "FileChanged"]).toContainEqual(yield* perform(handle, read))
      model.content = [255]
      yield* open("readWrite")
    } else {
      expect(yield* perform(handle, command), command.kind).toEqual(model.apply(command))
    }
  }
  yield* open("read")
})

/** Real calls that count descriptors, and note each that is closed while a read uses it. */
const watchedSyscalls = () => {
  const { calls, count } = counting()
  const reading = []
  const closedInUse = []
  const read = async (fd, ...rest) => {
    reading.push(fd)
    try {
      return await node.read(fd, ...rest)
    } finally {
      reading.splice(reading.indexOf(fd), 1)
    }
  }
  const close = (fd, sync) => {
    if (reading.includes(fd)) closedInUse.push(fd)
    return calls.close(fd, sync)
  }
  return { count, closedInUse, layer: Layer.succeed(Syscalls.Syscalls, { ...node, ...calls, read, close }) }
}

const scenario = FastCheck.record({
  scripts: FastCheck.array(commands, { minLength: 5, maxLength: 5 }),
  transferLimit: FastCheck.constantFrom(3, Infinity),
  syncReads: FastCheck.boolean()
})

it.each([1, 2, 3, 4])(
  "five pooled handles at once behave as arrays of bytes, at a budget of %i",
  (maxOpenFiles) =>
    forAll(scenario, 8, ({ scripts, transferLimit, syncReads }) =>
      Effect.gen(function* () {
        const at = yield* directory(Object.fromEntries(scripts.map((_, index) => [index, `file ${index}`])))
        const { count, closedInUse, layer } = watchedSyscalls()
        const pool = FileHandlePool.layer({ maxOpenFiles, syncReads })
        yield* Faults.inject("syscalls", Faults.short(transferLimit)).pipe(
          Effect.zipRight(
            Effect.forEach(scripts, (script, index) => exercise(at(`${index}`), script), { concurrency: 5 })
          ),
          Effect.scoped,
          Effect.provide(pool.pipe(Layer.provideMerge(Faults.layerSyscalls), Layer.provide(layer))),
          Leaks.assertNone
        )
        expect({ ...count, closedInUse }).toEqual({ open: 0, peak: maxOpenFiles, closedInUse: [] })
      }).pipe(Effect.scoped)
    ),
  timeLimit
)
