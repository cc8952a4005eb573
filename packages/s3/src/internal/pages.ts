/** The requests of a listing, and the checks that keep a bad reply from passing for a shorter listing. */
import type { ChannelError } from "@millrace/channels"
import { ListObjectsV2Command, type ListObjectsV2Output } from "@aws-sdk/client-s3"
import * as Effect from "effect/Effect"
import { type Address, unescapeKey } from "./Address.js"
import { badReply, Failure, toFailure } from "./Failure.js"
import { type ObjectInfo, objectInfo } from "./objects.js"
import type { Send } from "./requests.js"

/** Whether a listing gives the direct entries of a directory, or all keys below it. */
export type Depth = "direct" | "all"

/** Paths and names are relative to the directory. */
export interface Page {
  readonly objects: ReadonlyArray<ObjectInfo & { readonly path: string }>
  readonly prefixes: ReadonlyArray<string>
  /** Whether it holds any key. The key that marks the directory itself counts. */
  readonly hasKeys: boolean
  readonly next: string | undefined
}

/** Throws a `Failure` for a bad reply. */
const toPage = (directory: Address, depth: Depth, reply: ListObjectsV2Output): Page => {
  const { CommonPrefixes = [], Contents = [], IsTruncated, NextContinuationToken } = reply
  if (IsTruncated === undefined) throw badReply("the reply is not a listing")
  if (IsTruncated && !NextContinuationToken) throw badReply("a page is marked truncated, and has no token")
  if (depth === "all" && CommonPrefixes.length > 0) throw badReply("the listing leaves directories out")

  const pathOf = (listed: string | undefined = "", ending: string): string => {
    // Not every store honours the request to escape keys.
    const key = reply.EncodingType === "url" ? unescapeKey(listed) : listed
    if (key === undefined) throw badReply("the listing holds a key that is not validly escaped")
    const path = key.slice(directory.prefix.length, key.length - ending.length)
    if (key !== directory.prefix + path + ending || (depth === "direct" && path.includes("/"))) {
      throw badReply(
        `the listing holds a key that is not ${depth === "direct" ? "directly " : ""}in the directory`
      )
    }
    return path
  }
  return {
    objects: Contents.map(({ ETag, Key, LastModified, Size }) => {
      const path = pathOf(Key, "")
      const isMarker = path === "" || path.endsWith("/")
      return { path, ...(isMarker ? { size: 0, etag: "" } : objectInfo(Size, ETag, LastModified)) }
    }),
    prefixes: CommonPrefixes.map(({ Prefix }) => pathOf(Prefix, "/")),
    hasKeys: Contents.length + CommonPrefixes.length > 0,
    next: IsTruncated ? NextContinuationToken : undefined
  }
}

/** Gives the next page on each run. Its caller stops after the one that has no `next`. */
export const pager = (
  send: Send,
  operation: string,
  directory: Address,
  maxKeys: number,
  depth: Depth
): Effect.Effect<Page, ChannelError> => {
  const seenTokens = new Set<string | undefined>()
  let token: string | undefined

  /** To callers `NotFound` means that the directory is gone, which no other 404 of a listing shows. */
  const explain = (error: unknown): never => {
    const failure = toFailure(error)
    const isGone = token === undefined && failure.details?.code === "NoSuchBucket"
    if (failure.reason !== "NotFound" || isGone) throw failure
    throw new Failure("Io", failure.description, "permanent", failure.details)
  }

  const fetch = send({
    operation,
    address: directory,
    attempt: async (client, options, parameters) => {
      const command = new ListObjectsV2Command({
        ...parameters.always,
        Bucket: directory.bucket,
        Prefix: directory.prefix,
        Delimiter: depth === "direct" ? "/" : undefined,
        // XML cannot hold most control characters.
        EncodingType: "url",
        MaxKeys: maxKeys,
        ContinuationToken: token
      })
      const page = toPage(directory, depth, await client.send(command, options).catch(explain))
      if (seenTokens.has(page.next)) throw badReply("the store gave the same continuation token twice")
      return page
    }
  })
  return Effect.tap(fetch, ({ next }) => {
    token = next
    seenTokens.add(next)
  })
}
