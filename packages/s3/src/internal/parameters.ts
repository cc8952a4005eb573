/** What the options add to requests. */
import type { ChannelError } from "@millrace/channels"
import type { PutObjectRequest } from "@aws-sdk/client-s3"
import * as Effect from "effect/Effect"
import type { BucketOptions } from "../S3Channels.js"
import { check, isText, reveal } from "./settings.js"

type Payer = Pick<PutObjectRequest, "RequestPayer">
type CustomerKey = Pick<PutObjectRequest, "SSECustomerAlgorithm" | "SSECustomerKey">
type StoreKey = Pick<PutObjectRequest, "ServerSideEncryption" | "SSEKMSKeyId">

/** Each set includes the one before it. */
export interface RequestParameters {
  readonly always: Payer
  /** For requests that read or write an object's content or metadata. */
  readonly forContent: Payer & CustomerKey
  /** For requests that begin an object. S3 refuses these on any other. */
  readonly forNewObject: Payer & CustomerKey & StoreKey
}

/** 32 bytes in base64. */
const customerKeys = /^[A-Za-z\d+/]{43}=$/

// No message here repeats a value, which may be a key.
const toEncryption = (
  encryption: BucketOptions["encryption"]
): Effect.Effect<{ readonly customer?: CustomerKey; readonly store?: StoreKey }, ChannelError> => {
  if (encryption === undefined) return Effect.succeed({})
  switch (encryption?.type) {
    case "SSE-S3":
      return Effect.succeed({ store: { ServerSideEncryption: "AES256" } })
    case "SSE-KMS":
      return encryption.keyId === undefined || isText(encryption.keyId)
        ? Effect.succeed({ store: { ServerSideEncryption: "aws:kms", SSEKMSKeyId: encryption.keyId } })
        : check.invalid("encryption must have a keyId that is the id, alias or ARN of a key, or none")
    case "SSE-C": {
      const key = reveal(encryption.key)
      return isText(key) && customerKeys.test(key)
        ? Effect.succeed({ customer: { SSECustomerAlgorithm: "AES256", SSECustomerKey: key } })
        : check.invalid("encryption must have a key of 32 bytes, in base64")
    }
    default:
      return check.invalid('encryption must have the type "SSE-S3", "SSE-KMS" or "SSE-C"')
  }
}

export const toParameters = (options: BucketOptions): Effect.Effect<RequestParameters, ChannelError> =>
  Effect.gen(function* () {
    const requesterPays = yield* check.choice("requesterPays", options.requesterPays ?? false, [true, false])
    const { customer, store } = yield* toEncryption(options.encryption)
    const always: Payer = requesterPays ? { RequestPayer: "requester" } : {}
    return {
      always,
      forContent: { ...always, ...customer },
      forNewObject: { ...always, ...customer, ...store }
    }
  })
