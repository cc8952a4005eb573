import type { ChannelError, SeekableChannelsProvider } from "@millrace/channels"
import { isCount } from "@millrace/shared"
import {
  DeleteObjectCommand,
  GetObjectCommand,
  type GetObjectOutput,
  HeadObjectCommand
} from "@aws-sdk/client-s3"
import * as Effect from "effect/Effect"
import * as Predicate from "effect/Predicate"
import { Readable } from "node:stream"
import type { Address } from "./Address.js"
import { orIfMissing } from "./errors.js"
import { badReply, Failure, isChecksumMismatch, toFailure } from "./Failure.js"
import type { Send } from "./requests.js"
import { KiB } from "./settings.js"
import type { Span } from "./spans.js"

type FileEntry = SeekableChannelsProvider.FileEntry

/** Some stores leave the quotes out of listings, and some proxies mark tags as weak. */
const quoted = (etag: string): string => `"${etag.replace(/^(?:W\/)?"|"$/g, "")}"`

/** What a listing or a HEAD says of an object. */
export interface ObjectInfo {
  readonly size: number
  readonly etag: string
  readonly lastModified?: number | undefined
}

/** Throws a `Failure` unless the store gave a size and an ETag. */
export const objectInfo = (
  size: number | undefined,
  etag: string | undefined,
  modified?: Date
): ObjectInfo => {
  if (!isCount(size) || !etag) throw badReply("the store gave an object no size or no ETag")
  // A HEAD has whole seconds, so a listing must not say more.
  return { size, etag: quoted(etag), lastModified: modified && Math.floor(modified.getTime() / 1000) * 1000 }
}

export const fileEntry = ({ name, uri }: Address, { etag, size, lastModified }: ObjectInfo): FileEntry => ({
  kind: "file",
  uri,
  name,
  size,
  identity: etag,
  version: etag,
  lastModified
})

export const head = (
  send: Send,
  operation: string,
  address: Address
): Effect.Effect<FileEntry, ChannelError> =>
  send({
    operation,
    address,
    attempt: async (client, options, { forContent }) => {
      const input = { ...forContent, ...address.object }
      // The reply to a HEAD has no body, so it takes a GET to learn why it was refused.
      const explain = async (error: unknown): Promise<never> => {
        const { status } = toFailure(error).details ?? {}
        if (status === 400 || status === 403) {
          const { Body } = await client
            .send(new GetObjectCommand({ ...input, Range: "bytes=0-0" }), options)
            .catch((again: unknown) => {
              throw toFailure(again).details?.status === status ? again : error
            })
          if (Body instanceof Readable) Body.destroy()
        }
        throw error
      }
      const { ContentLength, ETag, LastModified } = await client
        .send(new HeadObjectCommand(input), options)
        .catch(explain)
      return fileEntry(address, objectInfo(ContentLength, ETag, LastModified))
    }
  })

export const remove = (send: Send, address: Address): Effect.Effect<void, ChannelError> =>
  orIfMissing(
    send({
      operation: "delete",
      address,
      attempt: (client, options, { always }) =>
        client.send(new DeleteObjectCommand({ ...always, ...address.object }), options)
    }),
    undefined
  )

/** An attempt that brings this much shows a slow link, not a broken one. */
const progressBytes = 64 * KiB

const changed = new Failure("FileChanged", "the object was replaced", "permanent")

/** A store, or a proxy before it, may ignore If-Match or Range. */
const checkReply = (reply: GetObjectOutput, entry: FileEntry, { end, start }: Span): void => {
  if (reply.ETag !== undefined && quoted(reply.ETag) !== entry.version) throw changed
  if (reply.ContentRange === undefined) {
    if (start === 0 && end === entry.size) return
    throw new Failure("Io", "the store ignored the range that was asked for", "permanent")
  }
  const [, first, last, total] = /^bytes (\d+)-(\d+)\/(\d+|\*)$/.exec(reply.ContentRange) ?? []
  if (total !== undefined && total !== "*" && Number(total) !== entry.size) throw changed
  if (Number(first) !== start || Number(last) !== end - 1) {
    throw badReply("the store sent another range than was asked for")
  }
}

/** A Node stream, or a web stream from a client that uses `fetch`. */
const isStream = (body: unknown): body is AsyncIterable<Uint8Array> =>
  Predicate.hasProperty(body, Symbol.asyncIterator)

const readBody = (body: unknown): AsyncIterable<Uint8Array> => {
  if (isStream(body)) return body
  throw badReply("the reply has no body")
}

/** A span, not empty, of one version of an object. A retry goes on from the last byte that came. */
export const download = (
  send: Send,
  address: Address,
  entry: FileEntry,
  { end, start }: Span
): Effect.Effect<Uint8Array, ChannelError> =>
  Effect.suspend(() => {
    const bytes = new Uint8Array(end - start)
    let filled = 0
    let filledBefore = 0
    return send({
      operation: "read",
      address,
      madeProgress: () => filled - filledBefore >= progressBytes && filled < bytes.length,
      attempt: async (client, options, { forContent }) => {
        // A reply that broke off after its last byte leaves no range to ask for, and cannot be trusted.
        if (filled === bytes.length) filled = 0
        filledBefore = filled
        const rest = { start: start + filled, end }
        const input = { ...address.object, Range: `bytes=${rest.start}-${end - 1}`, IfMatch: entry.version }
        const reply = await client.send(new GetObjectCommand({ ...forContent, ...input }), options)
        checkReply(reply, entry, rest)
        try {
          for await (const chunk of readBody(reply.Body)) {
            options.abortSignal.throwIfAborted()
            if (filled + chunk.length > bytes.length) {
              throw new Failure("Io", "the store sent more bytes than were asked for", "permanent")
            }
            bytes.set(chunk, filled)
            filled += chunk.length
          }
        } catch (error) {
          // The SDK finds this out at the end, and any byte may be the wrong one.
          if (isChecksumMismatch(error)) filled = 0
          throw error
        }
        if (filled < bytes.length) throw badReply(`the store sent ${filled} of ${bytes.length} bytes`)
        return bytes
      }
    })
  })
