import * as zlib from "node:zlib"
import { corrupt } from "../FormatError.js"
import { ThriftReader } from "./thrift.js"

const PageType = { Data: 0, Dictionary: 2, DataV2: 3 } as const

export interface Page {
  readonly type: number
  readonly values: number
  readonly encoding: number
  readonly uncompressedBytes: number
  readonly body: Uint8Array
}

/** What the page headers of one column chunk say. The decoder allocates by these, not by the footer. */
export interface PageSummary {
  readonly values: number
  readonly uncompressedBytes: number
  readonly dictionary: Page | undefined
}

/** `zlib.crc32` came with Node 20.15. Before that, a gzip member's trailer has the same checksum. */
const crc32 = (bytes: Uint8Array): number => {
  if (typeof zlib.crc32 === "function") return zlib.crc32(bytes)
  const member = zlib.gzipSync(bytes, { level: 0 })
  return member.readUInt32LE(member.length - 8)
}

const parsePage = (reader: ThriftReader): Page => {
  const header = { type: -1, values: 0, encoding: 0, uncompressedBytes: 0 }
  let length = -1
  let checksum: number | undefined
  reader.struct((id) => {
    if (id === 1) header.type = reader.size()
    else if (id === 2) header.uncompressedBytes = reader.size()
    else if (id === 3) length = reader.size()
    else if (id === 4) checksum = reader.integer() >>> 0
    else if (id === 5 || id === 7 || id === 8) {
      reader.struct((inner) => {
        if (inner === 1) header.values = reader.size()
        else if (inner === (id === 8 ? 4 : 2)) header.encoding = reader.size()
      })
    }
  })
  const body = reader.bytes.subarray(reader.position, reader.position + length)
  if (body.length !== length) throw corrupt("a page runs past the end of its column chunk")
  reader.position += length
  if (checksum !== undefined && checksum !== crc32(body))
    throw corrupt("a page does not match its CRC checksum")
  return { ...header, body }
}

/** Walks the pages of a column chunk, verifying each checksum that is there. */
export const checkPages = (chunk: Uint8Array): PageSummary => {
  const reader = new ThriftReader(chunk)
  let values = 0
  let uncompressedBytes = 0
  let dictionary: Page | undefined
  while (reader.position < chunk.length) {
    const page = parsePage(reader)
    uncompressedBytes += page.uncompressedBytes
    if (page.type === PageType.Data || page.type === PageType.DataV2) values += page.values
    else if (page.type === PageType.Dictionary) {
      if (page.values > page.uncompressedBytes * 8) throw corrupt("a dictionary has more entries than bits")
      dictionary = page
    }
  }
  return { values, uncompressedBytes, dictionary }
}
