import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import type { Scope } from "effect/Scope"
import * as Stream from "effect/Stream"
import type { TableDataException } from "../../TableDataException.js"
import type { Block } from "../../TableLocation.js"
import type { TableEffect } from "../errors.js"
import {
  catchUpOf,
  fileTraits,
  type MarkedBlock,
  type Marks,
  marks,
  onGrowth,
  presentSize
} from "../locations/extensions.js"
import { currentSize, isStale, loadSize, requireSize } from "../locations/location.js"
import type { Backlog } from "./backlog.js"
import type { MarkedProgress, Progress } from "./Progress.js"
import type { Projection } from "./projection.js"
import { columnlessSegments, type LocationRequest, outputSchema, rowFilter } from "./request.js"
import { followSignals, followSize, reportFailure } from "./sizes.js"

/** Finds out how far locations reach, and turns what a stream has yet to read of them into blocks. */
export interface Planner {
  /** The next blocks. A location that is read by marks may need several plans to get to its end. */
  readonly plan: (progress: Progress) => TableEffect<ReadonlyArray<Block>>
  /** Counts the present rows of a location as given. */
  readonly skipPresentRows: (progress: Progress) => TableEffect
}

interface Setup {
  readonly backlog: Backlog
  readonly projection: Projection
  readonly live: boolean
  /** For the subscriptions to the growth of locations. */
  readonly scope: Scope
}

const noRows: Block["fetch"] = Effect.succeed(Effect.succeed([]))

export const makePlanner = ({ backlog, projection, live, scope }: Setup): Planner => {
  const hint = projection.filter.length > 0 && { [rowFilter]: projection.filter }

  const sizeOf = (progress: Progress): TableEffect<number> => {
    if (progress.unfollow) return Effect.succeed(progress.size ?? 0)
    const { location } = progress
    if (!live) return requireSize(location)
    return location.supportsSubscriptions ? followSize(backlog, progress, scope) : currentSize(location)
  }

  const claim = (progress: Progress, size: number): TableEffect<ReadonlyArray<Block>> => {
    const { claimed: offset, location } = progress
    const wasUnsized = progress.size === undefined || progress.earlierVersion !== undefined
    progress.earlierVersion = undefined
    progress.claimed = progress.size = Math.max(progress.size ?? 0, size)
    const rows = progress.claimed - offset
    if (rows === 0 && wasUnsized && !progress.halted) backlog.note(progress)
    const request: LocationRequest = {
      columns: projection.stored,
      offset,
      rows,
      [outputSchema]: projection.schema,
      ...hint
    }
    if (rows > 0 && projection.stored.length > 0) return location.read(request)
    return Effect.succeed(
      columnlessSegments(request, (rows) =>
        Effect.succeed([projection.assemble(location.partitions, rows, [])])
      )
    )
  }

  /** A shared subscription or a static table may be older than a cursor, so the source says whether rows went. */
  const planShortfall = Effect.fnUntraced(function* (progress: Progress, known: number) {
    const { location } = progress
    const size = yield* location[presentSize] ?? loadSize(location)
    // A file that goes on from another version looks empty while it is being written.
    const traits = location[fileTraits]
    if (size === 0 && traits && (traits.identity === "path" || progress.earlierVersion !== undefined))
      return []
    if (size >= progress.claimed) return live ? yield* claim(progress, size) : []
    if (progress.halted) return []
    backlog.restart(progress, live ? size : known)
    return yield* claim(progress, 0)
  })

  const planCounted = (progress: Progress): TableEffect<ReadonlyArray<Block>> =>
    Effect.flatMap(sizeOf(progress), (size) =>
      size < progress.claimed ? planShortfall(progress, size) : claim(progress, size)
    )

  const endOf = Effect.fnUntraced(function* (progress: Progress, marked: MarkedProgress, reader: Marks) {
    if (marked.end !== undefined) return marked.end
    if (!live || progress.location.sealed) return (marked.end = yield* reader.end)
    const onEnd = (end: string): void => {
      marked.end = end
      backlog.requeue(progress)
    }
    if (progress.location[onGrowth]) {
      const first = yield* followSignals({ backlog, progress, scope }, reader.end, onEnd)
      return (marked.end ??= first)
    }
    const end = (marked.end = yield* reader.end)
    const follow = Stream.runForEach(reader.ends, (end) => Effect.sync(() => onEnd(end)))
    const report = (cause: Cause.Cause<TableDataException>): Effect.Effect<void> =>
      Effect.sync(() => reportFailure(backlog, progress, cause))
    progress.unfollow = Fiber.interruptFork(
      yield* Effect.forkIn(Effect.interruptible(Effect.catchAllCause(follow, report)), scope)
    )
    if (progress.halted) yield* progress.unfollow
    return end
  })

  const planMarked = Effect.fnUntraced(function* (progress: Progress, marked: MarkedProgress, reader: Marks) {
    const upTo = (marked.target ??= yield* endOf(progress, marked, reader))
    const after = marked.claimed
    const request = {
      columns: projection.stored,
      after,
      offset: after === undefined ? progress.claimed : 0,
      countedIn: after === undefined ? progress.earlierVersion : undefined,
      upTo,
      maxRows: backlog.policy.maxRows,
      ...hint
    }
    const blocks: Array<MarkedBlock> = after === upTo ? [] : [...(yield* reader.read(request))]
    marked.owed = blocks.findLast(({ bytes }) => bytes > 0)?.mark ?? marked.owed
    const last: MarkedBlock = blocks.pop() ?? { mark: after, rows: 0, bytes: 0, fetch: noRows }
    const isThere = last.isLast || last.mark === upTo || last.mark === after
    marked.claimed = last.mark
    if (isThere) Object.assign(marked, { planned: upTo, target: undefined })
    return [...blocks, isThere ? { ...last, reaches: upTo } : last]
  })

  const presentPosition = Effect.fnUntraced(function* (progress: Progress) {
    const { location, marks: marked } = progress
    const reader = location[marks]
    if (location.sealed) {
      // One that cannot be read has no rows to wait for.
      const size = location[fileTraits]?.mayBeUnfinished
        ? yield* Effect.option(requireSize(location))
        : Option.none()
      return Option.contains(size, 0) ? undefined : ({ rows: 0, unread: false, skipped: true } as const)
    }
    if (marked && reader) {
      const end = yield* endOf(progress, marked, reader)
      const markAt = location[fileTraits]?.markAt
      return { rows: 0, unread: false, mark: markAt ? yield* markAt(end) : end }
    }
    if (live) yield* catchUpOf(location)
    return { rows: yield* sizeOf(progress), unread: false }
  })

  return {
    plan: (progress) => {
      const reader = progress.marks && progress.location[marks]
      return reader && progress.marks ? planMarked(progress, progress.marks, reader) : planCounted(progress)
    },
    skipPresentRows: (progress) =>
      presentPosition(progress).pipe(
        Effect.map((position) => position && backlog.skip(progress, position)),
        Effect.catchIf(
          (error) => live && isStale(error),
          () => Effect.sync(() => backlog.skip(progress, { rows: 0, unread: false }))
        )
      )
  }
}
