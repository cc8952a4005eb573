import { ChannelError } from "@millrace/channels"
import { FairSemaphore } from "@millrace/shared"
import type { S3Client } from "@aws-sdk/client-s3"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as FiberId from "effect/FiberId"
import * as Metric from "effect/Metric"
import * as Random from "effect/Random"
import * as Runtime from "effect/Runtime"
import type * as Scope from "effect/Scope"
import type { Address } from "./Address.js"
import type { Clients } from "./clients.js"
import { credentialsFailure, Failure, toFailure } from "./Failure.js"
import type { RequestParameters } from "./parameters.js"
import type { Settings } from "./settings.js"

/** A call of the store that is safe to repeat. */
export interface Request<A> {
  readonly operation: string
  readonly address: Address
  /** One attempt, up to the last byte of the reply. It may throw a `Failure`. */
  readonly attempt: (
    client: S3Client,
    options: { readonly abortSignal: AbortSignal },
    parameters: RequestParameters
  ) => Promise<A>
  /** How many times `requestTimeout` an attempt may take. */
  readonly timeoutFactor?: number
  /** Whether the attempt that just failed got far enough for the count of attempts to start again. */
  readonly madeProgress?: () => boolean
}

/** Runs a request within the limit on requests, with a timeout and retries. */
export type Send = <A>(request: Request<A>) => Effect.Effect<A, ChannelError>

const longestPause = 20_000
const closedFailure = new Failure("Closed", "the provider is closed", "permanent")

const counter = (name: string, description: string) =>
  Metric.counter(name, { description, incremental: true })
const requestCount = counter("millrace_s3_requests", "Requests sent, retries included")
const retryCount = counter("millrace_s3_retries", "Requests sent again")

const toError = (
  { address, operation }: Request<unknown>,
  failure: Failure,
  attempts: number
): ChannelError =>
  new ChannelError({
    reason: failure.reason,
    operation,
    uri: address.uri,
    description: failure.description + (attempts > 1 ? `, after ${attempts} attempts` : ""),
    cause: failure.details
  })

/** The SDK passes on what a client's credentials function throws, with no sign of where it came from. */
const diagnose = async (client: S3Client, error: unknown): Promise<never> => {
  const failure = toFailure(error)
  const isUnexplained =
    failure.reason === "Io" && failure.retry === "permanent" && failure.details !== undefined
  if (isUnexplained && failure.details.status === undefined) {
    try {
      await client.config?.credentials()
    } catch (cause) {
      throw credentialsFailure(cause)
    }
  }
  throw failure
}

/** Closing the scope ends the requests under way, and refuses new ones. */
export const makeSend = (
  clients: Clients,
  settings: Settings,
  parameters: RequestParameters
): Effect.Effect<Send, never, Scope.Scope> =>
  Effect.gen(function* () {
    const slots = new FairSemaphore(settings.maxRequests)
    const underWay = new Set<(failure: Failure) => void>()
    let closed = false
    yield* Effect.addFinalizer(() =>
      Effect.sync(() => {
        closed = true
        for (const end of underWay) end(closedFailure)
      })
    )

    /**
     * Not `Effect.timeout`, whose child fiber either cannot be ended in an uninterruptible step, such as
     * completing an upload, or is ended by an interruption that the step has to outlast.
     */
    const start = <A>(request: Request<A>, runtime: Runtime.Runtime<never>): Effect.Effect<A, Failure> =>
      Effect.async((resume) => {
        if (closed) return resume(Effect.fail(closedFailure))
        const controller = new AbortController()
        const limit = Math.round(settings.requestTimeout * (request.timeoutFactor ?? 1))
        const timer = Runtime.runFork(runtime, Effect.interruptible(Effect.sleep(limit)))
        const settle = (): void => {
          underWay.delete(end)
          timer.unsafeInterruptAsFork(FiberId.none)
        }
        // A reply that is not read to its end would keep its socket for ever.
        const abandon = (): void => {
          settle()
          controller.abort()
        }
        const end = (error: unknown): void => {
          abandon()
          resume(Effect.fail(toFailure(error)))
        }
        underWay.add(end)
        timer.addObserver((exit) => {
          if (Exit.isSuccess(exit)) {
            end(new Failure("Timeout", `no whole reply came in ${limit} ms`, "transient"))
          }
        })
        const client = clients[request.address.service]
        request
          .attempt(client, { abortSignal: controller.signal }, parameters)
          .catch((error: unknown) =>
            controller.signal.aborted ? Promise.reject(error) : diagnose(client, error)
          )
          .then((result) => {
            settle()
            resume(Effect.succeed(result))
          }, end)
        return Effect.sync(abandon)
      })

    const once = <A>(request: Request<A>): Effect.Effect<A, Failure> =>
      Metric.increment(requestCount).pipe(
        Effect.zipRight(Effect.runtime()),
        Effect.flatMap((runtime) => start(request, runtime)),
        slots.withPermit
      )

    const pause = (failures: number): Effect.Effect<void> => {
      const doubled = settings.retryDelay * 2 ** (failures - 1)
      const longest = Math.max(settings.retryDelay, Math.min(doubled, longestPause))
      return Effect.flatMap(Random.nextRange(longest / 2, longest), Effect.sleep)
    }

    const run = <A>(request: Request<A>, earlierFailures: number): Effect.Effect<A, ChannelError> =>
      Effect.catchAll(once(request), (failure) => {
        const failures = request.madeProgress?.() ? 1 : earlierFailures + 1
        if (failure.retry === "permanent" || failures >= settings.maxAttempts) {
          return toError(request, failure, failures)
        }
        return Effect.logDebug(`Retrying a request: ${failure.description}`).pipe(
          Effect.annotateLogs({ operation: request.operation, uri: request.address.uri }),
          Effect.zipRight(pause(failures)),
          Effect.zipRight(Metric.increment(retryCount)),
          Effect.zipRight(run(request, failures))
        )
      })

    return (request) => run(request, 0)
  })
