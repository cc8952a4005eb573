/** Stores differ on `If-None-Match: *`: some keep it, some refuse it, and some ignore it, or do so only for parts. */
import type { ChannelError } from "@millrace/channels"
import { FairSemaphore } from "@millrace/shared"
import * as Effect from "effect/Effect"
import { randomUUID } from "node:crypto"
import type { Address } from "./Address.js"
import { refuse } from "./errors.js"
import { detailsOf } from "./Failure.js"
import { remove } from "./objects.js"
import type { Send } from "./requests.js"
import { beginMultipart, type Mode, type Publish, putWhole } from "./uploads.js"

export type UploadKind = "single" | "multipart"

type Support = "keeps" | "ignores" | "refuses"
type Result<A> = Effect.Effect<A, ChannelError>

/** One name for all, so that writers which are killed or may not delete leave one empty object at most. */
const probeName = ".millrace-probe"

/** Codes that come with the status 400 and do not mean that the condition was refused. */
const otherCauses =
  /^(?:KMS\.|BadDigest|XAmzContent|IncompleteBody|EntityToo|InvalidPart|AuthorizationHeader)/

const mayBeRefusal = (error: ChannelError): boolean => {
  const { code = "", status } = detailsOf(error)
  return status === 501 || (status === 400 && error.reason === "Io" && !otherCauses.test(code))
}

/** Some stores take one write a second to a key, which short retries do not outlast. */
const retryIfThrottled = <A>(write: Result<A>): Result<A> =>
  Effect.catchIf(
    write,
    (error) => detailsOf(error).status === 429,
    () => Effect.delay(write, "1100 millis")
  )

/** Tries the condition, and goes without if that alone is what the store refuses. */
const createOrReplace = (publish: Publish, mode: Mode): Result<"created" | "refuses"> =>
  Effect.catchIf(Effect.as(publish(mode), "created" as const), mayBeRefusal, () =>
    Effect.as(publish("replace"), "refuses" as const)
  )

const tryToCreate = (publish: Publish): Result<"created" | "refuses" | "keeps"> =>
  Effect.catchIf(
    createOrReplace(publish, "create"),
    (error) => error.reason === "FileChanged",
    () => Effect.succeed("keeps" as const)
  )

/** Creates an object twice. Only its creator deletes it, so it is still there the second time. */
const probe = (send: Send, address: Address, kind: UploadKind): Result<Support> =>
  Effect.gen(function* () {
    const put = putWhole(send, address, new Uint8Array(0))
    const first = yield* retryIfThrottled(tryToCreate(put))
    if (first !== "keeps")
      yield* Effect.addFinalizer(() => Effect.ignoreLogged(retryIfThrottled(remove(send, address))))
    if (first === "refuses" || (first === "keeps" && kind === "single")) return first
    let again = put
    if (kind === "multipart") {
      const upload = yield* Effect.acquireRelease(beginMultipart(send, address), (it) =>
        Effect.ignoreLogged(it.abort)
      )
      again = upload.complete([yield* upload.sendPart(1, new Uint8Array(1))])
    }
    const second = yield* retryIfThrottled(tryToCreate(again))
    return second === "created" ? "ignores" : second
  }).pipe(Effect.scoped)

const keyOf = ({ bucket, service }: Address, kind: UploadKind): string => `${service} ${bucket} ${kind}`

/** What one provider has learnt of each bucket. */
export class Conditions {
  private readonly known = new Map<string, Support>()
  private readonly probing = new FairSemaphore()

  constructor(private readonly send: Send) {}

  /** Fails with `Unsupported` unless the bucket keeps the condition. The first call tests it beside `address`. */
  require(address: Address, kind: UploadKind): Result<void> {
    const key = keyOf(address, kind)
    const knownOr = (find: Result<Support>): Result<Support> =>
      Effect.suspend(() => {
        const support = this.known.get(key)
        return support ? Effect.succeed(support) : find
      })
    // The shared probe may be another process's, which can delete it at any time. So the longer multipart test has its own.
    const name = kind === "single" ? probeName : `${probeName}-${randomUUID()}`
    const learn = Effect.tap(probe(this.send, address.sibling(name), kind), (it) => this.known.set(key, it))
    return Effect.flatMap(knownOr(this.probing.withPermit(knownOr(learn))), (support) => {
      const header = kind === "single" ? "If-None-Match" : "If-None-Match on an upload of more than partBytes"
      return support === "keeps"
        ? Effect.void
        : refuse("Unsupported", "getOutputStreamIfAbsent", address.uri, `the store ${support} ${header}`)
    })
  }

  /** Publishes under a name that no other writer uses: with the condition, unless the bucket refuses it. */
  publishUnique(address: Address, kind: UploadKind, publish: Publish): Result<void> {
    const key = keyOf(address, kind)
    if (this.known.get(key) === "refuses") return publish("replace")
    return Effect.map(createOrReplace(publish, "create unique"), (outcome) => {
      if (outcome === "refuses") this.known.set(key, outcome)
    })
  }
}
