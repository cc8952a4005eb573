import type { Field } from "apache-arrow"
import * as Chunk from "effect/Chunk"
import type * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as MutableHashSet from "effect/MutableHashSet"
import * as Option from "effect/Option"
import type * as Schedule from "effect/Schedule"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import type { LifecycleOptions } from "../../SubscriptionAggregator.js"
import type { TableDataException } from "../../TableDataException.js"
import type { Location, LocationChange, Operations } from "../../TableDataServiceBackend.js"
import { TableKey } from "../../TableKey.js"
import * as TableLocation from "../../TableLocation.js"
import type { Controller, TableLocationProvider } from "../../TableLocationProvider.js"
import { forkFeed } from "../feed.js"
import { keyText } from "../keys.js"
import { freeze, withFixedSize } from "../location.js"
import { sortLocations } from "../locationOrder.js"
import { untilSuccess } from "../once.js"
import { makeProvider, sizeConcurrency } from "../provider.js"
import type { OpenTable } from "../service.js"
import { pagedBlocks, type ReadBlocks, segmentBlocks } from "./blocks.js"
import { type Calls, makeCalls } from "./calls.js"
import type { PageCache } from "./pageCache.js"
import { checkSchema, makePartitionCheck, type Shape, toShape } from "./shape.js"

export interface Settings {
  readonly pages: { readonly cache: PageCache; readonly size: number }
  readonly timeout: Duration.Duration
  readonly pollSchedule: Schedule.Schedule<unknown>
  /** Bounds the size polls of a service, which all fall due together. */
  readonly polls: Effect.Semaphore
  readonly lifecycle: LifecycleOptions
}

/** One table of a backend. */
interface Binding<T, L> {
  readonly backend: Operations<T, L>
  readonly table: T
  readonly calls: Calls
  readonly shape: Shape
  readonly settings: Settings
}

const makeReadBlocks = <T, L>({ backend, table, calls, settings }: Binding<T, L>): ReadBlocks<L> => {
  const readColumns = backend.readColumns?.bind(backend)
  const columnValues = backend.columnValues?.bind(backend)
  if (readColumns) return segmentBlocks(calls, (key, request) => readColumns(table, key, request))
  if (columnValues)
    return pagedBlocks(calls, settings.pages, (key, request) => columnValues(table, key, request))
  return () => calls.refuse({ operation: "read" }, "Unsupported", "the backend has no way to read columns")
}

const makeSource = <T, L>(binding: Binding<T, L>): TableLocation.Source<L> => {
  const { backend, table, calls, shape, settings } = binding
  const readBlocks = makeReadBlocks(binding)
  const subscribe = backend.subscribeToTableLocationSize?.bind(backend)
  const size = (key: L): Effect.Effect<number, TableDataException> =>
    calls.effect({ operation: "tableLocationSize", key }, () => backend.tableLocationSize(table, key))
  const sizes = (key: L): Stream.Stream<number, TableDataException> =>
    subscribe
      ? calls.subscription({ operation: "subscribeToTableLocationSize", key }, () => subscribe(table, key))
      : Stream.repeatEffectWithSchedule(settings.polls.withPermits(1)(size(key)), settings.pollSchedule)

  return {
    load: ({ key }) => Effect.map(size(key), (size) => ({ size })),
    follow: ({ key }) => Stream.map(sizes(key), (size) => ({ size })),
    read: (location, request) => {
      const fields: Array<Field> = []
      for (const column of request.columns) {
        const field = shape.partitions.has(column) ? undefined : shape.fields.get(column)
        const call = { operation: "read", key: location.key, column }
        if (!field) return calls.refuse(call, "UnknownColumn", "the location stores no such column")
        fields.push(field)
      }
      return readBlocks(location, fields, request)
    },
    options: settings.lifecycle
  }
}

/** Applies one change of a backend's subscription, in which a key may be repeated. */
const applyChange = <L>(
  controller: Controller<L>,
  { added = [], removed = [] }: LocationChange<L>
): Effect.Effect<void, TableDataException> =>
  controller.transaction((transaction) =>
    Effect.gen(function* () {
      for (const key of MutableHashSet.fromIterable(removed)) yield* transaction.remove(key)
      for (const location of distinct(added)) yield* transaction.add(location)
    })
  )

const distinct = <L>(locations: ReadonlyArray<Location<L>>): ReadonlyArray<Location<L>> => {
  const seen = MutableHashSet.empty<L>()
  return locations.filter(({ key }) => !MutableHashSet.has(seen, key) && MutableHashSet.add(seen, key))
}

const makeBackendProvider = <T, L>(
  binding: Binding<T, L>
): Effect.Effect<TableLocationProvider<L>, TableDataException, Scope.Scope> =>
  Effect.gen(function* () {
    const { backend, table, calls, shape, settings } = binding
    const source = makeSource(binding)
    const checkPartitions = makePartitionCheck(calls, shape)
    const listing = Effect.unsafeMakeSemaphore(1)
    const subscribe = backend.subscribeToTableLocations?.bind(backend)
    let following = false

    const makeTableLocation = (
      location: Location<L>
    ): Effect.Effect<TableLocation.TableLocation<L>, TableDataException> =>
      Either.map(checkPartitions(location), (partitions) =>
        TableLocation.make({ ...location, partitions }, source)
      )

    const list = calls
      .listing({ operation: "tableLocations" }, () => backend.tableLocations(table))
      .pipe(Stream.runCollect, Effect.map(Chunk.toReadonlyArray), Effect.map(distinct))

    /** While a subscription feeds the provider, it alone changes it: a listing could be older than its last change. */
    const listInto = (
      controller: Controller<L>
    ): Effect.Effect<ReadonlyArray<Location<L>>, TableDataException> =>
      Effect.tap(list, (found) =>
        provider.withSubscriptionLock(
          Effect.suspend(() =>
            following
              ? Effect.void
              : Effect.zipRight(controller.handleListing(found), controller.setInitialized)
          )
        )
      )

    const poll = (controller: Controller<L>): Effect.Effect<void, TableDataException> =>
      listing.withPermits(1)(Effect.flatMap(list, (found) => controller.handleListing(found)))

    const provider: TableLocationProvider<L> & { readonly controller: Controller<L> } = yield* makeProvider<
      L,
      never
    >(
      {
        tableKey:
          table instanceof TableKey ? table : new TableKey({ namespace: "", name: keyText(table), type: "" }),
        implementationName: "BackendLocationProvider",
        makeTableLocation,
        refresh: (controller) => Effect.asVoid(listing.withPermits(1)(listInto(controller))),
        activate: (controller, activation) => {
          if (!subscribe) {
            const polls = Stream.repeatEffectWithSchedule(poll(controller), settings.pollSchedule)
            return forkFeed(activation, polls, () => Effect.void)
          }
          const changes = calls.subscription({ operation: "subscribeToTableLocations" }, () =>
            subscribe(table)
          )
          const setFollowing = (value: boolean): Effect.Effect<void> =>
            Effect.sync(() => void (following = value))
          return Effect.zipRight(
            Effect.acquireRelease(setFollowing(true), () => setFollowing(false)),
            forkFeed(activation, changes, (change, isFirst) =>
              isFirst ? controller.handleListing(change.added ?? []) : applyChange(controller, change)
            )
          )
        }
      },
      settings.lifecycle
    )

    /** The provider's own location where it has the same version, so that tables share its cached pages. */
    const pin = (listed: Location<L>): Effect.Effect<TableLocation.TableLocation<L>, TableDataException> =>
      Effect.gen(function* () {
        const { key, size, version = "" } = listed
        const known = Option.filter(
          yield* provider.getTableLocationIfPresent(key),
          (it) => it.version === version
        )
        const location = Option.isSome(known) ? known.value : yield* makeTableLocation(listed)
        if (!size) return yield* freeze(location)
        return withFixedSize(
          location,
          untilSuccess(calls.effect({ operation: "tableLocationSize", key }, () => size))
        )
      })

    const snapshot = listing.withPermits(1)(
      listInto(provider.controller).pipe(
        Effect.tap(provider.controller.setInitialized),
        Effect.flatMap((found) =>
          Effect.forEach(found, pin, { concurrency: found.every(needsNoCall) ? 1 : sizeConcurrency })
        ),
        Effect.map(sortLocations)
      )
    )

    const located = <A, R>(
      operation: string,
      effect: Effect.Effect<A, TableDataException, R>
    ): Effect.Effect<A, TableDataException, R> =>
      Effect.mapError(effect, (error) => calls.locate({ operation }, error))

    const { controller: _controller, ...members } = provider
    const result: TableLocationProvider<L> = {
      ...members,
      snapshot: located("tableLocations", snapshot),
      subscribe: located("subscribeToTableLocations", provider.subscribe),
      ensureInitialized: Effect.map(provider.ensureInitialized, () => result)
    }
    return result
  })

const needsNoCall = (location: Location<unknown>): boolean =>
  location.sealed === true || location.size !== undefined

/** Fetches the schema of one table of a backend, and makes its provider. */
export const openBackendTable = <T, L>(
  backend: Operations<T, L>,
  table: T,
  settings: Settings
): Effect.Effect<OpenTable<L>, TableDataException, Scope.Scope> =>
  Effect.gen(function* () {
    const calls = makeCalls(keyText(table), settings.timeout)
    const schema = yield* calls.effect({ operation: "tableSchema" }, () =>
      Effect.flatMap(backend.tableSchema(table), (declared) => checkSchema(calls, declared))
    )
    const provider = yield* makeBackendProvider({ backend, table, calls, shape: toShape(schema), settings })
    return { schema, provider }
  })
