/** Writes data files with the writer of datasets, and makes them part of a table by committing them together. */
import type { SeekableChannelsProvider } from "@millrace/channels"
import { attempt, checkBatch, openWriter } from "@millrace/datasets/internal"
import type { TableDataException } from "@millrace/tables"
import { check, type TableEffect } from "@millrace/tables/internal"
import type { RecordBatch } from "apache-arrow"
import * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { CommittedFile, Options } from "../../DeltaWriter.js"
import type { Action, Add } from "../log/actions.js"
import type { Header } from "../log/state.js"
import { TableRoot } from "../log/TableRoot.js"
import { checking, definitionOf, type TableDefinition } from "../TableDefinition.js"
import { physicalName } from "../types.js"
import { addAction } from "./addAction.js"
import { openCommitter, type Prepare } from "./committer.js"
import { makeConform } from "./conform.js"
import { newTable } from "./newTable.js"
import { checkStillFits, checkWritable } from "./requirements.js"

/** Its calls must come one at a time, and none after a commit has failed. */
export interface Appender<E> {
  readonly root: TableRoot
  /** The table as it was at the start, if there was one. */
  readonly existing: TableDefinition | undefined
  readonly latest: TableEffect<Header | undefined>
  /** If a batch is refused, none is written. */
  readonly write: (batches: ReadonlyArray<RecordBatch>) => TableEffect
  /** Fails once rows may have been lost, which a refused batch does not cause. */
  readonly checkIntact: TableEffect
  /** Commits what has been written, with the actions of `prepare`. With neither, it only creates a missing table. */
  readonly commit: (prepare?: Prepare) => Effect.Effect<ReadonlyArray<CommittedFile>, Failure<E>>
}

export type Failure<E> = TableDataException | E

/** The table that files are being written for. */
interface Target {
  readonly header: Header
  readonly definition: TableDefinition
  readonly conform: (batch: RecordBatch) => RecordBatch
}

const writableDefinition = (root: TableRoot, header: Header): TableEffect<TableDefinition> =>
  Effect.tap(definitionOf(root, header), (definition) =>
    checking(root, header.version, () => checkWritable(header, definition))
  )

const targetOf = (root: TableRoot, header: Header): TableEffect<Target> =>
  Effect.map(writableDefinition(root, header), (definition) => ({
    header,
    definition,
    conform: makeConform(definition)
  }))

const partitionsFor = (
  root: TableRoot,
  table: TableDefinition | undefined,
  given: Options["partitionBy"]
) => {
  if (!table) return Effect.succeed(given)
  const names = JSON.stringify(table.partitions.map(({ name }) => name))
  return given === undefined || JSON.stringify(given) === names
    ? Effect.succeed(table.partitions.map(physicalName))
    : root.refuse("SchemaMismatch", `the table is partitioned by ${names}; leave out partitionBy`)
}

export const openAppender = <E, R>(
  location: SeekableChannelsProvider.Location,
  options: Options<E, R>
): TableEffect<Appender<E>, Scope.Scope | SeekableChannelsProvider.SeekableChannelsProvider | R> =>
  Effect.gen(function* () {
    const { checkpointInterval, onCommit = () => Effect.void } = options
    if (checkpointInterval !== undefined) yield* check.count("checkpointInterval", checkpointInterval)
    yield* check.expect("onCommit", onCommit, typeof onCommit === "function", "a function")
    const context = yield* Effect.context<R>()
    const report = (file: CommittedFile): Effect.Effect<void, E> => Effect.provide(onCommit(file), context)
    const root = yield* TableRoot.open(location, "write")
    const committer = yield* openCommitter(root, checkpointInterval)
    const first = yield* committer.latest
    let target = first && (yield* targetOf(root, first))
    let exists = first !== undefined
    const existing = target?.definition

    /** Files that are safe to delete, since no commit that names them has been sent, or each has lost. */
    let uncommitted: Array<{ readonly file: Omit<CommittedFile, "version">; readonly add: Add }> = []
    yield* Effect.addFinalizer(() => root.discard(uncommitted.map(({ file }) => file.uri)))
    const partitionBy = yield* partitionsFor(root, existing, options.partitionBy)
    const files = yield* openWriter<never, never>(
      root.uri,
      { ...options, partitionBy, maxFileAge: Duration.infinity, onCommit: undefined },
      (file, parts) =>
        target
          ? Effect.map(addAction(target, file, parts), (add) => void uncommitted.push({ file, add }))
          : Effect.void
    )

    const write: Appender<E>["write"] = Effect.fnUntraced(function* (batches) {
      yield* attempt(root.uri, () => batches.forEach(checkBatch))
      const [batch] = batches
      if (!batch) return
      const now = yield* Clock.currentTimeMillis
      const before = target
      const { conform } = (target ??= yield* Effect.flatMap(
        attempt(root.uri, () => newTable(batch.schema.fields, partitionBy ?? [], now)),
        (header) => targetOf(root, header)
      ))
      // A first batch that is refused does not set the schema.
      yield* attempt(root.uri, () => batches.map(conform)).pipe(
        Effect.flatMap(files.writeAll),
        Effect.tapError(() => Effect.sync(() => (target = before)))
      )
    })

    /** The actions that create the table, or none if it is there and takes the files. */
    const preamble = (written: Target, header: Header | undefined): TableEffect<ReadonlyArray<Action>> => {
      const { protocol, metadata } = written.header
      if (!header) return Effect.succeed([{ protocol }, { metaData: metadata }])
      if (header.protocol === protocol && header.metadata === metadata) return Effect.succeed([])
      return writableDefinition(root, header).pipe(
        Effect.flatMap((now) =>
          checking(root, header.version, () => checkStillFits(written.definition, now))
        ),
        Effect.as([])
      )
    }

    const commit: Appender<E>["commit"] = Effect.fnUntraced(function* (prepare) {
      yield* files.flush
      const [written, staged] = [target, uncommitted]
      if (!written || (exists && !prepare && staged.length === 0)) return []
      const prepareAll = Effect.fnUntraced(function* (header: Header | undefined) {
        // This runs again only if the last attempt has lost.
        uncommitted = staged
        const actions = [...(yield* preamble(written, header)), ...(prepare ? yield* prepare(header) : [])]
        uncommitted = []
        return [...actions, ...staged.map(({ add }) => ({ add }))]
      })
      const { version, committed } = yield* Effect.gen(function* () {
        const version = yield* committer.commit(prepareAll)
        const committed = staged.map(({ file }) => ({ ...file, version }))
        exists = true
        for (const file of committed) yield* report(file)
        return { version, committed }
      }).pipe(Effect.uninterruptible)
      yield* committer.checkpoint(version)
      return committed
    })

    return { root, existing, latest: committer.latest, write, checkIntact: files.writeAll([]), commit }
  })
