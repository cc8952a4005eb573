/**
 * One run's hold on the name of a pipe. Two `txn` actions, which every engine's checkpoints keep, say which run owns the
 * name and which cursor is its latest. A run takes over by committing the first, and commits only while that is its own.
 */
import type { Cursor, TableDataException } from "@millrace/tables"
import {
  type CursorState,
  foreignOrigin,
  type Origin,
  Positions,
  type TableEffect
} from "@millrace/tables/internal"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Action } from "../log/actions.js"
import type { Header } from "../log/state.js"
import type { Appender, Failure } from "./appender.js"
import { openCursorFiles } from "./cursorFiles.js"

export interface Owner<E> {
  readonly cursor: Option.Option<Cursor.Cursor>
  /** Commits what the appender has been given, and the cursor after it. */
  readonly commit: (cursor: CursorState, hasRows: boolean) => Effect.Effect<void, Failure<E>>
}

const transaction = (appId: string, version: number): Effect.Effect<ReadonlyArray<Action>> =>
  Effect.map(Clock.currentTimeMillis, (now) => [
    { txn: { appId, version: BigInt(version), lastUpdated: BigInt(Math.floor(now)) } }
  ])

const numberOf = (header: Header | undefined, appId: string): number | undefined => {
  const found = header?.transactions.get(appId)
  return found && Number(found.version)
}

const isSame = (a: CursorState, b: CursorState): boolean =>
  a.table === b.table && a.mark === b.mark && Positions.changes(a.positions, b.positions).next().done === true

export const takeOver = <E>(
  appender: Appender<E>,
  name: string,
  origin: Origin
): Effect.Effect<Owner<E>, Failure<E>> =>
  Effect.gen(function* () {
    const { root } = appender
    const [ownerId, cursorId] = [`millrace/owner/${name}`, `millrace/cursor/${name}`]
    const refuse = (problem: string): TableDataException =>
      root.refuse("InvalidCheckpoint", `the cursor ${JSON.stringify(name)} ${problem}`)

    /**
     * Runs before the takeover, so that a pipe that was given the name by mistake does not stop the right one. A cursor
     * file that cannot be read passes, since a running owner may just have deleted it.
     */
    const checkOrigin = Effect.fnUntraced(function* (header: Header | undefined) {
      const number = numberOf(header, cursorId)
      if (!header || number === undefined) return
      const known = yield* Effect.option(
        (yield* openCursorFiles(root, header.metadata.id, name)).read(number)
      )
      const problem = Option.isSome(known) ? foreignOrigin(known.value, origin) : undefined
      if (problem) return yield* refuse(problem)
    })
    yield* checkOrigin(yield* appender.latest)

    // The version of its own commit tells a run from every other.
    let run = 0
    yield* appender.commit((header) => transaction(ownerId, (run = (header?.version ?? -1) + 1)))
    const checkOwner = (header: Header | undefined): TableEffect<Header> =>
      header && numberOf(header, ownerId) === run
        ? Effect.succeed(header)
        : refuse("was taken over by another pipe; give each pipe a name of its own")
    const owned = Effect.flatMap(appender.latest, checkOwner)

    const header = yield* owned
    const files = yield* openCursorFiles(root, header.metadata.id, name)
    let stored = yield* Effect.tapError(files.load(numberOf(header, cursorId)), () => owned)

    const commit: Owner<E>["commit"] = Effect.fnUntraced(function* (cursor, hasRows) {
      if (!hasRows && stored && isSame(stored.cursor, cursor)) return
      const next = yield* files.write(stored, cursor)
      // The owner's action is repeated, so that it does not expire from the log while the pipe runs.
      const both = Effect.map(
        Effect.all([transaction(ownerId, run), transaction(cursorId, next.number)]),
        (all) => all.flat()
      )
      yield* appender.commit((header) => Effect.zipRight(checkOwner(header), both))
      yield* files.retire(stored, next)
      stored = next
    })
    return { cursor: Option.fromNullable(stored?.cursor), commit }
  })
