/**
 * Follows a table's log. Each change is read to its end, in the backend's order, before the next is asked for. So a
 * cursor is a mark, a count of the locations after it that are done with, and a position in the next one.
 */
import { chunksOf, yieldToEventLoop } from "@millrace/shared"
import * as Clock from "effect/Clock"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Mailbox from "effect/Mailbox"
import * as Stream from "effect/Stream"
import type { TableDataException } from "../../TableDataException.js"
import type { TableLocation } from "../../TableLocation.js"
import type { Log, LogChange } from "../backend/marks.js"
import * as Positions from "../cursor/positions.js"
import type { TableEffect } from "../errors.js"
import { evaluating } from "../filter/Condition.js"
import type { Content } from "./content.js"
import { caughtUp, type Event, type Removal } from "./events.js"
import { type Pass, type Scan, scanLocations, type ScanRequest } from "./scan.js"

type Events = Stream.Stream<Event, TableDataException>

/** A location, and its place among the removed, rewritten and added ones of its change. */
interface Placed<L> {
  readonly location: TableLocation<L>
  readonly place: number
}

interface SeenEnd {
  readonly end: string
  readonly seenAt: number
}

const seenNow = (end: string): Effect.Effect<SeenEnd> =>
  Effect.map(Clock.currentTimeMillis, (seenAt) => ({ end, seenAt }))

/** How many ends of the log a consumer that is behind keeps note of. */
const maxWaitingEnds = 4096

/** Few enough to set up a pass over them within one turn of the event loop. */
const locationsPerPass = 2048

/** The id under which a cursor keeps its count. */
export const doneId = "\0done"
const doneUpTo = (place: number): Positions.Change => [doneId, { version: "", rows: place, unread: false }]

const removal = ({ location: { id, key } }: Placed<unknown>, replaced: boolean, done: number): Removal => ({
  ...{ _tag: "Removal", id, key, replaced, unread: false, concernsConsumer: true },
  changes: [doneUpTo(done)]
})

/** The location that an event of a pass is about. */
const idOf = (event: Event): string | undefined => {
  if (event._tag === "Rows") return event.location.id
  if (event._tag === "Advanced") return event.changes[0]?.[0]
  return event._tag === "Removal" ? event.id : undefined
}

/** Whenever the events of a pass reach another location, the count takes the place of the last one's position. */
const makeCounter = (resumedId: string | undefined) => {
  let current = resumedId
  return (event: Event, places: ReadonlyMap<string, number>): ReadonlyArray<Event> => {
    const id = idOf(event)
    const place = id === undefined ? undefined : places.get(id)
    if (place === undefined) return [event]
    const leave: Array<Positions.Change> = current === undefined ? [] : [[current, undefined]]
    if (event._tag === "Removal" && !event.replaced)
      return [{ ...event, changes: [...leave, doneUpTo(place + 1)] }]
    if (id === current) return [event]
    current = id
    return [{ _tag: "Advanced", changes: [...leave, doneUpTo(place)] }, event]
  }
}

const checkOpen = <L>({ closed }: Content<L>): TableEffect =>
  Effect.asVoid(Effect.whenEffect(Deferred.await(closed), Deferred.isDone(closed)))

/** The selected ones of `all`, whose places start at `first`, from the place `from` on. */
const select = <L>(
  content: Content<L>,
  { includes }: ScanRequest["selection"],
  all: ReadonlyArray<TableLocation<L>>,
  { first, from } = { first: 0, from: 0 }
): TableEffect<Array<Placed<L>>> =>
  Effect.gen(function* () {
    const selected: Array<Placed<L>> = []
    let place = first
    for (const some of chunksOf(all, locationsPerPass)) {
      if (place > first) yield* yieldToEventLoop
      const placed = some.map((location) => ({ location, place: place++ }))
      const isWanted = ({ location, place }: Placed<L>): boolean => place >= from && includes(location)
      selected.push(...(yield* evaluating(() => placed.filter(isWanted), { table: content.name })))
    }
    return selected
  })

export const scanLog = <L>(content: Content<L>, request: ScanRequest, log: Log<L>): TableEffect<Scan> =>
  Effect.gen(function* () {
    yield* checkOpen(content)
    const { from, selection, policy } = request
    const firstEnd = yield* Effect.flatMap(log.end, seenNow)
    let mark = from === "now" ? firstEnd.end : from?.mark
    let positions = typeof from === "object" ? from.positions : Positions.empty
    let latest: Scan | undefined
    let ambiguousId: string | undefined
    // As with a listing, `updates` reports a location that has gone, unless it only reads a static table once.
    const survivesLosses =
      policy.survivesLosses ||
      (policy.retracts && policy.hasCursors && (content.refreshing || from !== undefined))
    // The locations of a change are known without a cursor's help.
    const passRequest = {
      ...request,
      from: undefined,
      policy: { ...policy, hasCursors: false, survivesLosses }
    }

    const pass = (placed: ReadonlyArray<Placed<L>>, resumed: Pass<L>["resumed"]): Events => {
      const locations = { snapshot: placed.map(({ location }) => location), updates: Stream.empty }
      return scanLocations(content, passRequest, { locations, resumed, live: false }).pipe(
        Effect.map((scan) => {
          ambiguousId ??= latest?.ambiguousId()
          latest = scan
          return Stream.filter(scan.events, (event) => event._tag !== "CaughtUp")
        }),
        Stream.unwrapScoped
      )
    }

    const readLocations = (placed: ReadonlyArray<Placed<L>>, resumed: Pass<L>["resumed"]): Events => {
      const count = makeCounter(resumed[0]?.[0])
      return Stream.flatMap(Stream.fromIterable(chunksOf(placed, locationsPerPass)), (some) => {
        const places = new Map(some.map(({ location, place }) => [location.id, place]))
        const isFirst = some[0] === placed[0]
        const events = pass(some, isFirst ? resumed.filter(([id]) => places.has(id)) : [])
        return policy.hasCursors ? Stream.mapConcat(events, (event) => count(event, places)) : events
      })
    }

    const readChange = Effect.fnUntraced(function* (change: LogChange<L>) {
      const done = Positions.get(positions, doneId)?.rows
      const resumed = Positions.entries(positions).filter(([id]) => id !== doneId)
      const part = (all: ReadonlyArray<TableLocation<L>>, first: number): TableEffect<Array<Placed<L>>> =>
        select(content, selection, all, { first, from: done ?? 0 })
      const firstAdded = change.removed.length + change.rewritten.length
      const removed = yield* part(change.removed, 0)
      const rewritten = yield* part(change.rewritten, change.removed.length)
      const added = yield* part(change.added, firstAdded)

      const given = policy.retracts ? [...rewritten, ...added] : added
      const givenIds = new Set(removed.length > 0 ? given.map(({ location }) => location.id) : [])
      const removals = removed.map((placed) =>
        removal(placed, givenIds.has(placed.location.id), placed.place + 1)
      )
      // Those who cannot take rows back hear of a deletion once.
      const touched = removed[0] ?? rewritten[0]
      const notices =
        !policy.retracts && change.deletion !== undefined && touched
          ? [{ ...removal(touched, true, firstAdded), description: change.deletion }]
          : removals

      // A cursor from before the backend had a log has a position for each location, and no count.
      const isUncounted = done === undefined && resumed.length > 0
      policy.consumer?.lag.announce(given.length)
      const rows = isUncounted ? pass(given, resumed) : readLocations(given, resumed)
      const hadRows = firstAdded + change.added.length > 0
      if (hadRows) positions = Positions.empty
      mark = change.mark
      const advanced: Event = { _tag: "LogAdvanced", mark, hadRows }
      if (given.length === 0) return Stream.fromIterable([...notices, advanced])
      return Stream.fromIterable(notices).pipe(Stream.concat(rows), Stream.concat(Stream.succeed(advanced)))
    })

    // Suspended, since `flatMap` calls this for a whole chunk of ends before it reads up to the first.
    const readUpTo = ({ end, seenAt }: SeenEnd): Events =>
      Stream.suspend(() => {
        if (end === mark) return Stream.empty
        policy.consumer?.lag.learnEnd(seenAt)
        return Stream.flatMap(log.changes(mark, end), (change) => Stream.unwrap(readChange(change)))
      })

    const start: Event =
      mark === undefined ? { _tag: "Advanced", changes: [] } : { _tag: "LogAdvanced", mark, hadRows: false }
    const readAll = (laterEnds: Stream.Stream<SeenEnd, TableDataException>): Events =>
      Stream.succeed(start).pipe(
        Stream.concat(readUpTo(firstEnd)),
        Stream.concat(Stream.succeed(caughtUp)),
        Stream.concat(
          Stream.flatMap(Stream.interruptWhen(laterEnds, Deferred.await(content.closed)), readUpTo)
        )
      )
    const ends = Stream.mapEffect(Stream.changes(log.ends), seenNow)
    // A consumer watches the log while it is busy too, or its lag would not show how long a change has waited.
    const events =
      policy.consumer && content.refreshing
        ? Mailbox.fromStream(ends, { capacity: maxWaitingEnds }).pipe(
            Effect.map((seen) => readAll(Mailbox.toStream(seen))),
            Stream.unwrapScoped
          )
        : readAll(ends)
    return { events, ambiguousId: () => ambiguousId ?? latest?.ambiguousId() }
  })

/** The selected locations that a table has at the end of its log. */
export const loggedLocations = <L>(content: Content<L>, log: Log<L>): TableEffect<Array<TableLocation<L>>> =>
  Effect.gen(function* () {
    yield* checkOpen(content)
    const present = new Map<string, TableLocation<L>>()
    yield* Stream.runForEach(log.changes(undefined, yield* log.end), ({ removed, rewritten, added }) =>
      Effect.gen(function* () {
        for (const { id } of removed) present.delete(id)
        const selected = yield* select(content, content.selection, [...rewritten, ...added])
        for (const some of chunksOf(selected, locationsPerPass)) {
          if (some[0] !== selected[0]) yield* yieldToEventLoop
          for (const { location } of some) present.set(location.id, location)
        }
      })
    )
    return [...present.values()]
  })
