import { collect, makePacer } from "@millrace/shared"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as MutableHashSet from "effect/MutableHashSet"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import type { Location, LocationChange, Operations } from "../../TableDataServiceBackend.js"
import { TableKey } from "../../TableKey.js"
import * as TableLocation from "../../TableLocation.js"
import type { Controller, Hooks, TableLocationProvider } from "../../TableLocationProvider.js"
import { locate, locateSubscription, type TableEffect } from "../errors.js"
import { type ExtendedLocation, fileTraits, listAgain } from "../locations/extensions.js"
import { blankKey, isUsableKey, keyAdvice, keyText, warnOfBlankKey } from "../locations/keys.js"
import { sortLocations } from "../locations/locationOrder.js"
import { type ControlledProvider, makeProvider, streamOf } from "../locations/provider.js"
import { frozen, snapshotOf } from "../locations/snapshot.js"
import type { OpenTable } from "../service/service.js"
import { forkFeed } from "../subscription/feed.js"
import { makeLock } from "../subscription/lock.js"
import { withSpan } from "../telemetry.js"
import { type Binding, lifecycleOf, retried, type Settings } from "./binding.js"
import { type Calls, makeCalls } from "./calls.js"
import { makeLog } from "./marks.js"
import { StandIns } from "./StandIns.js"
import { checkSchema, makePartitionCheck, toShape } from "./shape.js"
import { askSize, makeSource } from "./source.js"

type Listing<L> = TableEffect<ReadonlyArray<Location<L>>>

const distinct = <L>(locations: ReadonlyArray<Location<L>>): ReadonlyArray<Location<L>> => {
  const seen = MutableHashSet.empty<L>()
  return locations.filter(
    ({ key }) => MutableHashSet.size(seen) < MutableHashSet.size(MutableHashSet.add(seen, key))
  )
}

/** Applies one change of a backend's subscription. */
const applyChange = <L>(
  controller: Controller<L>,
  { added = [], removed = [] }: LocationChange<L>
): TableEffect =>
  controller.transaction((transaction) =>
    Effect.gen(function* () {
      for (const key of MutableHashSet.fromIterable(removed)) yield* transaction.remove(key)
      for (const location of distinct(added)) yield* transaction.add(location)
    })
  )

const checkKeys = <L>(calls: Calls, operation: string, locations: ReadonlyArray<Location<L>>): Listing<L> => {
  const unusable = locations.findIndex((location) => !isUsableKey(location?.key))
  if (unusable >= 0)
    return calls.refuse(
      { operation, key: locations[unusable]?.key },
      "InvalidData",
      `a location is an object with a key, and ${keyAdvice}`
    )
  return Effect.succeed(locations)
}

const makeBackendProvider = <T, L>(
  binding: Binding<T, L>
): TableEffect<Omit<OpenTable<L>, "schema">, Scope.Scope> =>
  Effect.gen(function* () {
    const { backend, table, calls, shape, settings } = binding
    const source = makeSource(binding)
    const looking = makeLock()
    const pace = makePacer(500)
    const subscribe = backend.subscribeToTableLocations?.bind(backend)
    const operation = "subscribeToTableLocations"
    const checkListed = makePartitionCheck(calls, shape)
    const checkAnnounced = makePartitionCheck(calls, shape, operation)
    let subscription: "none" | "starting" | "feeding" = "none"
    let changesHeard = 0
    const standIns = new StandIns<L>((location) => TableLocation.make(location, source))

    const makeTableLocation = (
      location: Location<L> & Pick<ExtendedLocation, typeof fileTraits>
    ): TableEffect<ExtendedLocation<L>> => {
      const partitions = checkListed(location)
      if (Either.isLeft(partitions)) return partitions.left
      const { key, id, version, sealed, [fileTraits]: traits } = location
      const descriptor = { key, id, version, sealed, partitions: partitions.right, [fileTraits]: traits }
      return Effect.succeed(TableLocation.make(descriptor, source))
    }

    const listing = calls.listing({ operation: "tableLocations" }, () => backend.tableLocations(table))
    const list = Effect.flatMap(collect(listing), (found) => checkKeys(calls, "tableLocations", found)).pipe(
      withSpan("Table.list", { table: calls.table })
    )

    /** A listing could be older than the subscription's last change, so it yields to that. */
    const listInto = (controller: Controller<L>): Listing<L> =>
      Effect.gen(function* () {
        const heardBefore = changesHeard
        const found = yield* list
        const apply = Effect.suspend(() =>
          subscription === "feeding" || changesHeard > heardBefore
            ? Effect.void
            : controller.handleListing(found)
        )
        yield* provider.withSubscriptionLock(Effect.zipRight(apply, controller.setInitialized))
        return found
      }).pipe(looking.withLock)

    const activate: Hooks<L>["activate"] = (controller, activation) => {
      if (!subscribe) {
        const polls = Stream.repeatEffectWithSchedule(listInto(controller), settings.pollSchedule)
        return forkFeed(activation, polls, () => Effect.void)
      }
      const changes = calls.subscription({ operation }, () =>
        Stream.mapEffect(subscribe(table), ({ added, removed }) =>
          checkKeys(calls, operation, added ?? []).pipe(
            Effect.tap((added) => added.map(checkAnnounced).find(Either.isLeft) ?? Effect.void),
            Effect.map((added) => ({ added, removed: removed ?? [] }))
          )
        )
      )
      const start = (present: ReadonlyArray<Location<L>>): TableEffect =>
        Effect.gen(function* () {
          if (yield* provider.isInitialized) standIns.cover(yield* provider.getTableLocations, present)
          yield* controller.handleListing(present)
        })
      const hear = Effect.sync(() => {
        subscription = "feeding"
        changesHeard++
      })
      return Effect.zipRight(
        Effect.acquireRelease(
          Effect.sync(() => (subscription = "starting")),
          () => Effect.sync(() => (subscription = "none"))
        ),
        forkFeed(activation, changes, (change, isFirst) =>
          activation.withSubscriptionLock(
            Effect.zipRight(isFirst ? start(change.added) : applyChange(controller, change), hear)
          )
        )
      )
    }

    const hooks: Hooks<L> = {
      tableKey:
        table instanceof TableKey ? table : new TableKey({ namespace: "", name: keyText(table), type: "" }),
      implementationName: "BackendLocationProvider",
      makeTableLocation: (location) =>
        Effect.flatMap(pace(1), () => standIns.take(location) ?? makeTableLocation(location)),
      refresh: (controller) => Effect.asVoid(listInto(controller)),
      activate
    }
    const refreshSubscriptions = backend.refreshSubscriptions?.bind(backend)
    const refreshed =
      refreshSubscriptions &&
      retried(
        settings,
        calls.effect({ operation: "refreshSubscriptions" }, () => refreshSubscriptions(table))
      )
    const provider: ControlledProvider<L> = yield* makeProvider(
      { ...hooks, catchUp: subscribe ? refreshed : "refresh" },
      lifecycleOf(settings, !subscribe),
      looking
    )

    /**
     * The provider's own location where it has the same version, so that tables share its cached pages.
     * Not while a subscription starts: its first state may be older than the listing, and remove the location.
     */
    const pin = (listed: Location<L>): TableEffect<TableLocation.TableLocation<L>> =>
      Effect.gen(function* () {
        yield* pace(1)
        const { key, size, end } = listed
        const version = listed.version ?? ""
        const known = Option.filter(
          yield* provider.getTableLocationIfPresent(key),
          (it) => it.version === version && subscription !== "starting"
        )
        const location: ExtendedLocation<L> = Option.isSome(known)
          ? known.value
          : yield* makeTableLocation(listed)
        const listedSize =
          size &&
          retried(
            settings,
            askSize(calls, { operation: "tableLocations", key }, () => size)
          )
        return frozen(() => standIns.resolve(location), { size: listedSize, end: end ?? undefined })
      })

    const snapshot = retried(settings, listInto(provider.controller)).pipe(
      Effect.flatMap((found) => Effect.forEach(distinct(found), pin)),
      Effect.mapBoth({
        onSuccess: sortLocations,
        onFailure: (error) => locate(error, calls.place({ operation: "tableLocations" }))
      })
    )

    const { controller: _controller, ...members } = provider
    const subscribeLocated = locateSubscription(provider.subscribe, () => calls.place({ operation }))
    const result: TableLocationProvider<L> = {
      ...members,
      snapshot: snapshotOf(snapshot),
      subscribe: subscribeLocated,
      stream: streamOf(subscribeLocated),
      ensureInitialized: Effect.map(provider.ensureInitialized, () => result)
    }

    const sealedLocations = (
      listed: ReadonlyArray<Location<L>>
    ): TableEffect<ReadonlyArray<TableLocation.TableLocation<L>>> =>
      Effect.flatMap(
        checkKeys(calls, "changesAfter", listed),
        Effect.forEach((location) =>
          Effect.zipRight(pace(1), makeTableLocation({ ...location, sealed: true }))
        )
      )
    const listedAgain = calls.listing(
      { operation: "tableLocations" },
      () => backend[listAgain] ?? backend.tableLocations(table)
    )
    const listVersions = Effect.map(
      retried(settings, collect(listedAgain)),
      (found) => new Map(found.map(({ key, id, version }) => [id ?? keyText(key), version ?? ""]))
    )
    const awaitMarks = (marks: ReadonlyArray<string>): TableEffect =>
      retried(
        settings,
        calls.effect({ operation: "awaitMarks" }, () => backend.awaitMarks?.(table, marks) ?? Effect.void)
      )
    return { provider: result, log: makeLog(binding, sealedLocations), listVersions, awaitMarks }
  })

/** Fetches the schema of one table of a backend, and makes its provider. */
export const openBackendTable = <T, L>(
  backend: Operations<T, L>,
  table: T,
  settings: Settings
): TableEffect<OpenTable<L>, Scope.Scope> =>
  Effect.gen(function* () {
    if (keyText(table) === blankKey) yield* warnOfBlankKey("table", blankKey)
    const calls = makeCalls(keyText(table), settings.timeout)
    const schema = yield* retried(
      settings,
      calls.effect({ operation: "tableSchema" }, () =>
        Effect.flatMap(backend.tableSchema(table), (declared) => checkSchema(calls, declared))
      )
    )
    return {
      schema,
      ...(yield* makeBackendProvider({ backend, table, calls, shape: toShape(schema), settings }))
    }
  })
