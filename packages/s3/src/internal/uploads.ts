import type { ChannelError } from "@millrace/channels"
import {
  AbortMultipartUploadCommand,
  type CompletedPart,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  HeadObjectCommand,
  PutObjectCommand,
  UploadPartCommand
} from "@aws-sdk/client-s3"
import * as Effect from "effect/Effect"
import { randomUUID } from "node:crypto"
import type { Address } from "./Address.js"
import { addsChecksums, contentMd5, observeCrc32 } from "./checksums.js"
import { orIfMissing, refuse } from "./errors.js"
import { badReply, detailsOf, toFailure } from "./Failure.js"
import type { Request, Send } from "./requests.js"
import { MiB } from "./settings.js"

/** What to do about an object that is there. "create unique" is for a name that no other writer uses. */
export type Mode = "replace" | "create" | "create unique"

/** The last request of an upload, which makes its object visible. */
export type Publish = (mode: Mode) => Effect.Effect<void, ChannelError>

/** A multipart upload that the store has begun. */
export interface Multipart {
  readonly sendPart: (number: number, bytes: Uint8Array) => Effect.Effect<CompletedPart, ChannelError>
  readonly complete: (parts: Array<CompletedPart>) => Publish
  readonly abort: Effect.Effect<void, ChannelError>
}

/** The SDK shows no progress of an upload, so its time limit grows with its size. */
const timeoutFactorFor = (bytes: Uint8Array): number => 1 + bytes.length / MiB
/** S3 may take several minutes to join the parts. */
const timeoutFactorToComplete = 10
/** Each object has a random id under this key of its metadata, by which its writer can recognise it. */
const writeIdKey = "millrace-upload"

const conditionOf = (mode: Mode): { readonly IfNoneMatch?: string } =>
  mode === "replace" ? {} : { IfNoneMatch: "*" }

const hasWriteId =
  (address: Address, writeId: string): Request<boolean>["attempt"] =>
  async (client, options, { forContent }) => {
    const { Metadata } = await client.send(
      new HeadObjectCommand({ ...forContent, ...address.object }),
      options
    )
    return Metadata?.[writeIdKey] === writeId
  }

/** Sends the request that publishes. If an attempt may have lost only its reply, the id on the object tells whether it arrived. */
const publish = (
  send: Send,
  request: Request<{ readonly ETag?: string | undefined }>,
  {
    writeId,
    mode,
    repeatable
  }: { readonly writeId: string; readonly mode: Mode; readonly repeatable: boolean }
): Effect.Effect<void, ChannelError> =>
  Effect.suspend(() => {
    const { address } = request
    const isOurs = hasWriteId(address, writeId)
    /** Attempts that the store has not plainly refused. */
    let inDoubt = 0

    const attempt: Request<void>["attempt"] = async (...call) => {
      // Written again, the object could get another ETag, and its readers would take it for replaced.
      if (inDoubt > 0 && !repeatable && (await isOurs(...call).catch(() => false))) return
      inDoubt++
      const { ETag } = await request.attempt(...call).catch((error: unknown) => {
        const { code, status = 0 } = toFailure(error).details ?? {}
        if ((status >= 400 && status < 500) || status === 501 || code === "SlowDown") inDoubt--
        throw error
      })
      // The status 200 can come before the work is done. The SDK finds an error in the body, but not a cut.
      if (!ETag) throw badReply("the store did not confirm the object")
    }

    return Effect.catchAll(send({ ...request, attempt }), (error) => {
      const isTaken = mode !== "replace" && detailsOf(error).status === 412
      const failure = isTaken
        ? refuse("FileChanged", "complete", address.uri, "an object is there already")
        : error
      // A client of the caller's own may have repeated the request unseen.
      if (inDoubt === 0 && !isTaken) return failure
      return Effect.matchEffect(
        orIfMissing(send({ operation: "complete", address, attempt: isOurs }), false),
        {
          onSuccess: (ours) => (ours ? Effect.void : failure),
          // As for a role that may write and not read.
          onFailure: (unread) => {
            if (inDoubt > 0 && error.reason === "NotFound") {
              const description =
                "a reply was lost, so the object may have been published; with s3:GetObject the writer could tell"
              return refuse("Io", "complete", address.uri, description)
            }
            if (!isTaken || inDoubt === 0) return failure
            return mode === "create unique" ? Effect.void : unread
          }
        }
      )
    })
  })

export const putWhole =
  (send: Send, address: Address, Body: Uint8Array): Publish =>
  (mode) => {
    const writeId = randomUUID()
    const input = { ...address.object, ...conditionOf(mode), Body, Metadata: { [writeIdKey]: writeId } }
    return publish(
      send,
      {
        operation: "complete",
        address,
        timeoutFactor: timeoutFactorFor(Body),
        attempt: async (client, options, { forNewObject }) => {
          const ContentMD5 = await contentMd5(client, Body)
          return client.send(new PutObjectCommand({ ...forNewObject, ...input, ContentMD5 }), options)
        }
      },
      { writeId, mode, repeatable: false }
    )
  }

const multipartOf = (send: Send, address: Address, UploadId: string, writeId: string): Multipart => {
  const upload = { ...address.object, UploadId }
  return {
    sendPart: (PartNumber, Body) =>
      send({
        operation: "write",
        address,
        timeoutFactor: timeoutFactorFor(Body),
        attempt: async (client, options, { forContent }) => {
          const ContentMD5 = await contentMd5(client, Body)
          const command = new UploadPartCommand({ ...forContent, ...upload, PartNumber, Body, ContentMD5 })
          const crc32 = observeCrc32(command)
          const { ETag } = await client.send(command, options)
          if (!ETag) throw badReply("the store did not confirm a part")
          return { PartNumber, ETag, ChecksumCRC32: crc32() }
        }
      }),

    complete: (Parts) => (mode) => {
      const input = { ...upload, ...conditionOf(mode), MultipartUpload: { Parts } }
      return publish(
        send,
        {
          operation: "complete",
          address,
          timeoutFactor: timeoutFactorToComplete,
          attempt: (client, options, { forContent }) =>
            client.send(new CompleteMultipartUploadCommand({ ...forContent, ...input }), options)
        },
        // An upload is completed only once.
        { writeId, mode, repeatable: true }
      )
    },

    abort: orIfMissing(
      send({
        operation: "rollback",
        address,
        attempt: (client, options, { always }) =>
          client.send(new AbortMultipartUploadCommand({ ...always, ...upload }), options)
      }),
      undefined
    )
  }
}

export const beginMultipart = (send: Send, address: Address): Effect.Effect<Multipart, ChannelError> =>
  send({
    operation: "write",
    address,
    attempt: async (client, options, { forNewObject }) => {
      const writeId = randomUUID()
      const command = new CreateMultipartUploadCommand({
        ...forNewObject,
        ...address.object,
        Metadata: { [writeIdKey]: writeId },
        // S3 takes checksums on parts only if the upload began with them, and then wants them again at its end.
        ChecksumAlgorithm: (await addsChecksums(client)) ? "CRC32" : undefined
      })
      const { UploadId } = await client.send(command, options)
      if (!UploadId) throw badReply("the store gave the upload no id")
      return multipartOf(send, address, UploadId, writeId)
    }
  })
