/**
 * The cursors of one pipe, as numbered files beside the log; a commit names one by its number. A cursor is a stack of
 * layers of changed positions. A new layer is merged with those below it that are not much larger, so a commit writes about
 * what has changed, and the stack stays short.
 */
import { forEachPooled } from "@millrace/shared"
import type { TableDataException } from "@millrace/tables"
import {
  CursorState,
  Entry,
  fromEntry,
  Positions,
  type TableEffect,
  toEntry
} from "@millrace/tables/internal"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import { createHash } from "node:crypto"
import type { TableRoot } from "../log/TableRoot.js"

const CursorFile = Schema.Struct({
  format: Schema.Literal(1),
  name: Schema.String,
  table: Schema.String,
  selection: Schema.String,
  mark: Schema.optional(Schema.String),
  /** Whether an earlier cursor had been committed. */
  isLater: Schema.Boolean,
  /** The files to replay before this one. */
  below: Schema.Array(Schema.NonNegativeInt),
  entries: Schema.Array(Entry)
})
type CursorFile = typeof CursorFile.Type
const decode = Schema.decodeUnknownOption(Schema.parseJson(CursorFile))

interface Layer {
  readonly number: number
  readonly size: number
  /** What the layers below it add up to. */
  readonly base: Positions.Positions
}

export interface StoredCursor {
  readonly number: number
  readonly cursor: CursorState
  /** The bottom one first, and that of `number` last. */
  readonly layers: ReadonlyArray<Layer>
}

export interface CursorFiles {
  readonly read: (number: number) => TableEffect<CursorFile>
  /** The cursor that the log names. It deletes what earlier runs left behind. */
  readonly load: (number: number | undefined) => TableEffect<StoredCursor | undefined>
  readonly write: (previous: StoredCursor | undefined, cursor: CursorState) => TableEffect<StoredCursor>
  /** Deletes the files that only `previous` needed. */
  readonly retire: (previous: StoredCursor | undefined, next: StoredCursor) => Effect.Effect<void>
}

/** VACUUM leaves alone a directory whose name starts with an underscore. */
const directory = "_millrace"
/** A layer of up to this many entries is not worth keeping apart. */
const smallLayer = 16

const needs = (stored: StoredCursor | undefined, file: number): boolean =>
  stored?.layers.some(({ number }) => number === file) ?? false

export const openCursorFiles = (root: TableRoot, tableId: string, name: string): TableEffect<CursorFiles> =>
  Effect.gen(function* () {
    const key = createHash("sha256")
      .update(JSON.stringify([tableId, name]))
      .digest("hex")
      .slice(0, 32)
    const folder = yield* root.child(directory, key)
    const uriOf = (number: number): string => `${folder}/${number}.json`
    const refuse = (problem: string, location: string): TableDataException =>
      root.refuse(
        "InvalidCheckpoint",
        `the cursor ${JSON.stringify(name)} ${problem}; another name starts over`,
        { location }
      )

    const read: CursorFiles["read"] = Effect.fnUntraced(function* (number) {
      const entry = yield* root.stat(uriOf(number))
      if (!entry) return yield* refuse("is missing", uriOf(number))
      const file = decode(Buffer.from(yield* root.readRange(entry)).toString())
      return Option.isSome(file) ? file.value : yield* refuse("is damaged, or of a later release", entry.uri)
    })

    const replay = Effect.fnUntraced(function* (number: number) {
      const top = yield* read(number)
      const layers: Array<Layer> = []
      let positions = Positions.empty
      for (const next of [...top.below, number]) {
        const { entries } = next === number ? top : yield* read(next)
        layers.push({ number: next, size: entries.length, base: positions })
        positions = Positions.update(positions, entries.map(fromEntry))
      }
      return { number, layers, cursor: new CursorState(top, { mark: top.mark, positions }) }
    })

    const load: CursorFiles["load"] = Effect.fnUntraced(function* (number) {
      const present: Array<number> = []
      yield* root.forEachFile(
        folder,
        (entry) => /^\d+\.json$/.test(entry.name) && present.push(parseInt(entry.name))
      )
      if (number === undefined) {
        const hadOne = (yield* forEachPooled(present, 8, read)).some(({ isLater }) => isLater)
        const problem = "has expired from the log, as delta.setTransactionRetentionDuration lets it"
        return hadOne ? yield* refuse(problem, folder) : undefined
      }
      const stored = yield* replay(number)
      // Those with higher numbers may belong to a run that has taken over by now.
      yield* root.discard(present.filter((file) => file < number && !needs(stored, file)).map(uriOf))
      return stored
    })

    const write: CursorFiles["write"] = Effect.fnUntraced(function* (previous, cursor) {
      const layers = [...(previous?.layers ?? [])]
      let base = previous?.cursor.positions ?? Positions.empty
      let changes = [...Positions.changes(base, cursor.positions)]
      for (
        let top = layers.at(-1);
        top && top.size <= Math.max(2 * changes.length, smallLayer);
        top = layers.at(-1)
      ) {
        layers.pop()
        base = top.base
        changes = [...Positions.changes(base, cursor.positions)]
      }
      const { table, selection, mark } = cursor
      const file: CursorFile = {
        format: 1,
        name,
        table,
        selection,
        mark,
        isLater: previous !== undefined,
        below: layers.map(({ number }) => number),
        entries: changes.map(toEntry)
      }
      const bytes = Buffer.from(JSON.stringify(file))
      // A rival, or a run that was killed, may have taken the next number without committing it.
      let number = (previous?.number ?? 0) + 1
      while (!(yield* root.create(uriOf(number), bytes))) number++
      return { number, cursor, layers: [...layers, { number, size: changes.length, base }] }
    })

    const retire: CursorFiles["retire"] = (previous, next) =>
      root.discard(
        (previous?.layers ?? []).flatMap(({ number }) => (needs(next, number) ? [] : uriOf(number)))
      )

    return { read, load, write, retire }
  })
