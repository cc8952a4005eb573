import type { TableDataException, TableDataServiceBackend } from "@millrace/tables"
import { errorsOf, type FileTraits, fileTraits, type TableEffect } from "@millrace/tables/internal"
import { Schema } from "apache-arrow"
import * as Effect from "effect/Effect"
import * as Equal from "effect/Equal"
import * as Hash from "effect/Hash"
import * as Stream from "effect/Stream"
import type { Partition } from "../PostgresTable.js"
import { countRows, readAtOffset, rowsChanged } from "./counts.js"
import { listStatic } from "./heldBack.js"
import type { PartitionEnd } from "./listing.js"
import { decodeMark, encodeMark } from "./Mark.js"
import type { OpenRelation, OpenRelations } from "./openRelations.js"
import type { StoredPartition } from "./partitions.js"
import { awaitHistory, type Target } from "./query.js"
import { readAfter } from "./readAfter.js"
import type { Column } from "./relation.js"

type Backend = Required<
  Omit<TableDataServiceBackend.Operations<string, Partition>, "columnValues" | "changesAfter" | "tableEnd">
>
type Location = TableDataServiceBackend.Location<Partition> & { readonly [fileTraits]: FileTraits }
type Change = TableDataServiceBackend.LocationChange<Partition>

/** It remembers where it was listed, so that a table keeps the columns that it was opened with. */
class PartitionKey implements Partition, Equal.Equal {
  readonly id: string
  readonly values: Partition["values"]
  readonly #target: Target & { readonly source: OpenRelation }

  constructor(source: OpenRelation, partition: StoredPartition) {
    this.id = partition.id
    this.values = partition.values
    this.#target = { source, partition, marks: [] }
  }

  get target(): Target & { readonly source: OpenRelation } {
    return this.#target
  }

  [Equal.symbol](that: Equal.Equal): boolean {
    return that instanceof PartitionKey && that.id === this.id
  }

  [Hash.symbol](): number {
    return Hash.string(this.id)
  }

  toString(): string {
    return this.id
  }
}

const targetOf = (key: Partition): TableEffect<PartitionKey["target"]> =>
  key instanceof PartitionKey
    ? Effect.succeed(key.target)
    : errorsOf("read")("InvalidArgument", "the location key is not one that a listing gave")

/** A cursor keeps a partition's position even while the partition is empty. Only `readAfter` decides whether it holds. */
const traits: FileTraits = {
  identity: "path",
  mayBeUnfinished: false,
  isRewritten: false,
  endMovesAlone: true
}

const toLocation = (source: OpenRelation, partition: StoredPartition): Location => ({
  key: new PartitionKey(source, partition),
  id: partition.id,
  version: "keys",
  partitions: partition.values,
  [fileTraits]: traits
})

const toStaticLocation = (source: OpenRelation, { partition, end: mark }: PartitionEnd): Location => {
  const end = encodeMark({ ...mark, isCut: true })
  const count = mark.key
    ? countRows({ source, partition, marks: [mark] }, { upTo: mark.key })
    : Effect.succeed(0)
  const size = Effect.tap(count, (size) => void source.counted.set(partition.id, { end, size, count }))
  return { ...toLocation(source, partition), end, size }
}

/** A static table whose size was asked for has that many rows, or fails. */
const checkCount = (
  source: OpenRelation,
  id: string,
  request: TableDataServiceBackend.MarkedRequest
): TableEffect => {
  const counted = source.counted.get(id)
  if (counted?.end !== request.upTo || request.after !== undefined) return Effect.void
  return Effect.asVoid(Effect.filterOrFail(counted.count, (size) => size === counted.size, rowsChanged))
}

type Partitions = ReadonlyMap<string, PartitionEnd>

const difference = (these: Partitions, those: Partitions): Array<StoredPartition> =>
  Array.from(these).flatMap(([id, { partition }]) => (those.has(id) ? [] : [partition]))

const locationChanges = (source: OpenRelation): Stream.Stream<Change, TableDataException> => {
  let before: Partitions | undefined
  const changes = source.poller.follow(undefined, () => {
    const [then, now] = [before, (before = new Map(source.tracker.partitions))]
    const added = difference(now, then ?? new Map()).map((partition) => toLocation(source, partition))
    const removed = difference(then ?? now, now).map((partition) => new PartitionKey(source, partition))
    return then && added.length + removed.length === 0 ? [] : [{ added, removed }]
  })
  return Stream.flattenIterables(changes)
}

const findColumns = ({ relation }: OpenRelation, names: ReadonlyArray<string>): TableEffect<Array<Column>> =>
  Effect.forEach(names, (column) => {
    const found = relation.columns.find(({ field }) => field.name === column)
    return found
      ? Effect.succeed(found)
      : errorsOf("read", { column })("UnknownColumn", "the table has no such column")
  })

const ends = ({
  source,
  partition: { id }
}: PartitionKey["target"]): Stream.Stream<string, TableDataException> =>
  source.poller.follow(id, () => encodeMark(source.tracker.endOf(id)))

const schemaOf = (columns: ReadonlyArray<Column>): Schema => new Schema(columns.map(({ field }) => field))

export const backendOf = (sources: OpenRelations): Backend => ({
  tableSchema: (table) =>
    Effect.map(sources.open(table), ({ relation }) => ({
      columns: schemaOf(relation.columns),
      partitions: schemaOf(relation.partitions)
    })),
  tableLocations: (table) =>
    Stream.fromIterableEffect(
      Effect.flatMap(sources.get(table), (source) =>
        Effect.map(listStatic(source), ({ partitions }) =>
          partitions.map((found) => toStaticLocation(source, found))
        )
      )
    ),
  subscribeToTableLocations: (table) => Stream.unwrap(Effect.map(sources.get(table), locationChanges)),
  refreshSubscriptions: (table) => Effect.flatMap(sources.get(table), ({ poller }) => poller.refresh),

  tableLocationEnd: (_table, key) =>
    Effect.flatMap(targetOf(key), ({ source }) =>
      Effect.map(source.poller.ensurePolled, () => encodeMark(source.tracker.endOf(key.id)))
    ),
  subscribeToTableLocationEnd: (_table, key) => Stream.flatMap(targetOf(key), ends),
  readAfter: Effect.fnUntraced(function* (_table, key, request) {
    const { source, partition } = yield* targetOf(key)
    yield* checkCount(source, key.id, request)
    return yield* readAfter(source, partition, yield* findColumns(source, request.columns), request)
  }),
  awaitMarks: Effect.fnUntraced(function* (table, texts) {
    const source = yield* sources.get(table)
    const marks = yield* Effect.forEach(texts, (text) => decodeMark(source.relation, text))
    yield* awaitHistory(
      source,
      marks.filter(({ key }) => key)
    )
  }),

  tableLocationSize: (_table, key) => Effect.flatMap(targetOf(key), (target) => countRows(target, {})),
  subscribeToTableLocationSize: (_table, key) =>
    Stream.flatMap(targetOf(key), (target) => Stream.mapEffect(ends(target), () => countRows(target, {}))),
  readColumns: Effect.fnUntraced(function* (_table, key, request) {
    const target = yield* targetOf(key)
    return yield* readAtOffset(target, yield* findColumns(target.source, request.columns), request)
  })
})
