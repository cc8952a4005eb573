import { andThen, padded } from "@millrace/shared"
import { Buffer } from "node:buffer"
import type { ByteRange } from "../FileHandle.js"
import * as FileMetrics from "../FileMetrics.js"
import type { Answer, Service } from "../Syscalls.js"
import { type Call, noTags } from "./call.js"
import { FailedWrite, Fault } from "./errors.js"

/** An open descriptor, for the length of one call. */
export interface Access {
  readonly syscalls: Service
  readonly fd: number
  readonly sync: boolean
  readonly call: Call
}

const readOnce = (access: Access, buffer: Uint8Array, position: number): Answer<number> =>
  access.syscalls.read(access.fd, buffer, position, access.sync)

const readRest = async (
  access: Access,
  buffer: Uint8Array,
  position: number,
  start: number
): Promise<number> => {
  let total = start
  for (let count = start; count > 0 && total < buffer.length; total += count) {
    access.call.throwIfCancelled()
    count = await readOnce(access, buffer.subarray(total), position + total)
    FileMetrics.bytesRead.unsafeUpdate(count, noTags)
  }
  return total
}

const completeRead = (
  access: Access,
  buffer: Uint8Array,
  position: number,
  count: number
): Answer<number> => {
  FileMetrics.bytesRead.unsafeUpdate(count, noTags)
  return count === buffer.length || count === 0 ? count : readRest(access, buffer, position, count)
}

/** Reads until the buffer is full or the file ends. */
export const readFully = (access: Access, buffer: Uint8Array, position: number): Answer<number> =>
  buffer.length === 0
    ? 0
    : andThen(readOnce(access, buffer, position), (count) => completeRead(access, buffer, position, count))

/** Writes all the bytes; a position of `null` appends. */
export const writeFully = async (
  access: Access,
  bytes: Uint8Array,
  position: number | null
): Promise<number> => {
  let total = 0
  try {
    while (total < bytes.length) {
      const at = position === null ? null : position + total
      const count = await access.syscalls.write(access.fd, bytes.subarray(total), at)
      if (count === 0) throw new Fault("Io", "the file accepts no more bytes")
      FileMetrics.bytesWritten.unsafeUpdate(count, noTags)
      total += count
    }
    return total
  } catch (error) {
    throw new FailedWrite(total, bytes.length, error)
  }
}

/** Reading a gap this small costs less than another call. */
const maxGap = 4096
const maxRunLength = 8 * 2 ** 20
/** Small runs share allocations of this size, which cost more than a cached read. */
const slabLength = 256 * 1024
const maxConcurrentRuns = 64

/** Neighbouring ranges, served by one read. */
interface Run {
  readonly offset: number
  end: number
  readonly members: Array<ByteRange & { readonly index: number }>
}

const mergeRanges = (ranges: ReadonlyArray<ByteRange>, fileSize: number): Array<Run> => {
  const sorted = ranges.map(({ length, offset }, index) => ({ offset, length, index }))
  sorted.sort((a, b) => a.offset - b.offset)
  const runs: Array<Run> = []
  let run: Run | undefined
  for (const range of sorted) {
    const end = Math.max(range.offset, Math.min(range.offset + range.length, fileSize))
    if (run && range.offset <= run.end + maxGap && end - run.offset <= maxRunLength) {
      run.end = Math.max(run.end, end)
      run.members.push(range)
    } else {
      runs.push((run = { offset: range.offset, end, members: [range] }))
    }
  }
  return runs
}

const makeAllocator = (
  runs: ReadonlyArray<Run>,
  given: Uint8Array | undefined
): ((length: number) => Uint8Array) => {
  let remaining = runs.reduce((sum, run) => sum + padded(run.end - run.offset), 0)
  let slab = given && new Uint8Array(given.buffer, given.byteOffset, given.length)
  let taken = 0
  return (length) => {
    if (slab === undefined || taken + length > slab.length) {
      slab = new Uint8Array(Buffer.allocUnsafeSlow(Math.max(length, Math.min(remaining, slabLength))).buffer)
      taken = 0
    }
    const bytes = new Uint8Array(slab.buffer, slab.byteOffset + taken, length)
    taken += padded(length)
    remaining -= padded(length)
    return bytes
  }
}

/** Reads each range, cut at `fileSize`, so that a wild length allocates nothing. */
export const readRanges = async (
  access: Access,
  ranges: ReadonlyArray<ByteRange>,
  fileSize: number,
  into: Uint8Array | undefined
): Promise<Array<Uint8Array>> => {
  const runs = mergeRanges(ranges, fileSize)
  const allocate = makeAllocator(runs, into)
  const results = new Array<Uint8Array>(ranges.length)
  const failures: Array<unknown> = []
  let next = 0

  // A worker never rejects: the descriptor must stay in use until every read has returned.
  const work = async (): Promise<void> => {
    try {
      for (let run = runs[next++]; run && failures.length === 0; run = runs[next++]) {
        access.call.throwIfCancelled()
        const bytes = allocate(run.end - run.offset)
        const answer = bytes.length === 0 ? 0 : readOnce(access, bytes, run.offset)
        const first = typeof answer === "number" ? answer : await answer
        const rest = completeRead(access, bytes, run.offset, first)
        const count = typeof rest === "number" ? rest : await rest
        for (const { index, length, offset } of run.members) {
          const start = Math.min(offset - run.offset, count)
          const end = Math.min(start + length, count)
          results[index] = end - start === bytes.length ? bytes : bytes.subarray(start, end)
        }
      }
    } catch (error) {
      failures.push(error)
    }
  }

  const workers: Array<Promise<void>> = []
  while (next < runs.length && workers.length < maxConcurrentRuns) workers.push(work())
  for (const worker of workers) await worker
  if (failures.length > 0) throw failures[0]
  return results
}
