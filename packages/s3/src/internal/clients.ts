import type { ChannelError } from "@millrace/channels"
import { S3Client, type S3ClientConfig } from "@aws-sdk/client-s3"
import * as Effect from "effect/Effect"
import * as Predicate from "effect/Predicate"
import type * as Scope from "effect/Scope"
import type { Options } from "../S3Channels.js"
import type { Service } from "./Address.js"
import { credentialsFailure } from "./Failure.js"
import { check, isText, milliseconds, reveal } from "./settings.js"

export type Clients = Readonly<Record<Service, S3Client>>

type Checked<A> = Effect.Effect<A, ChannelError>

const googleEndpoint = "https://storage.googleapis.com"
const longestTimer = 2 ** 31 - 1

/** Many stores that speak S3 refuse the checksum headers that the SDK adds by default. */
const withoutChecksums: S3ClientConfig = {
  requestChecksumCalculation: "WHEN_REQUIRED",
  responseChecksumValidation: "WHEN_REQUIRED"
}

/** The SDK loads credentials even for a signer that ignores them. */
const anonymous: S3ClientConfig = {
  credentials: { accessKeyId: "anonymous", secretAccessKey: "anonymous" },
  signer: { sign: (request) => Promise.resolve(request) }
}

// No message here repeats a value, which may be a secret in the wrong place.

const toCredentials = (credentials: Options["credentials"]): Checked<S3ClientConfig> => {
  if (credentials === undefined) return Effect.succeed({})
  if (credentials === "anonymous") return Effect.succeed(anonymous)
  if (typeof credentials === "function") {
    const load = async () => {
      try {
        return await credentials()
      } catch (error) {
        throw credentialsFailure(error)
      }
    }
    return Effect.succeed({ credentials: load })
  }
  if (Predicate.isObject(credentials)) {
    const accessKeyId = reveal(credentials.accessKeyId)
    const secretAccessKey = reveal(credentials.secretAccessKey)
    const sessionToken = reveal(credentials.sessionToken)
    if (isText(accessKeyId) && isText(secretAccessKey) && typeof (sessionToken ?? "") === "string") {
      return Effect.succeed({
        credentials: { accessKeyId, secretAccessKey, ...(sessionToken ? { sessionToken } : {}) }
      })
    }
  }
  return check.invalid('credentials must be "anonymous", a function, or an accessKeyId and a secretAccessKey')
}

const toEndpoint = (endpoint: Options["endpoint"]): Checked<string | undefined> => {
  if (endpoint === undefined) return Effect.succeed(undefined)
  const url = URL.canParse(String(endpoint)) ? new URL(endpoint) : undefined
  if (url?.protocol !== "http:" && url?.protocol !== "https:") {
    return check.invalid("endpoint must be an http: or https: URL")
  }
  return url.username || url.password || url.search || url.hash
    ? check.invalid("endpoint must hold no credentials, query or fragment")
    : Effect.succeed(url.href)
}

/** How to build the client of each service. This opens no connection and loads no credentials. */
export const clientConfigs = (
  options: Options,
  maxSockets: number
): Checked<Readonly<Record<Service, S3ClientConfig>>> =>
  Effect.gen(function* () {
    const { forcePathStyle, profile, region } = options
    if (region !== undefined && !(isText(region) && /^[a-z\d]+(?:-+[a-z\d]+)*$/i.test(region))) {
      return yield* check.invalid("region must be a name such as eu-west-1")
    }
    if (profile !== undefined && !isText(profile)) return yield* check.invalid("profile must be a name")
    if (forcePathStyle !== undefined && typeof forcePathStyle !== "boolean") {
      return yield* check.invalid("forcePathStyle must be true or false")
    }
    const endpoint = yield* toEndpoint(options.endpoint)
    const connectTimeout = yield* milliseconds("connectTimeout", options.connectTimeout ?? "10 seconds")
    const common: S3ClientConfig = {
      ...(yield* toCredentials(options.credentials)),
      ...(profile === undefined ? {} : { profile }),
      // The provider retries, on the Clock and with the body included.
      maxAttempts: 1,
      requestHandler: {
        connectionTimeout: Math.min(connectTimeout, longestTimer),
        httpAgent: { maxSockets },
        httpsAgent: { maxSockets }
      }
    }

    const { AWS_ENDPOINT_URL, AWS_ENDPOINT_URL_S3, AWS_PROFILE, AWS_REGION } = process.env
    const isCustom = Boolean(endpoint || AWS_ENDPOINT_URL_S3 || AWS_ENDPOINT_URL)
    // Most other stores have no regions, yet the SDK needs one to sign with.
    const s3Region = region ?? (isCustom && !(AWS_REGION || profile || AWS_PROFILE) ? "us-east-1" : undefined)
    const s3: S3ClientConfig = {
      ...common,
      ...(isCustom ? withoutChecksums : {}),
      ...(endpoint === undefined ? {} : { endpoint }),
      ...(s3Region === undefined ? {} : { region: s3Region }),
      forcePathStyle: forcePathStyle ?? isCustom
    }
    const google = { endpoint: googleEndpoint, region: "auto", forcePathStyle: forcePathStyle ?? true }
    return { s3, gs: endpoint === undefined ? { ...common, ...withoutChecksums, ...google } : s3 }
  })

/** A caller's own client serves every service. */
export const borrowClient = (client: S3Client): Checked<Clients> =>
  Predicate.hasProperty(client, "send") && Predicate.isFunction(client.send)
    ? Effect.succeed({ s3: client, gs: client })
    : check.invalid("client must be an S3Client")

const openClient = (config: S3ClientConfig): Effect.Effect<S3Client, never, Scope.Scope> =>
  Effect.acquireRelease(
    Effect.sync(() => new S3Client(config)),
    (client) => Effect.sync(() => client.destroy())
  )

export const openClients = (
  options: Options,
  maxSockets: number
): Effect.Effect<Clients, ChannelError, Scope.Scope> =>
  Effect.gen(function* () {
    const configs = yield* clientConfigs(options, maxSockets)
    const s3 = yield* openClient(configs.s3)
    return { s3, gs: configs.gs === configs.s3 ? s3 : yield* openClient(configs.gs) }
  })
