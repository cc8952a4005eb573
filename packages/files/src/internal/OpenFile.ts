import { andThen } from "@millrace/shared"
import { constants } from "node:fs"
import type { ByteRange } from "../FileHandle.js"
import type { Answer, FileStatus } from "../Syscalls.js"
import type { Call } from "./call.js"
import { checkBytes, checkOffset, checkRanges } from "./checks.js"
import type { Descriptor } from "./Descriptor.js"
import { FailedWrite, Fault } from "./errors.js"
import { type Access, readFully, readRanges, writeFully } from "./transfer.js"

/** Files under /proc report a size of 0 and have content all the same. */
const unsizedReadLimit = 2 ** 20

const ignore = (): void => {}

/** The operations of a handle, below Effect. */
export class OpenFile {
  private lastCursorCall: Promise<void> | undefined
  private knownSize: number

  constructor(
    readonly descriptor: Descriptor,
    readonly status: FileStatus,
    readonly immutable: boolean,
    private cursor: number
  ) {
    this.knownSize = status.size
  }

  readAt(call: Call, buffer: Uint8Array, position: number): Answer<number> {
    checkBytes(buffer)
    checkOffset("the position", position, buffer.length)
    return this.reading(call, (access) =>
      andThen(readFully(access, buffer, position), (count) => (count === 0 && buffer.length > 0 ? -1 : count))
    )
  }

  read(call: Call, buffer: Uint8Array): Promise<number> {
    return this.withCursor(call, async () => {
      const count = await this.readAt(call, buffer, this.cursor)
      // Nobody learns the count of an interrupted read, so its bytes stay unread.
      if (count > 0 && !call.cancelled) this.cursor += count
      return count
    })
  }

  readRanges(
    call: Call,
    ranges: ReadonlyArray<ByteRange>,
    into?: Uint8Array
  ): Answer<ReadonlyArray<Uint8Array>> {
    if (into !== undefined) checkBytes(into)
    const end = checkRanges(ranges)
    return this.reading(call, (access) =>
      andThen(this.readLimit(access, end), (limit) => readRanges(access, ranges, limit, into))
    )
  }

  writeAt(call: Call, bytes: Uint8Array, position: number): Answer<number> {
    checkBytes(bytes)
    checkOffset("the position", position, bytes.length)
    return this.writing(call, (access) => {
      if (this.appends) throw new Fault("Unsupported", "a handle that appends cannot write at a position")
      return writeFully(access, bytes, position)
    })
  }

  write(call: Call, bytes: Uint8Array): Promise<number> {
    checkBytes(bytes)
    return this.withCursor(call, () =>
      this.writing(call, async (access) => {
        checkOffset("the position", this.cursor, bytes.length)
        let written = 0
        try {
          return (written = await writeFully(access, bytes, this.appends ? null : this.cursor))
        } catch (error) {
          if (error instanceof FailedWrite) written = error.bytesWritten
          throw error
        } finally {
          this.cursor = this.appends ? await this.measure(access) : this.cursor + written
        }
      })
    )
  }

  position(call: Call): Promise<number> {
    return this.withCursor(call, () => this.cursor)
  }

  seek(call: Call, position: number): Promise<void> {
    checkOffset("the position", position)
    return this.withCursor(call, () => {
      this.cursor = position
    })
  }

  size(call: Call): Answer<number> {
    return this.reading(call, (access) => (this.immutable ? this.status.size : this.measure(access)))
  }

  truncate(call: Call, size: number): Promise<void> {
    checkOffset("the size", size)
    return this.withCursor(call, () =>
      this.writing(call, async (access) => {
        if (size < (await this.measure(access))) await access.syscalls.ftruncate(access.fd, size)
        this.cursor = Math.min(this.cursor, size)
      })
    )
  }

  force(call: Call): Answer<void> {
    return this.using(call, ({ fd, syscalls }) => syscalls.fsync(fd))
  }

  private get appends(): boolean {
    return (this.descriptor.settings.flags & constants.O_APPEND) !== 0
  }

  private using<A>(call: Call, work: (access: Access) => Answer<A>): Answer<A> {
    const { sync, syscalls } = this.descriptor.settings
    return this.descriptor.use(call, (fd) => work({ syscalls, fd, sync, call }))
  }

  /**
   * A writer changes the modification time before the bytes, so a check after the read covers the read.
   * The check may block, as the file has just answered.
   */
  private reading<A>(call: Call, work: (access: Access) => Answer<A>): Answer<A> {
    if (!this.immutable) return this.using(call, work)
    return this.using(call, (access) =>
      andThen(work(access), (result) =>
        andThen(access.syscalls.fstat(access.fd, true), ({ version }) => {
          if (version === this.status.version) return result
          throw new Fault("FileChanged", "the file was modified after it was opened")
        })
      )
    )
  }

  private writing<A>(call: Call, work: (access: Access) => Answer<A>): Answer<A> {
    this.descriptor.throwIfClosed()
    if (this.descriptor.settings.flags & constants.O_RDWR) return this.using(call, work)
    throw new Fault("ReadOnly", "the handle was opened for reading only")
  }

  private measure({ fd, sync, syscalls }: Access): Answer<number> {
    return andThen(syscalls.fstat(fd, sync), ({ size }) => (this.knownSize = size))
  }

  /** How far a read that wants to reach `end` can get. */
  private readLimit(access: Access, end: number): Answer<number> {
    if (this.immutable || end <= this.knownSize) return this.knownSize
    if (this.status.kind !== "file") return end
    return andThen(this.measure(access), (size) => (size === 0 ? unsizedReadLimit : size))
  }

  /** Runs calls that use the cursor one at a time, in the order they came. */
  private withCursor<A>(call: Call, work: () => Answer<A>): Promise<A> {
    const result = (this.lastCursorCall ?? Promise.resolve()).then(() => {
      call.throwIfCancelled()
      this.descriptor.throwIfClosed()
      return work()
    })
    this.lastCursorCall = result.then(ignore, ignore)
    return result
  }
}
