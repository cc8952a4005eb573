/** A log as the changes that streams follow. */
import { forEachPooled } from "@millrace/shared"
import type { TableDataException, TableDataServiceBackend } from "@millrace/tables"
import type { TableEffect } from "@millrace/tables/internal"
import * as Arr from "effect/Array"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { conflictWith } from "../evolution.js"
import { decodePath, type Metadata, type Protocol, type Remove } from "../log/actions.js"
import { type Commit, concurrentCommits, type DeltaLog, infoOf } from "../log/DeltaLog.js"
import type { Header } from "../log/state.js"
import { definitionOf, type TableDefinition } from "../TableDefinition.js"
import { physicalName } from "../types.js"
import type { DeltaFile } from "./DeltaFile.js"
import type { Location } from "./locations.js"
import { markOf, parseMark, type Point } from "./marks.js"

export type Change = TableDataServiceBackend.LoggedChange<DeltaFile>
type Changes = Stream.Stream<Change, TableDataException>

/** What a table makes of its log. */
export interface View {
  /** Where a stream without a cursor starts, given the latest version. */
  readonly start: (latest: number) => Point
  readonly snapshot: (version: number) => TableEffect<ReadonlyArray<Location>>
  /** The commit's `remove` actions have their partition values. */
  readonly change: (commit: Commit, header: Header) => TableEffect<Omit<Change, "mark">>
}

/** Such as `version 5 (DELETE)`. */
export const describeCommit = (commit: Commit): string => {
  const operation = infoOf(commit, "operation")
  const isPlain = typeof operation === "string" && /^[\w -]{1,40}$/.test(operation)
  return `version ${commit.version}${isPlain ? ` (${operation})` : ""}`
}

export const makeChanges = (
  log: DeltaLog,
  opened: TableDefinition,
  view: View
): ((after: string | undefined, upTo: number) => Changes) => {
  const { root } = log
  const checked = new WeakMap<Metadata, Protocol>()
  const knownColumns = new Set(opened.fields.map(physicalName))

  /** The header of a version whose files can be read as the table that was opened. */
  const readableHeader = Effect.fnUntraced(function* (version: number) {
    const header = yield* log.header(version)
    if (checked.get(header.metadata) === header.protocol) return header
    const definition = yield* definitionOf(root, header)
    const conflict = conflictWith(opened, definition)
    if (conflict) {
      const { column, problem } = conflict
      const description =
        version > opened.version
          ? `by version ${version} the column ${problem}; open the table again to go on with its new schema`
          : `after version ${version} the column ${problem}; open the table at that \`version\` to read up to there`
      return yield* root.refuse("SchemaMismatch", description, { column })
    }
    for (const field of version > opened.version ? definition.fields : []) {
      if (knownColumns.has(physicalName(field))) continue
      knownColumns.add(physicalName(field))
      const warning = Effect.logWarning(
        "The table has a new column, which is left out until it is opened again"
      )
      yield* Effect.annotateLogs(warning, { table: root.uri, column: field.name, version })
    }
    checked.set(header.metadata, header.protocol)
    return header
  })

  /** Early writers say no more of a file that they remove than its path. */
  const withPartitions = Effect.fnUntraced(function* (commit: Commit) {
    const { actions, version } = commit
    if (opened.partitions.length === 0 || actions.remove.every(({ partitionValues }) => partitionValues))
      return commit
    const { live } = yield* log.files(version - 1)
    const remove = actions.remove.flatMap((action): Array<Remove> => {
      const add = live.get(decodePath(action.path))
      return add ? [{ ...action, partitionValues: add.partitionValues }] : []
    })
    return { ...commit, actions: { ...actions, remove } }
  })

  const snapshotAt = Effect.fnUntraced(function* (version: number) {
    yield* readableHeader(version)
    return { added: yield* view.snapshot(version), mark: yield* markOf(log, version) }
  })

  const commitsBetween = (after: number, upTo: number): Changes =>
    Stream.unfoldEffect(after + 1, (version) =>
      Effect.gen(function* () {
        if (version > upTo) return Option.none()
        if (version < upTo && (version - after) % concurrentCommits === 1) {
          // Those that cannot be read fail in their turn.
          const ahead = Arr.range(version, Math.min(version + concurrentCommits - 1, upTo))
          yield* forEachPooled(ahead, concurrentCommits, (next) => Effect.ignore(log.commit(next)))
        }
        const commit = yield* log.commit(version)
        const header = yield* readableHeader(version)
        const change = yield* view.change(yield* withPartitions(commit), header)
        return Option.some([{ ...change, mark: yield* markOf(log, version) }, version + 1] as const)
      })
    )

  /** A cursor may be ahead of this process's last poll, but not ahead of the log. */
  const checkReached = Effect.fnUntraced(function* (version: number) {
    if ((yield* log.probe(version)) || (yield* log.list).latest >= version) return
    const description = `the cursor is at version ${version}, which the table has not reached; is it an older copy?`
    return yield* root.refuse("InvalidCheckpoint", description)
  })

  const checkHistory = Effect.fnUntraced(function* ({ version, fingerprint }: Point) {
    const found = fingerprint && (yield* log.fingerprint(version))
    if (!found || found === fingerprint) return
    const description = `the cursor is from another version ${version} than this table's, as after a restore from a backup; start again without it`
    return yield* root.refuse("InvalidCheckpoint", description)
  })

  const changesFrom = ({ version, isSnapshot }: Point, upTo: number): Changes => {
    if (version > upTo) return Stream.empty
    const commits = commitsBetween(version, upTo)
    return isSnapshot ? Stream.concat(Stream.fromEffect(snapshotAt(version)), commits) : commits
  }

  const changesAfter = Effect.fnUntraced(function* (mark: string, upTo: number) {
    const point = parseMark(mark)
    if (!point) return yield* root.refuse("InvalidCheckpoint", "the cursor is not one of a Delta table")
    if (point.version > upTo) yield* checkReached(point.version)
    yield* checkHistory(point)
    return changesFrom(point, upTo)
  })

  const tooOld = (error: TableDataException): TableDataException =>
    error.reason === "NotFound"
      ? root.refuse(
          "InvalidCheckpoint",
          `the cursor is older than the log: ${error.description}; start again without it`,
          { location: error.location }
        )
      : error

  return (after, upTo) => {
    if (after !== undefined) return Stream.mapError(Stream.unwrap(changesAfter(after, upTo)), tooOld)
    const start = view.start(upTo)
    const first = Effect.map(markOf(log, start.version, start.isSnapshot), (mark) => ({ mark }))
    return Stream.concat(Stream.fromEffect(first), changesFrom(start, upTo))
  }
}
