import * as Effect from "effect/Effect"
import * as Mailbox from "effect/Mailbox"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import type { DatasetFile } from "./DatasetFile.js"
import type { Follower } from "./follow.js"

/** Where those who list files and those who read them tell each other what they found. */
export interface Board {
  readonly enlist: (follower: Follower) => Effect.Effect<void, never, Scope.Scope>
  /** A table that finds a file stale waits for the listing to say so, which this makes sure of. */
  readonly distrust: (file: DatasetFile) => void
  readonly announceGrowth: (file: DatasetFile) => void
  /** One signal at once, and another whenever the file may have grown. Signals merge. */
  readonly growth: (uri: string) => Stream.Stream<void>
}

export const makeBoard = (): Board => {
  const followers = new Set<Follower>()
  const waiting = new Map<string, Set<Mailbox.Mailbox<void>>>()

  const growth = Effect.fnUntraced(function* (uri: string) {
    const mailbox = yield* Mailbox.make<void>({ capacity: 1, strategy: "dropping" })
    yield* Effect.acquireRelease(
      Effect.sync(() => waiting.set(uri, (waiting.get(uri) ?? new Set()).add(mailbox))),
      () =>
        Effect.sync(() => {
          waiting.get(uri)?.delete(mailbox)
          if (waiting.get(uri)?.size === 0) waiting.delete(uri)
        })
    )
    mailbox.unsafeOffer()
    return Mailbox.toStream(mailbox)
  })

  return {
    enlist: (follower) =>
      Effect.acquireRelease(
        Effect.sync(() => void followers.add(follower)),
        () => Effect.sync(() => followers.delete(follower))
      ),
    distrust: (file) => followers.forEach((follower) => follower.distrust(file)),
    announceGrowth: (file) => waiting.get(file.uri)?.forEach((mailbox) => mailbox.unsafeOffer()),
    growth: (uri) => Stream.unwrapScoped(growth(uri))
  }
}
