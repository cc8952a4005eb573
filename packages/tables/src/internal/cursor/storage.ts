import { createOnly, forEachPooled, makePacer } from "@millrace/shared"
import { isPlatformError, type PlatformError } from "@effect/platform/Error"
import type { KeyValueStore } from "@effect/platform/KeyValueStore"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Option from "effect/Option"
import * as Predicate from "effect/Predicate"
import type { TableDataException } from "../../TableDataException.js"
import { errorsOf, type TableEffect } from "../errors.js"
import { combine, Head, Page, replay, seal, unseal } from "./format.js"
import { retained, successors, superseded } from "./generations.js"
import type { StoredPage } from "./log.js"
import type { Positions } from "./positions.js"

/** A checkpoint as the store has it. */
export interface Stored {
  readonly head: Head
  readonly positions: Positions
  /** The head's text under its generation, and under the key that loading starts from. Either may lag or be absent. */
  readonly text: string | undefined
  readonly copy: string | undefined
}

/** The keys of one named checkpoint. */
export interface Storage {
  readonly refuse: (problem: string) => TableDataException
  readonly overtaken: () => TableDataException
  /** Reads and verifies all of it. */
  readonly read: TableEffect<Stored | undefined>
  /** Whether the store still holds just this. */
  readonly holds: (stored: Stored | undefined) => TableEffect<boolean>
  readonly readPages: (head: Head, count: number) => TableEffect<ReadonlyArray<StoredPage>>
  /** Gives their checksums. */
  readonly writePages: (
    head: Head,
    pages: ReadonlyArray<typeof Page.Type>
  ) => TableEffect<ReadonlyArray<string>>
  /** Makes `head` the one after `before`, or fails if a rival has got there. */
  readonly writeHead: (before: Stored | undefined, head: Head) => TableEffect<Pick<Stored, "text" | "copy">>
  /** Removes what nobody needs once `head` is stored, not even a rival that is in mid-commit. */
  readonly collectGarbage: (head: Head) => TableEffect
  /** Works on a damaged checkpoint too. */
  readonly removeAll: TableEffect
}

/** As `createOnly` takes it. */
export type Fencing = true | "required"

const concurrency = 16
/** While one worker yields the others go on, so a turn has up to `concurrency` times as many. */
const pagesPerTurn = 4
const maxRereads = 8

const numbers = (from: number, to: number): Array<number> =>
  Array.from({ length: Math.max(to - from, 0) }, (_, index) => from + index)

/** Fails only once every change has ended, since an interrupted one could still land after the next commit. */
const changeAll = <A, B>(
  items: ReadonlyArray<A>,
  change: (item: A) => TableEffect<B>
): TableEffect<Array<B>> => {
  const pace = makePacer(pagesPerTurn)
  const attempt = (item: A) => Effect.exit(Effect.flatMap(pace(1), () => change(item)))
  return Effect.flatMap(forEachPooled(items, concurrency, attempt), (exits) => Effect.all(exits))
}

const hasReason =
  (reason: string) =>
  (error: PlatformError): boolean =>
    error._tag === "SystemError" && error.reason === reason

export const makeStorage = (store: KeyValueStore, name: string, fencing: Fencing): Storage => {
  const keyOf = (part: string): string => `checkpoint.${name}.${part}`
  const copyKey = keyOf("head")
  /** Tells a lost head from a checkpoint that was never committed. */
  const existsKey = keyOf("exists")
  const headKey = (generation: number): string => keyOf(`head-${generation}`)
  const pageKey = ({ runs }: Head, page: number): string => {
    const run = runs.findLast(([, first]) => first <= page)
    return keyOf(run ? `page-${page}-${run[0]}` : `page-${page}`)
  }
  let isKnownToExist = false

  const subject = `the checkpoint ${JSON.stringify(name)}`
  const error = errorsOf("checkpoint")
  const refuse: Storage["refuse"] = (problem) => error("InvalidCheckpoint", `${subject} ${problem}`)
  const unusable = (part: string) => (problem: string) =>
    refuse(`cannot be used: its ${part} ${problem}; restore it, or start over with \`reset\``)
  const overtaken: Storage["overtaken"] = () =>
    refuse("was changed by another consumer since it was loaded; give each consumer a name of its own")

  const call = <A>(effect: Effect.Effect<A, PlatformError>): TableEffect<A> =>
    Effect.mapError(effect, (cause) =>
      error(
        hasReason("NotFound")(cause) ? "NotFound" : "Io",
        `the store of ${subject} failed: ${cause.message}`,
        { cause }
      )
    )
  const get = (key: string): TableEffect<string | undefined> =>
    Effect.map(call(store.get(key)), Option.getOrUndefined)
  const set = (key: string, text: string): TableEffect => call(Effect.suspend(() => store.set(key, text)))
  /** Platform's file store fails to remove a key that is not there. */
  const remove = (key: string): TableEffect =>
    call(Effect.catchIf(store.remove(key), hasReason("NotFound"), () => Effect.void))
  const hasHead = (generation: number): TableEffect<boolean> =>
    Effect.map(get(headKey(generation)), Predicate.isString)
  const removePages = (head: Head, from: number, to: number): TableEffect<unknown> =>
    changeAll(numbers(from, to), (page) => remove(pageKey(head, page)))

  const latestFrom = (generation: number): TableEffect<number> =>
    Effect.flatMap(Effect.filter(successors(generation), hasHead, { concurrency }), (found) =>
      found.length === 0 ? Effect.succeed(generation) : latestFrom(Math.max(...found))
    )

  const readPages: Storage["readPages"] = (head, count) => {
    const pace = makePacer(pagesPerTurn)
    return forEachPooled(numbers(head.firstPage, head.firstPage + count), concurrency, (page) =>
      Effect.gen(function* () {
        const text = yield* Effect.zipRight(pace(1), get(pageKey(head, page)))
        const stored = text === undefined ? Either.left("is missing") : unseal(Page, text)
        const { body, checksum } = yield* Either.mapLeft(stored, unusable(`page ${page}`))
        return { entries: body.entries, checksum }
      })
    )
  }

  const parseHead = (text: string | undefined): TableEffect<Head> =>
    Either.mapBoth(text === undefined ? Either.left("is missing") : unseal(Head, text), {
      onLeft: unusable("head"),
      onRight: ({ body }) => body
    })

  const readGeneration = Effect.fnUntraced(function* (
    generation: number,
    copy: string | undefined,
    copied: number
  ) {
    const text = yield* get(headKey(generation))
    const head = yield* parseHead(text ?? (generation === copied ? copy : undefined))
    const pages = yield* readPages(head, head.endPage - head.firstPage)
    if (pages.reduce((digest, page) => combine(digest, page.checksum), "0") !== head.digest) {
      return yield* unusable("pages")("are not the ones that its head was written with")
    }
    return { head, text, copy, positions: replay([...pages, head].flatMap((part) => part.entries)) }
  })

  const read = (rereads: number): TableEffect<Stored | undefined> =>
    Effect.gen(function* () {
      isKnownToExist = (yield* get(existsKey)) !== undefined
      const copy = yield* get(copyKey)
      const copied = copy === undefined && !isKnownToExist ? 0 : (yield* parseHead(copy)).generation
      const latest = yield* latestFrom(copied)
      if (latest === 0 && copy === undefined) return undefined
      // What seems to be damage may be the work of a consumer that goes on committing.
      return yield* Effect.catchAll(readGeneration(latest, copy, copied), (failure) =>
        Effect.flatMap(latestFrom(latest), (now) => {
          if (now === latest) return failure
          return rereads > 0 ? read(rereads - 1) : overtaken()
        })
      )
    })

  const holds: Storage["holds"] = (stored) => {
    const generation = stored?.head.generation ?? 0
    return Effect.map(
      Effect.forEach([copyKey, headKey(generation), headKey(generation + 1)], get, { concurrency }),
      ([copy, text, next]) => copy === stored?.copy && text === stored?.text && next === undefined
    )
  }

  /** A store that cannot create a key only if it is absent replaces it, and the checks after it find the rival. */
  const create = (key: string, text: string): TableEffect<boolean> =>
    store.set(key, text).pipe(
      Effect.locally(createOnly, fencing),
      Effect.as(true),
      Effect.catchIf(hasReason("AlreadyExists"), () => Effect.map(store.get(key), Option.contains(text))),
      call,
      Effect.mapError((failure) =>
        fencing === "required" && isPlatformError(failure.cause) && hasReason("BadResource")(failure.cause)
          ? error(
              "Unsupported",
              `${failure.description}; set \`singleWriter: true\` if no two consumers ever run under this name`,
              { cause: failure.cause }
            )
          : failure
      )
    )

  const writeHead: Storage["writeHead"] = Effect.fnUntraced(function* (before, head) {
    const { generation } = head
    const { text } = seal(head)
    if (!(yield* create(headKey(generation), text))) {
      yield* Effect.ignore(removePages(head, before?.head.endPage ?? 0, head.endPage))
      return yield* overtaken()
    }
    // One at a time and rising, since a rival deletes a lower one only after it has stored a higher.
    if (Option.isSome(yield* Effect.findFirst(successors(generation), hasHead))) {
      if (!retained(yield* latestFrom(generation)).includes(generation)) yield* remove(headKey(generation))
      return yield* overtaken()
    }
    if ((yield* get(headKey(generation - 1))) !== before?.text) return yield* overtaken()

    // The commit has happened, and loading finds it from an older copy too.
    const isCopied = yield* Effect.isSuccess(set(copyKey, text))
    if (isCopied) isKnownToExist ||= yield* Effect.isSuccess(set(existsKey, "1"))
    return { text, copy: isCopied ? text : before?.copy }
  })

  const removeAll = Effect.gen(function* () {
    const copy = yield* Effect.option(parseHead(yield* get(copyKey)))
    const latest = yield* latestFrom(Option.getOrUndefined(copy)?.generation ?? 0)
    const head = Option.orElse(yield* Effect.option(parseHead(yield* get(headKey(latest)))), () => copy)
    // In this order, a crash at any point leaves the old checkpoint or none.
    yield* remove(existsKey)
    isKnownToExist = false
    const generations = [...retained(latest), ...superseded(latest)].sort((a, b) => b - a)
    for (const generation of generations) yield* remove(headKey(generation))
    yield* remove(copyKey)
    if (Option.isSome(head))
      yield* removePages(head.value, head.value.earlierFirstPages[2], head.value.endPage)
  })

  return {
    refuse,
    overtaken,
    read: read(maxRereads),
    holds,
    readPages,
    writePages: (head, pages) =>
      changeAll(pages, (page) => {
        const { text, checksum } = seal(page)
        return Effect.as(set(pageKey(head, page.page), text), checksum)
      }),
    writeHead,
    // Without create-if-absent, rivals can differ in the last two heads, but never in the one before.
    collectGarbage: (head) =>
      Effect.zipRight(
        removePages(head, head.earlierFirstPages[2], head.earlierFirstPages[1]),
        changeAll(superseded(head.generation), (generation) => remove(headKey(generation)))
      ),
    removeAll
  }
}
