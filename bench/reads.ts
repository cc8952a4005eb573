/** Random and sequential reads of one file of 1 GiB. */
import { FileSystem } from "@effect/platform"
import { NodeFileSystem } from "@effect/platform-node"
import { Array as Arr, Effect, Number as Num, type Scope, Stream } from "effect"
import { FileHandle } from "millrace/files"
import * as fs from "node:fs"
import { cached } from "./support/data.js"
import { race, seededRandom } from "./support/measure.js"
import { compare } from "./support/report.js"
import { blockBytes, numberOf, sumWithCallbacks, sumWithFibers, sumWithPromises } from "./support/workers.js"

const blocks = 2 ** 30 / blockBytes
const concurrency = 64

const path = await cached("blocks", (path) => {
  const content = Buffer.alloc(blocks * blockBytes, 1)
  for (let block = 0; block < blocks; block++) content.writeUInt32LE(block, block * blockBytes)
  fs.writeFileSync(path, content)
})

const run =
  <A, E>(effect: Effect.Effect<A, E, Scope.Scope | FileSystem.FileSystem>) =>
  (): Promise<A> =>
    Effect.runPromise(Effect.provide(Effect.scoped(effect), NodeFileSystem.layer))

const random = seededRandom()
const wanted = Array.from({ length: 100_000 }, () => Math.floor(random() * blocks))
const offsets = wanted.map((block) => block * blockBytes)

/** Synchronous reads come one at a time, as the peer's must. */
const readAt = (syncReads: boolean): (() => Promise<number>) =>
  run(
    Effect.flatMap(FileHandle.open(path, { syncReads }), (handle) =>
      sumWithFibers(offsets, syncReads ? 1 : concurrency, (offset, buffer) => handle.readAt(buffer, offset))
    )
  )

const withDescriptor = async (use: (fd: number) => number | Promise<number>): Promise<number> => {
  const fd = fs.openSync(path, "r")
  try {
    return await use(fd)
  } finally {
    fs.closeSync(fd)
  }
}

const rangesPerCall = 256
const groups = Arr.chunksOf(
  offsets.map((offset) => ({ offset, length: blockBytes })),
  rangesPerCall
)

// Every contender reuses its memory.
const into = new Uint8Array(2 * rangesPerCall * blockBytes)

const randomReads = await race(Num.sumAll(wanted), {
  readAt: readAt(false),
  sync: readAt(true),
  readRanges: run(
    Effect.flatMap(FileHandle.open(path), (handle) =>
      Effect.reduce(groups, 0, (sum, ranges) =>
        Effect.map(handle.readRanges(ranges, { into }), (parts) =>
          parts.reduce((sum, part) => sum + numberOf(part), sum)
        )
      )
    )
  ),
  // Platform's File has no positional read, so each fiber seeks in a File of its own.
  platform: run(
    Effect.gen(function* () {
      const fileSystem = yield* FileSystem.FileSystem
      const files = new Map<Buffer, FileSystem.File>()
      return yield* sumWithFibers(offsets, concurrency, (offset, buffer) => {
        const read = (file: FileSystem.File): Effect.Effect<unknown, unknown> =>
          Effect.zipRight(file.seek(offset, "start"), file.read(buffer))
        const file = files.get(buffer)
        return file
          ? read(file)
          : Effect.flatMap(fileSystem.open(path), (file) => (files.set(buffer, file), read(file)))
      })
    })
  ),
  promises: async () => {
    const file = await fs.promises.open(path)
    const sum = await sumWithPromises(offsets, concurrency, async (offset, buffer) =>
      numberOf((await file.read(buffer, 0, blockBytes, offset)).buffer)
    )
    await file.close()
    return sum
  },
  callbacks: () =>
    withDescriptor((fd) =>
      sumWithCallbacks(offsets, concurrency, (offset, buffer, done) =>
        fs.read(fd, buffer, 0, blockBytes, offset, (error) => done(error, numberOf(buffer)))
      )
    ),
  readSync: () =>
    withDescriptor((fd) => {
      const buffer = Buffer.alloc(blockBytes)
      return offsets.reduce(
        (sum, offset) => (fs.readSync(fd, buffer, 0, blockBytes, offset), sum + numberOf(buffer)),
        0
      )
    })
})

const random4k = "100,000 random 4 KiB reads"
compare(`${random4k}, 64 at once`, randomReads.readAt, ["@effect/platform File", randomReads.platform], {
  speedUp: 2
})
compare(`${random4k}, 64 at once`, randomReads.readAt, ["fs/promises", randomReads.promises], {
  speedUp: 1.2
})
compare(`${random4k}, readRanges of 256`, randomReads.readRanges, ["fs.read", randomReads.callbacks], {
  speedUp: 0.7
})
compare(`${random4k}, synchronous`, randomReads.sync, ["fs.readSync", randomReads.readSync], { speedUp: 0.5 })

const addBlocks = (sum: number, chunk: Uint8Array): number => {
  for (let at = 0; at < chunk.length; at += blockBytes) sum += numberOf(chunk.subarray(at, at + 4))
  return sum
}

const sequential = await race((blocks * (blocks - 1)) / 2, {
  ours: run(Effect.flatMap(FileHandle.open(path), (handle) => Stream.runFold(handle.stream(), 0, addBlocks))),
  platform: run(
    Effect.flatMap(FileSystem.FileSystem, (fileSystem) =>
      Stream.runFold(fileSystem.stream(path), 0, addBlocks)
    )
  ),
  node: () => fs.createReadStream(path, { highWaterMark: 2 ** 20 }).reduce(addBlocks, 0)
})

compare("1 GiB as a Stream", sequential.ours, ["FileSystem.stream", sequential.platform], { speedUp: 2.5 })
compare("1 GiB as a Stream", sequential.ours, ["createReadStream at 1 MiB", sequential.node], {
  speedUp: 0.8
})
