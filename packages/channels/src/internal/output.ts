import type { ChannelError } from "@millrace/files"
import { concat, FairSemaphore, inChildScope } from "@millrace/shared"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import * as Sink from "effect/Sink"
import type { CompletableOutput, OutputOptions, OutputTarget, Store } from "../SeekableChannelsProvider.js"
import { checksOf, fail } from "./errors.js"

type Stage = "writing" | "done" | "complete" | "rolled back"
type Step = Effect.Effect<void, ChannelError>

const makeOutput = (
  uri: string,
  target: OutputTarget,
  bufferSize: number
): { readonly output: CompletableOutput; readonly close: Effect.Effect<void> } => {
  const lock = new FairSemaphore()
  let stage: Stage = "writing"
  let closed = false
  let failure: Step | undefined
  let buffered: Array<Uint8Array> = []
  let bufferedLength = 0

  const refuse = (operation: string): Step => fail("IllegalState", operation, uri, `the output is ${stage}`)
  const enter = (next: Stage): Step =>
    Effect.sync(() => {
      stage = next
    })

  /** Nobody knows how much of a failed step took effect, so the output can never be completed after it. */
  const recordingFailure = (step: Step): Step =>
    Effect.onError(step, (cause) =>
      Effect.sync(() => {
        failure = Option.match(Cause.failureOption(cause), {
          onSome: Effect.fail,
          onNone: () => fail("IllegalState", "write", uri, "an earlier call did not finish")
        })
      })
    )

  const guarded = (operation: string, step: () => Step): Step =>
    lock.withPermit(
      Effect.suspend(() => {
        if (closed) return fail("Closed", operation, uri, "the output is closed")
        return stage === "rolled back" ? refuse(operation) : (failure ?? step())
      })
    )

  const drain = Effect.suspend((): Step => {
    if (bufferedLength === 0) return Effect.void
    const bytes = concat(buffered)
    buffered = []
    bufferedLength = 0
    return target.write(bytes)
  })

  const write = (bytes: Uint8Array): Step =>
    guarded("write", () => {
      if (stage !== "writing") return refuse("write")
      if (!ArrayBuffer.isView(bytes) || bytes.BYTES_PER_ELEMENT !== 1) {
        return recordingFailure(fail("InvalidArgument", "write", uri, "expected a Uint8Array"))
      }
      if (bytes.length >= bufferSize)
        return recordingFailure(Effect.flatMap(drain, () => target.write(bytes)))
      buffered.push(new Uint8Array(bytes))
      bufferedLength += bytes.length
      return bufferedLength >= bufferSize ? recordingFailure(drain) : Effect.void
    })

  const finish = (): Step =>
    stage === "writing"
      ? recordingFailure(Effect.all([drain, target.finish, enter("done")], { discard: true }))
      : Effect.void

  const publish = Effect.uninterruptible(Effect.zipRight(recordingFailure(target.publish), enter("complete")))

  const discard = Effect.suspend(() => {
    stage = "rolled back"
    buffered = []
    return target.discard
  }).pipe(Effect.uninterruptible)

  const output: CompletableOutput = {
    uri,
    write,
    flush: guarded("flush", () => recordingFailure(drain)),
    done: guarded("done", finish),
    complete: guarded("complete", () =>
      stage === "complete" ? Effect.void : Effect.zipRight(finish(), publish)
    ),
    rollback: lock.withPermit(
      Effect.suspend(() => {
        if (!closed) return discard
        return stage === "complete" ? fail("Closed", "rollback", uri, "the output is closed") : Effect.void
      })
    ),
    sink: Sink.foldLeftEffect(0, (total, bytes: Uint8Array) =>
      Effect.as(write(bytes), total + bytes.length)
    ).pipe(Sink.ignoreLeftover)
  }

  // What is left behind is invisible, and a defect here would hide the failure that ended the scope.
  const close = Effect.suspend(() => {
    closed = true
    return stage === "complete" ? Effect.void : discard
  }).pipe(
    lock.withPermit,
    Effect.catchAll((error) => Effect.logWarning("Could not discard an unfinished output", Cause.fail(error)))
  )

  return { output, close }
}

export const openOutput = (
  openTarget: Store["openTarget"],
  uri: string,
  options: OutputOptions | undefined
): Effect.Effect<CompletableOutput, ChannelError, Scope.Scope> =>
  Effect.uninterruptibleMask((restore) =>
    Effect.gen(function* () {
      const bufferSize = options?.bufferSizeHint ?? 64 * 1024
      yield* checksOf("getOutputStream", uri).count("bufferSizeHint", bufferSize, 0)
      return yield* inChildScope(yield* Effect.scope, (scope) =>
        Effect.flatMap(restore(openTarget(uri)), (target) => {
          const { close, output } = makeOutput(uri, target, bufferSize)
          return Effect.as(Scope.addFinalizer(scope, close), output)
        })
      )
    })
  )
