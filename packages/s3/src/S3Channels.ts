import { type ChannelError, SeekableChannelsProvider } from "@millrace/channels"
import { warnOfUnknownOptions } from "@millrace/shared"
import type { S3Client } from "@aws-sdk/client-s3"
import * as Config from "effect/Config"
import type { ConfigError } from "effect/ConfigError"
import type * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Redacted from "effect/Redacted"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import { borrowClient, openClients } from "./internal/clients.js"
import { allOptions, encryptionOptions, storeOptions } from "./internal/optionNames.js"
import { toSettings } from "./internal/settings.js"
import { makeStore } from "./internal/store.js"

type Provider = SeekableChannelsProvider.SeekableChannelsProvider

/** An access key, with its token if it is temporary. */
export interface Credentials {
  readonly accessKeyId: string | Redacted.Redacted
  readonly secretAccessKey: string | Redacted.Redacted
  readonly sessionToken?: string | Redacted.Redacted | undefined
}

/** Loads credentials, again when they are about to expire. The SDK's credential providers are such functions. */
export type CredentialsProvider = () => Promise<{
  readonly accessKeyId: string
  readonly secretAccessKey: string
  readonly sessionToken?: string
  readonly expiration?: Date
}>

/** The limits on a provider's requests and memory. */
export interface TransferOptions {
  /** Requests under way at once. 64 by default. */
  readonly maxRequests?: number | undefined
  /** The time for one attempt, body included; an upload gets as much again for each MiB. 30 seconds by default. */
  readonly requestTimeout?: Duration.DurationInput | undefined
  /** Attempts at a request that meets throttling, a 5xx status, a timeout or a broken connection. 6 by default. */
  readonly maxAttempts?: number | undefined
  /** The longest pause before the first retry, which doubles for each further one. 200 ms by default. */
  readonly retryDelay?: Duration.DurationInput | undefined
  /** The budget that cached fragments and read-ahead share. 64 MiB by default; 0 turns both off. */
  readonly cacheBytes?: number | undefined
  /** The most that one GET fetches. 4 MiB by default, and at least 8 KiB. */
  readonly fragmentBytes?: number | undefined
  /** How far a channel that is read in sequence fetches ahead. 16 MiB by default. */
  readonly readAheadBytes?: number | undefined
  /** An object up to this size is fetched whole by its first read. 256 KiB by default. */
  readonly smallFileBytes?: number | undefined
  /** The size of the parts of an upload, and of the largest single PUT. 8 MiB by default, and at least 5 MiB. */
  readonly partBytes?: number | undefined
  /** Parts under way at once, over all outputs. 8 by default, and at most `maxRequests`. */
  readonly maxConcurrentParts?: number | undefined
}

/** How the store encrypts what is written. The key of SSE-C is 32 bytes in base64, and is sent with reads too. */
export type Encryption =
  | { readonly type: "SSE-S3" }
  | { readonly type: "SSE-KMS"; readonly keyId?: string | undefined }
  | { readonly type: "SSE-C"; readonly key: string | Redacted.Redacted }

/** How the buckets are set up. */
export interface BucketOptions {
  /** Agrees to pay for requests, as a Requester Pays bucket demands. */
  readonly requesterPays?: boolean | undefined
  /** The bucket's own setting by default. */
  readonly encryption?: Encryption | undefined
  /**
   * S3 event messages, as text, bytes or parsed: bare, from SQS, SNS or EventBridge, or from Ceph. Each makes live
   * tables look where it points, ahead of their next poll. The stream is run once, and again whenever it fails.
   *
   * @example
   * ```ts
   * const channels = Layer.unwrapEffect(
   *   Effect.map(WebhookBodies, (queue) => S3Channels.layer({ notifications: Stream.fromQueue(queue) }))
   * )
   * ```
   */
  readonly notifications?: Stream.Stream<unknown, unknown> | undefined
}

/** Where the store is and how to sign in. What is left out comes from the SDK's environment variables and files. */
export interface Options extends TransferOptions, BucketOptions {
  /** The URL of a store other than AWS. It then serves every scheme, gs included. */
  readonly endpoint?: string | URL | undefined
  readonly region?: string | undefined
  /** The SDK's credential chain by default. `"anonymous"` sends unsigned requests. */
  readonly credentials?: Credentials | CredentialsProvider | "anonymous" | undefined
  /** A profile of the SDK's configuration and credentials files. */
  readonly profile?: string | undefined
  /** Whether the bucket goes in the path, not the host name. By default it does on all stores but AWS. */
  readonly forcePathStyle?: boolean | undefined
  /** The time to open a connection. 10 seconds by default. */
  readonly connectTimeout?: Duration.DurationInput | undefined
}

/** A provider for s3, s3a, s3n and gs URIs, whose connections last as long as the scope. */
export const make = (options: Options = {}): Effect.Effect<Provider, ChannelError, Scope.Scope> =>
  Effect.gen(function* () {
    yield* warnOfUnknownOptions("S3Channels", options, allOptions)
    yield* warnOfUnknownOptions("encryption", options.encryption, encryptionOptions)
    const settings = yield* toSettings(options)
    const clients = yield* openClients(options, settings.maxRequests)
    return SeekableChannelsProvider.make(yield* makeStore(clients, settings, options))
  })

/**
 * Provides S3, or a store that speaks its protocol.
 *
 * @example
 * program.pipe(Effect.provide(S3Channels.layer({ region: "eu-west-1" })))
 */
export const layer = (options?: Options): Layer.Layer<Provider, ChannelError> =>
  Layer.scoped(SeekableChannelsProvider.SeekableChannelsProvider, make(options))

/** Provides S3, with options from `Config`. */
export const layerConfig = (
  config: Config.Config.Wrap<Options>
): Layer.Layer<Provider, ChannelError | ConfigError> =>
  Layer.scoped(SeekableChannelsProvider.SeekableChannelsProvider, Effect.flatMap(Config.unwrap(config), make))

/**
 * Provides S3 through your own client, which serves every scheme and is left open. Give it `maxAttempts: 1`,
 * or its retries multiply with the provider's.
 */
export const layerFromClient = (
  client: S3Client,
  options?: TransferOptions & BucketOptions
): Layer.Layer<Provider, ChannelError> =>
  Layer.scoped(
    SeekableChannelsProvider.SeekableChannelsProvider,
    Effect.gen(function* () {
      yield* warnOfUnknownOptions("S3Channels.layerFromClient", options, storeOptions)
      yield* warnOfUnknownOptions("encryption", options?.encryption, encryptionOptions)
      const store = yield* makeStore(yield* borrowClient(client), yield* toSettings(options), options ?? {})
      return SeekableChannelsProvider.make(store)
    })
  )
