import { TableDataException, type TableDataServiceBackend, type TableLocation } from "@millrace/tables"
import { Schema } from "apache-arrow"
import * as Effect from "effect/Effect"
import * as Equal from "effect/Equal"
import * as Hash from "effect/Hash"
import * as Stream from "effect/Stream"
import type { Partition } from "../PostgresTable.js"
import { type Account, type Ledger, pagesOf, sizeOf } from "./ledger.js"
import { fetchPage, rowsChanged } from "./pages.js"
import type { Column } from "./relation.js"
import type { Source, Sources } from "./source.js"

type Backend = Required<Omit<TableDataServiceBackend.Operations<string, Partition>, "columnValues">>
type Location = TableDataServiceBackend.Location<Partition>
type Change = TableDataServiceBackend.LocationChange<Partition>
type Segment = TableDataServiceBackend.Segment<TableDataException>

/** It remembers where it was listed, so that a table never reads offsets that were counted in another version. */
class PartitionKey implements Partition, Equal.Equal {
  readonly id: string
  readonly values: Partition["values"]
  readonly #version: string
  readonly #source: Source

  constructor(source: Source, account: Account) {
    this.id = account.id
    this.values = account.values
    this.#version = account.version
    this.#source = source
  }

  get source(): Source {
    return this.#source
  }

  accountIn(ledger: Ledger): Effect.Effect<Account, TableDataException> {
    const account = ledger.get(this.id)
    return account?.version === this.#version ? Effect.succeed(account) : rowsChanged()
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

const own = (key: Partition): Effect.Effect<PartitionKey, TableDataException> =>
  key instanceof PartitionKey
    ? Effect.succeed(key)
    : new TableDataException({
        reason: "InvalidArgument",
        operation: "read",
        description: "the location key is not one that a listing gave"
      })

const toLocation = (source: Source, account: Account): Location => ({
  key: new PartitionKey(source, account),
  id: account.id,
  version: account.version,
  partitions: account.values,
  size: Effect.succeed(sizeOf(account))
})

/** The accounts of `ledger` that `other` lacks, or has in another version. */
const difference = (ledger: Ledger, other: Ledger): Array<Account> =>
  Array.from(ledger.values()).filter(({ id, version }) => other.get(id)?.version !== version)

const noAccounts: Ledger = new Map()

const locationChanges = (source: Source): Stream.Stream<Change, TableDataException> =>
  Stream.mapAccum(source.poller.follow(), noAccounts, (before, ledger) => [
    ledger,
    {
      added: difference(ledger, before).map((account) => toLocation(source, account)),
      removed: difference(before, ledger).map((account) => new PartitionKey(source, account))
    }
  ])

const segmentsOf = (
  key: PartitionKey,
  request: TableLocation.ReadRequest
): Effect.Effect<ReadonlyArray<Segment>, TableDataException> =>
  Effect.gen(function* () {
    const { database, relation, tracker, poller } = key.source
    const columns = yield* Effect.forEach(request.columns, (column) => {
      const found = relation.columns.find(({ field }) => field.name === column)
      if (found) return Effect.succeed(found)
      const description = "the table has no such column"
      return new TableDataException({ reason: "UnknownColumn", operation: "read", column, description })
    })
    const account = yield* key.accountIn(tracker.ledger())

    /** A live table that finds rows missing waits to hear that the location was replaced. */
    const reportDamage = ({ reason }: TableDataException): Effect.Effect<void> => {
      if (reason !== "InvalidatedRegion") return Effect.void
      tracker.distrust(account)
      return poller.prompt
    }
    return pagesOf(account, request.offset, request.rows).map((page) => ({
      offset: page.offset,
      rows: page.rows,
      bytes: page.bytes,
      fetch: Effect.tapError(fetchPage(database, relation, { account, columns, page }), reportDamage)
    }))
  })

const schemaOf = (columns: ReadonlyArray<Column>): Schema => new Schema(columns.map(({ field }) => field))

export const backendOf = (sources: Sources): Backend => ({
  tableSchema: (table) =>
    Effect.map(sources.open(table), ({ relation }) => ({
      columns: schemaOf(relation.columns),
      partitions: schemaOf(relation.partitions)
    })),
  tableLocations: (table) =>
    Stream.fromIterableEffect(
      Effect.flatMap(sources.get(table), (source) =>
        Effect.map(source.tracker.cut, (ledger) =>
          Array.from(ledger.values(), (it) => toLocation(source, it))
        )
      )
    ),
  tableLocationSize: (_table, partition) =>
    Effect.gen(function* () {
      const key = yield* own(partition)
      yield* key.source.tracker.poll
      return sizeOf(yield* key.accountIn(key.source.tracker.ledger()))
    }),
  readColumns: (_table, partition, request) =>
    Effect.flatMap(own(partition), (key) => segmentsOf(key, request)),
  subscribeToTableLocations: (table) => Stream.unwrap(Effect.map(sources.get(table), locationChanges)),
  subscribeToTableLocationSize: (_table, partition) =>
    Stream.unwrap(
      Effect.map(own(partition), (key) =>
        Stream.mapEffect(key.source.poller.follow(key.id), (ledger) =>
          Effect.map(key.accountIn(ledger), sizeOf)
        )
      )
    )
})
