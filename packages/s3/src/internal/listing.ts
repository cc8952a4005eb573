import type { ChannelError, SeekableChannelsProvider } from "@millrace/channels"
import * as Arr from "effect/Array"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import type { Address } from "./Address.js"
import { orIfMissing, refuse } from "./errors.js"
import { fileEntry, head } from "./objects.js"
import { type Depth, type Page, pager } from "./pages.js"
import type { Send } from "./requests.js"

type Entry = SeekableChannelsProvider.Entry
type NestedFile = SeekableChannelsProvider.NestedFile
type DirectoryEntry = SeekableChannelsProvider.DirectoryEntry

const keysPerPage = 1000

const directoryEntry = ({ name, uri }: Address): DirectoryEntry => ({ kind: "directory", uri, name })

/** The key that marks the directory itself is no entry. */
const entriesOf = (directory: Address, { objects, prefixes }: Page): Array<Entry> => [
  ...objects.flatMap(({ path, ...info }) => (path === "" ? [] : [fileEntry(directory.child(path), info)])),
  ...prefixes.map((name) => directoryEntry(directory.child(name)))
]

/** The pages of a directory that exists, each fetched when it is asked for. */
const pagesOf = (send: Send, directory: Address, depth: Depth): Stream.Stream<Page, ChannelError> =>
  Stream.suspend(() => {
    const missing = refuse("NotFound", "list", directory.uri, "no key starts with this prefix")
    if (!directory.canBeDirectory) return missing
    const nextPage = pager(send, "list", directory, keysPerPage, depth)
    return Stream.paginateEffect(directory.isBucket, (knownToExist) =>
      Effect.flatMap(nextPage, (page) => {
        const exists = knownToExist || page.hasKeys
        if (!exists && page.next === undefined) return missing
        return Effect.succeed([page, page.next === undefined ? Option.none() : Option.some(exists)] as const)
      })
    )
  })

export const list = (send: Send, directory: Address): Stream.Stream<Entry, ChannelError> =>
  Stream.mapConcat(pagesOf(send, directory, "direct"), (page) => entriesOf(directory, page))

interface Directory {
  readonly address: Address
  /** From below the listed directory down to this one. */
  readonly parents: ReadonlyArray<DirectoryEntry>
}

const nameOf = (path: string): string => path.slice(path.lastIndexOf("/") + 1)

/** S3 lists keys in the order of their bytes. */
const precedes = (a: string, b: string): boolean => Buffer.compare(Buffer.from(a), Buffer.from(b)) < 0

/** Gives the files of each page in turn. An empty object waits until it is known not to mark a directory. */
const makeFlattener = (root: Address): ((page: Page) => Array<NestedFile>) => {
  /** By path, with its last slash. */
  const directories = new Map<string, Directory>([["", { address: root, parents: [] }]])
  let undecided: Array<NestedFile> = []
  let lastPath = ""
  // Directory buckets list in no order.
  let isSorted = true

  const parentOf = (path: string): Directory => {
    const prefix = path.slice(0, path.lastIndexOf("/") + 1)
    const known = directories.get(prefix)
    if (known) return known
    const above = parentOf(prefix.slice(0, -1))
    const address = above.address.child(nameOf(prefix.slice(0, -1)))
    const directory = { address, parents: [...above.parents, directoryEntry(address)] }
    directories.set(prefix, directory)
    return directory
  }

  return ({ next, objects }) => {
    const files: Array<NestedFile> = []
    for (const { path, ...info } of objects) {
      isSorted &&= !precedes(path, lastPath)
      lastPath = path
      const { address, parents } = parentOf(path)
      const name = nameOf(path)
      if (name === "") continue
      const destination = info.size === 0 ? undecided : files
      destination.push({ entry: fileEntry(address.child(name), info), path, parents })
    }
    const [waiting, decided] = Arr.partition(
      undecided.filter(({ path }) => !directories.has(`${path}/`)),
      ({ path }) => next === undefined || (isSorted && precedes(`${path}/`, lastPath))
    )
    undecided = waiting
    return files.concat(decided)
  }
}

export const listFlat = (send: Send, directory: Address): Stream.Stream<NestedFile, ChannelError> =>
  Stream.suspend(() => Stream.mapConcat(pagesOf(send, directory, "all"), makeFlattener(directory)))

/** A page can be empty and still not be the last, as after many deletions in a versioned bucket. */
const isDirectory = (send: Send, address: Address): Effect.Effect<boolean, ChannelError> =>
  Effect.suspend(() => {
    if (!address.canBeDirectory) return Effect.succeed(false)
    const decides = (page: Page): boolean => address.isBucket || page.hasKeys || page.next === undefined
    return pager(send, "stat", address, 1, "direct").pipe(
      Effect.repeat({ until: decides }),
      Effect.map((page) => address.isBucket || page.hasKeys)
    )
  })

/**
 * Looks for a directory first: a policy that grants `prefix/*` denies a HEAD of `prefix`, and some tools leave
 * an empty object there. A file is still found by those who may read it and not list.
 */
export const stat = (send: Send, address: Address): Effect.Effect<Option.Option<Entry>, ChannelError> =>
  Effect.gen(function* () {
    const listed = yield* Effect.either(isDirectory(send, address))
    if (Either.isRight(listed) && listed.right) return Option.some(directoryEntry(address))
    if (Either.isLeft(listed) && listed.left.reason !== "PermissionDenied") return yield* listed.left
    const file = address.canBeFile
      ? yield* Effect.either(orIfMissing(head(send, "stat", address), undefined))
      : Either.right(undefined)
    if (Either.isRight(file) && file.right) return Option.some(file.right)
    // The listing's error comes first, as the reply to a HEAD has no body to explain itself in.
    yield* Either.all([listed, file])
    return Option.none()
  })
