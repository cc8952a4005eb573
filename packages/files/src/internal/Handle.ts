import { warnOfUnknownOptions } from "@millrace/shared"
import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import type { ChannelError } from "../ChannelError.js"
import type { ByteRange, FileHandle, RangeOptions, StreamOptions } from "../FileHandle.js"
import * as FileMetrics from "../FileMetrics.js"
import type { Answer, FileStatus } from "../Syscalls.js"
import { type Call, runCall } from "./call.js"
import { checkOffset, isBytes, isOffset } from "./checks.js"
import type { Closer } from "./Closer.js"
import { directRead } from "./directRead.js"
import { Fault } from "./errors.js"
import type { OpenFile } from "./OpenFile.js"

const defaultChunkSize = 2 ** 20
const chunksPerLongRead = 4

const split = (bytes: Uint8Array, size: number): Chunk.Chunk<Uint8Array> =>
  Chunk.makeBy(Math.ceil(bytes.length / size), (index) => bytes.subarray(index * size, (index + 1) * size))

/** Every Effect made here refers to the handle, so garbage collection cannot close a file that is still usable. */
export class Handle implements FileHandle {
  readonly path: string
  readonly status: FileStatus

  constructor(
    private readonly file: OpenFile,
    private readonly closer: Closer
  ) {
    this.path = file.descriptor.settings.path
    this.status = file.status
  }

  read(buffer: Uint8Array): Effect.Effect<number, ChannelError> {
    return this.run("read", (call) => this.file.read(call, buffer))
  }

  readAt(buffer: Uint8Array, position: number): Effect.Effect<number, ChannelError> {
    return Effect.suspend(() => {
      const { descriptor, immutable } = this.file
      const isPlain = !immutable && isBytes(buffer) && buffer.length > 0 && isOffset(position, buffer.length)
      const direct = isPlain ? directRead(descriptor, buffer, position) : undefined
      return direct ?? this.run("read", (call) => this.file.readAt(call, buffer, position))
    })
  }

  readRanges(
    ranges: ReadonlyArray<ByteRange>,
    options?: RangeOptions
  ): Effect.Effect<ReadonlyArray<Uint8Array>, ChannelError> {
    return this.run("readRanges", (call) => this.file.readRanges(call, ranges, options?.into))
  }

  write(bytes: Uint8Array): Effect.Effect<number, ChannelError> {
    return this.run("write", (call) => this.file.write(call, bytes))
  }

  writeAt(bytes: Uint8Array, position: number): Effect.Effect<number, ChannelError> {
    return this.run("write", (call) => this.file.writeAt(call, bytes, position))
  }

  get position(): Effect.Effect<number, ChannelError> {
    return this.run("position", (call) => this.file.position(call))
  }

  seek(position: number): Effect.Effect<FileHandle, ChannelError> {
    return this.run("position", (call) => this.file.seek(call, position).then(() => this))
  }

  get size(): Effect.Effect<number, ChannelError> {
    return this.run("size", (call) => this.file.size(call))
  }

  truncate(size: number): Effect.Effect<FileHandle, ChannelError> {
    return this.run("truncate", (call) => this.file.truncate(call, size).then(() => this))
  }

  get force(): Effect.Effect<void, ChannelError> {
    return this.run("force", (call) => this.file.force(call))
  }

  get isOpen(): Effect.Effect<boolean> {
    const { descriptor } = this.file
    const isOpen = Effect.sync(() => this.file.descriptor.isOpen)
    if (descriptor.settings.borrowed === undefined) return isOpen
    // Only using a borrowed descriptor shows whether its owner has closed it.
    const probe = runCall("isOpen", this.path, (call) => descriptor.use(call, () => undefined))
    return Effect.zipRight(
      Effect.catchAll(probe, () => this.closer.closeIfLost()),
      isOpen
    )
  }

  get close(): Effect.Effect<void, ChannelError> {
    return Effect.suspend(() => this.closer.close())
  }

  equalsFileKey(other: FileHandle): boolean {
    return !this.file.descriptor.settings.safetyCheck || this.status.identity === other.status.identity
  }

  stream(options?: StreamOptions): Stream.Stream<Uint8Array, ChannelError> {
    const { chunkSize = defaultChunkSize, length, offset = 0 } = options ?? {}
    const end = length === undefined ? Infinity : offset + length
    const check = runCall("stream", this.path, () => {
      checkOffset("offset", offset)
      checkOffset("length", length ?? 0)
      checkOffset("chunkSize", chunkSize)
      if (chunkSize === 0) throw new Fault("InvalidArgument", "chunkSize must be at least 1")
    })
    const chunks = Stream.unfoldChunkEffect(offset, (at) => {
      if (at >= end) return Effect.succeedNone
      // A reader that has come far is likely to go on.
      const count =
        at - offset < chunksPerLongRead * chunkSize || chunkSize > defaultChunkSize ? 1 : chunksPerLongRead
      const wanted = Math.min(count * chunkSize, end - at)
      return Effect.map(this.readRanges([{ offset: at, length: wanted }]), ([bytes]) =>
        bytes?.length ? Option.some([split(bytes, chunkSize), at + bytes.length] as const) : Option.none()
      )
    })
    const warn = warnOfUnknownOptions("handle.stream", options, {
      offset: true,
      length: true,
      chunkSize: true
    })
    return Stream.unwrap(Effect.as(Effect.zipRight(warn, check), chunks))
  }

  get sink(): Sink.Sink<number, Uint8Array, never, ChannelError> {
    return Sink.foldLeftEffect(0, (total, bytes: Uint8Array) =>
      Effect.map(this.write(bytes), (count) => total + count)
    ).pipe(Sink.ignoreLeftover)
  }

  private run<A>(
    operation: FileMetrics.Operation,
    work: (call: Call) => Answer<A>
  ): Effect.Effect<A, ChannelError> {
    const result = runCall(operation, this.path, work, FileMetrics.duration[operation])
    const isBorrowed = this.file.descriptor.settings.borrowed !== undefined
    return isBorrowed ? Effect.tapError(result, () => this.closer.closeIfLost()) : result
  }
}
