import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import * as FiberRef from "effect/FiberRef"
import { setTimeout } from "node:timers"
import type { ChannelError } from "../ChannelError.js"
import * as FileMetrics from "../FileMetrics.js"
import { runCall } from "./call.js"
import type { Descriptor } from "./Descriptor.js"

const safetyNet = new FinalizationRegistry<Closer>((closer) => closer.closeAbandoned())

/** Registering keeps a handle alive until a full collection, so one that closes within this time is spared it. */
const graceMillis = 20
const unregistered = new Map<Closer, object>()
let registration: NodeJS.Timeout | undefined

const registerAll = (): void => {
  for (const [closer, owner] of unregistered) safetyNet.register(owner, closer, closer)
  unregistered.clear()
  registration = undefined
}

/** Closes a descriptor and runs the post-close procedure, once. It must not refer to the handle or its scope. */
export class Closer {
  postClose: Effect.Effect<unknown, unknown> | undefined
  private started = false
  private readonly loggers
  private readonly logLevel

  /** Takes only the log settings from the fiber: its other references lead to the scope. */
  constructor(
    private readonly descriptor: Descriptor,
    opener: Fiber.RuntimeFiber<unknown, unknown>
  ) {
    this.loggers = opener.getFiberRef(FiberRef.currentLoggers)
    this.logLevel = opener.getFiberRef(FiberRef.currentMinimumLogLevel)
  }

  /** Closes once `owner` has been collected, if nothing did before. */
  guard(owner: object): void {
    unregistered.set(this, owner)
    registration ??= setTimeout(registerAll, graceMillis).unref()
  }

  close(): Effect.Effect<void, ChannelError> {
    return Effect.uninterruptible(
      Effect.suspend(() => {
        const { descriptor, postClose } = this
        const { path } = descriptor.settings
        if (this.started) return Effect.ignore(runCall("close", path, () => descriptor.close()))
        this.started = true
        if (!unregistered.delete(this)) safetyNet.unregister(this)
        const close = runCall("close", path, () => descriptor.close(), FileMetrics.duration.close)
        return postClose ? Effect.ensuring(close, Effect.orDie(postClose)) : close
      })
    )
  }

  closeAbandoned(): void {
    Effect.logWarning("Closing a file whose scope was dropped without being closed").pipe(
      Effect.zipRight(this.close()),
      Effect.catchAllCause((cause) => Effect.logError("Closing an abandoned file failed", cause)),
      Effect.annotateLogs("path", this.descriptor.settings.path),
      Effect.locally(FiberRef.currentLoggers, this.loggers),
      Effect.locally(FiberRef.currentMinimumLogLevel, this.logLevel),
      Effect.runFork
    )
  }
}
