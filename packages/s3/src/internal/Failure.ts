import type { ChannelError } from "@millrace/channels"
import * as Predicate from "effect/Predicate"

type Reason = ChannelError["reason"]

/** All that is kept of an error of the SDK. */
export interface Details {
  readonly status?: number | undefined
  readonly code?: string | undefined
  readonly requestId?: string | undefined
}

/** Why one attempt at a request failed, in words that are safe to log. */
export class Failure {
  constructor(
    readonly reason: Reason,
    readonly description: string,
    readonly retry: "transient" | "permanent",
    readonly details?: Details
  ) {}
}

/** The status and code with which the store answered a request that failed. */
export const detailsOf = ({ cause }: ChannelError): Details => (Predicate.isObject(cause) ? cause : {})

/** A reply that reports success, and cannot be used. */
export const badReply = (description: string): Failure => new Failure("Io", description, "transient")

const reasonByStatus = new Map<number | undefined, Reason>([
  [401, "PermissionDenied"],
  [403, "PermissionDenied"],
  [404, "NotFound"],
  [408, "Timeout"],
  [412, "FileChanged"],
  [416, "FileChanged"],
  [501, "Unsupported"],
  [507, "NoSpace"]
])

const reasonByCode = new Map<string | undefined, Reason>([
  ["CredentialsProviderError", "PermissionDenied"],
  ["ETIMEDOUT", "Timeout"],
  ["ExpiredToken", "PermissionDenied"],
  ["InvalidBucketName", "InvalidArgument"],
  ["InvalidToken", "PermissionDenied"],
  ["KeyTooLongError", "NameTooLong"],
  ["RequestTimeout", "Timeout"],
  ["TimeoutError", "Timeout"]
])

const explanations = new Map<string | undefined, string>([
  ["AccessDenied", "check the policy, and whether the bucket needs requesterPays"],
  ["AuthorizationHeaderMalformed", "the region may be wrong"],
  ["CredentialsProviderError", "no credentials could be loaded"],
  ["InvalidObjectState", "the object is archived, and has to be restored before it can be read"],
  ["NoSuchBucket", "there is no such bucket"],
  ["PreconditionFailed", "the object was replaced"]
])

const encryptionAdvice = "check that the encryption option fits the bucket and the object"

const socketCodes = /^E(?:CONN\w+|PIPE|TIMEDOUT|HOSTUNREACH|NET\w+|NOTFOUND|AI_AGAIN|[MN]FILE)$/
const brokenReplyCodes = /^(?:HPE_\w+|ERR_STREAM_PREMATURE_CLOSE)$/
const busyStoreCodes =
  /^(?:TimeoutError|RequestTimeout|OperationAborted|ConditionalRequestConflict|SlowDown|Throttl\w+)$/

const isTransientCode = (code = ""): boolean =>
  [socketCodes, brokenReplyCodes, busyStoreCodes].some((codes) => codes.test(code))

/** The SDK reports a body that it cannot parse with the status of the reply, which may be 200. */
const isTransientStatus = (status: number): boolean =>
  status < 300 || status === 408 || status === 429 || (status >= 500 && status !== 501 && status !== 507)

export const field = (value: unknown, ...path: ReadonlyArray<string>): unknown =>
  path.reduce((inner, name) => (Predicate.hasProperty(inner, name) ? inner[name] : undefined), value)

const textLike = (pattern: RegExp, value: unknown): string | undefined =>
  typeof value === "string" && pattern.test(value) ? value : undefined

/** The only words with digits in a store's codes. If any digit were allowed, a secret key could pass for a code. */
const numberedWords = /SHA(?:1|256|512)|MD5|CRC(?:32|64)|S3|EC2|V[24]/g

/** Such as `NoSuchKey`, `KMS.DisabledException` or `XAmzContentSHA256Mismatch`. */
const isStoreCode = (name: unknown): name is string =>
  typeof name === "string" &&
  name.length <= 80 &&
  !/^(?:Error|Unknown|UnknownError)$/.test(name) &&
  /^(?=.*[a-z])[A-Z][A-Za-z]*(?:\.[A-Z][A-Za-z]*)*$/.test(name.replace(numberedWords, "X"))

const systemCode = /^(?:[A-Z][A-Z_]{2,63}|ERR_[A-Z\d_]{1,60})$/

const codeOf = (error: unknown): string | undefined =>
  textLike(systemCode, field(error, "code")) ??
  // A client that uses `fetch` has it in the cause.
  textLike(systemCode, field(error, "cause", "code")) ??
  [field(error, "Code"), field(error, "name")].find(isStoreCode)

const hasMessage = (error: unknown, pattern: RegExp): boolean =>
  textLike(pattern, field(error, "message")) !== undefined

export const isChecksumMismatch = (error: unknown): boolean => hasMessage(error, /^Checksum mismatch/)

/** Names the kind of error that a credentials function threw. Its message may hold the credentials. */
export const credentialsFailure = (error: unknown): Failure => {
  const code = codeOf(error)
  const description = `the credentials function failed${code ? ` (${code})` : ""}`
  return new Failure("PermissionDenied", description, "permanent", { code })
}

/** Errors that the SDK raises itself, and that only their messages tell apart. */
const failuresByMessage: ReadonlyArray<readonly [RegExp, Failure]> = [
  [
    /^Region is missing$/,
    new Failure("InvalidArgument", "no region is set; pass one, or set AWS_REGION", "permanent")
  ],
  [
    /^Path-style addressing cannot be used with ARN/,
    new Failure("InvalidArgument", "an access point's ARN needs forcePathStyle: false", "permanent")
  ],
  [
    /^Invalid configuration: region from ARN/,
    new Failure(
      "InvalidArgument",
      "the access point's ARN names another region than the client's",
      "permanent"
    )
  ],
  [
    /^Resolved credential object is not valid/,
    new Failure("PermissionDenied", "the credentials lack an accessKeyId or a secretAccessKey", "permanent")
  ]
]

/**
 * The SDK's errors hold the signed request, and a store's message may quote keys, tokens and signatures.
 * So nothing is copied but a few fields of a known shape.
 */
export const toFailure = (error: unknown): Failure => {
  if (error instanceof Failure) return error
  if (isChecksumMismatch(error)) return badReply("the bytes that came do not match the object's checksum")
  const known = failuresByMessage.find(([message]) => hasMessage(error, message))
  if (known) return known[1]
  const reported = field(error, "$metadata", "httpStatusCode")
  const status = typeof reported === "number" ? reported : undefined
  const code = codeOf(error)
  const requestId = textLike(/^[\w-]{1,64}$/, field(error, "$metadata", "requestId"))
  const region = textLike(/^[a-z\d-]{1,32}$/, field(error, "$response", "headers", "x-amz-bucket-region"))
  const misdirected = region !== undefined && (status === 301 || status === 307 || status === 400)

  const summary = status === undefined ? "the request failed" : `the store answered ${status}`
  const explanation = misdirected
    ? `the bucket is in the region ${region}`
    : (explanations.get(code) ??
      (status === 400 && hasMessage(error, /encrypt/i) ? encryptionAdvice : undefined))
  const isTransient =
    isTransientCode(code) ||
    (status !== undefined && isTransientStatus(status)) ||
    field(error, "$metadata", "clockSkewCorrected") === true
  return new Failure(
    reasonByCode.get(code) ?? reasonByStatus.get(status) ?? "Io",
    summary + (code ? ` (${code})` : "") + (explanation ? `: ${explanation}` : ""),
    isTransient ? "transient" : "permanent",
    { status, code, requestId }
  )
}
