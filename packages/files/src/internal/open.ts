import { messageOf } from "@millrace/shared"
import * as Cause from "effect/Cause"
import * as Config from "effect/Config"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import { constants } from "node:fs"
import { resolve, sep } from "node:path"
import { fileURLToPath } from "node:url"
import type { ChannelError } from "../ChannelError.js"
import type { FileHandle, Mode, OpenOptions } from "../FileHandle.js"
import * as FileMetrics from "../FileMetrics.js"
import { runCall } from "./call.js"
import { Closer } from "./Closer.js"
import { Descriptor, type DescriptorSettings } from "./Descriptor.js"
import { Fault, invalidArgument } from "./errors.js"
import { Handle } from "./Handle.js"
import { OpenFile } from "./OpenFile.js"

const { O_APPEND, O_CREAT, O_NONBLOCK, O_RDONLY, O_RDWR, O_TRUNC } = constants

// O_NONBLOCK means nothing to a regular file. It keeps a named pipe from blocking a thread for ever.
export const flagsByMode: Readonly<Record<Mode, number>> = {
  read: O_NONBLOCK | O_RDONLY,
  readWrite: O_NONBLOCK | O_RDWR | O_CREAT,
  append: O_NONBLOCK | O_RDWR | O_CREAT | O_APPEND,
  truncate: O_NONBLOCK | O_RDWR | O_CREAT | O_TRUNC
}

export const safetyCheckEnabled: Config.Config<boolean> = Config.boolean("safetyCheckEnabled").pipe(
  Config.nested("FileHandle"),
  Config.withDefault(true)
)

export const loadSafetyCheck = (operation: string, uri: string): Effect.Effect<boolean, ChannelError> =>
  Effect.mapError(safetyCheckEnabled, (error) => invalidArgument(operation, uri, error.message))

/** A failed close may have lost writes. A scope that is failing anyway keeps its own, typed, cause. */
const closeWithScope =
  (handle: FileHandle) =>
  (exit: Exit.Exit<unknown, unknown>): Effect.Effect<void> =>
    Effect.catchAll(handle.close, (error) =>
      Exit.isSuccess(exit)
        ? Effect.die(error)
        : Effect.logWarning("Could not close a file", Cause.fail(error))
    )

/** Opens the file and ties it to the scope. Waiting can be interrupted; nothing is left open if it is. */
export const acquire = (
  settings: DescriptorSettings,
  options: Pick<OpenOptions, "immutable" | "postClose"> | undefined,
  cursor?: number
): Effect.Effect<FileHandle, ChannelError, Scope.Scope> =>
  Effect.uninterruptibleMask((restore) =>
    Effect.withFiberRuntime<FileHandle, ChannelError, Scope.Scope>((fiber) => {
      const descriptor = new Descriptor(settings)
      const start = runCall(
        "open",
        settings.path,
        (call) => descriptor.start(call),
        FileMetrics.duration.open
      )
      return Effect.matchCauseEffect(restore(start), {
        onFailure: (cause) =>
          runCall("close", settings.path, () => descriptor.close()).pipe(
            Effect.ignore,
            Effect.zipRight(Effect.failCause(cause))
          ),
        onSuccess: (status) => {
          const position = settings.flags & O_APPEND ? status.size : (cursor ?? 0)
          const closer = new Closer(descriptor, fiber)
          const handle = new Handle(
            new OpenFile(descriptor, status, options?.immutable === true, position),
            closer
          )
          closer.guard(handle)
          const register = Effect.flatMap(Effect.scope, (scope) =>
            Effect.as(Scope.addFinalizerExit(scope, closeWithScope(handle)), handle)
          )
          const postClose = options?.postClose
          if (postClose === undefined) return register
          return Effect.sync(() => closer.setPostClose(postClose())).pipe(
            Effect.onError(() => Effect.ignore(handle.close)),
            // The pool may have closed since the file was opened.
            Effect.tap(() => (descriptor.isOpen ? Effect.void : Effect.ignore(handle.close))),
            Effect.zipRight(register)
          )
        }
      })
    })
  )

const normalPath = /^(?:\/(?!\.\.?(?:\/|$))[^/]+)+$/

const parsePath = (location: string | URL): string => {
  if (typeof location === "string" && !/^(file:\/|[a-z][a-z\d+.-]+:\/\/)/i.test(location)) {
    if (location === "") throw new Error("the path is empty")
    return resolve(location)
  }
  const url = new URL(location)
  if (/[?#]/.test(url.href)) throw new Error("in a file URL, write ? as %3F and # as %23")
  return fileURLToPath(url)
}

/** Absolute, so that a reopen finds the same file after the working directory has changed. */
export const toAbsolutePath = (location: string | URL): string => {
  // `resolve` costs as much as a cached read, and most paths are absolute and normal already.
  if (sep === "/" && typeof location === "string" && normalPath.test(location)) return location
  try {
    return parsePath(location)
  } catch (error) {
    throw new Fault("InvalidArgument", messageOf(error))
  }
}

/** Checks the arguments of `open`, then acquires. */
export const openPath = (
  location: string | URL,
  options: OpenOptions | undefined,
  environment: Omit<DescriptorSettings, "path" | "flags">
): Effect.Effect<FileHandle, ChannelError, Scope.Scope> =>
  Effect.suspend(() => {
    const refuse = (description: string) =>
      Effect.fail(invalidArgument("open", String(location), description))
    const mode = options?.mode ?? "read"
    if (!Object.hasOwn(flagsByMode, mode)) {
      return refuse(`the mode must be one of ${Object.keys(flagsByMode).join(", ")}, not ${mode}`)
    }
    if (options?.immutable && mode !== "read")
      return refuse("an immutable file can only be opened for reading")
    let path: string
    try {
      path = toAbsolutePath(location)
    } catch (error) {
      return refuse(messageOf(error))
    }
    const { budget, pinned, safetyCheck, syscalls } = environment
    const sync = options?.syncReads ?? environment.sync
    return acquire({ path, flags: flagsByMode[mode], syscalls, sync, safetyCheck, budget, pinned }, options)
  })
