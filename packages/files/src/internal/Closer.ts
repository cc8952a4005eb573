import { Procedure } from "@millrace/shared"
import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import * as FiberRef from "effect/FiberRef"
import { setTimeout } from "node:timers"
import type { ChannelError } from "../ChannelError.js"
import * as FileMetrics from "../FileMetrics.js"
import { runCall } from "./call.js"
import type { Descriptor } from "./Descriptor.js"

const abandoned = new FinalizationRegistry<Closer>((closer) => closer.closeAbandoned())

/** Registering keeps a handle alive until a full collection, so one that closes within this time is spared it. */
const graceMillis = 20
const unregistered = new Map<Closer, object>()
let registration: NodeJS.Timeout | undefined

const registerAll = (): void => {
  for (const [closer, owner] of unregistered) abandoned.register(owner, closer, closer)
  unregistered.clear()
  registration = undefined
}

/** Closes a descriptor and runs the post-close procedure, once. It must not refer to the handle or its scope. */
export class Closer {
  private postClose: Effect.Effect<unknown, unknown> | undefined
  private running: Procedure | undefined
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

  /** The pool runs the procedure too, should it close first. */
  setPostClose(postClose: Effect.Effect<unknown, unknown>): void {
    this.postClose = postClose
    this.descriptor.settings.budget?.closers.add(this)
  }

  /** Closes once `owner` has been collected, if nothing did before. */
  guard(owner: object): void {
    unregistered.set(this, owner)
    registration ??= setTimeout(registerAll, graceMillis).unref()
  }

  close(): Effect.Effect<void, ChannelError> {
    return Effect.uninterruptible(
      Effect.suspend(() => {
        const { descriptor, started } = this
        const duration = started ? undefined : FileMetrics.duration.close
        const close = runCall("close", descriptor.settings.path, () => descriptor.close(), duration)
        if (!started && !unregistered.delete(this)) abandoned.unregister(this)
        this.started = true
        const reported = started ? Effect.ignore(close) : close
        return this.postClose || this.running ? Effect.ensuring(reported, this.afterClose()) : reported
      })
    )
  }

  /** For a call that may have found the file closed by its owner. */
  closeIfLost(): Effect.Effect<void> {
    return Effect.suspend(() =>
      this.descriptor.isLost && !this.started ? Effect.ignore(this.close()) : Effect.void
    )
  }

  /** Runs the procedure, or waits for the fiber that does. The descriptor is closed, and interruption is off. */
  afterClose(): Effect.Effect<void> {
    return Effect.suspend(() => {
      const { postClose } = this
      if (!postClose) return this.running?.await ?? Effect.void
      this.running = new Procedure()
      this.postClose = undefined
      const forget = Effect.sync(() => this.descriptor.settings.budget?.closers.delete(this))
      return this.running.run(postClose.pipe(Effect.orDie, Effect.ensuring(forget), Effect.asVoid))
    })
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
