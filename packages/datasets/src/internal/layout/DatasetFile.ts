import type { SeekableChannelsProvider } from "@millrace/channels"
import * as Equal from "effect/Equal"
import * as Hash from "effect/Hash"
import type { File } from "../../Dataset.js"
import { isGrowingFile } from "./names.js"

/** Where a directory lies in a dataset. Its files share this object. */
export interface Place {
  readonly uri: string
  /** Empty for the root; otherwise it ends with a slash. */
  readonly path: string
  /** The partition text of each directory from the root down, by column name. */
  readonly texts: ReadonlyMap<string, string | null>
}

/** A file as one listing saw it. */
export class DatasetFile implements File, Equal.Equal {
  readonly uri: string
  readonly path: string
  readonly grows: boolean
  readonly #hash: number

  constructor(
    readonly entry: SeekableChannelsProvider.FileEntry,
    readonly place: Place
  ) {
    this.uri = entry.uri
    // Joined, because V8 would keep a sum as its two parts, and flatten it again for each hash and comparison.
    this.path = [place.path, entry.name].join("")
    this.grows = isGrowingFile(entry.name)
    this.#hash = Hash.string(this.path)
  }

  /** Changes when the content is replaced, but not when rows are appended. */
  get version(): string {
    return this.grows ? this.entry.identity : this.entry.version
  }

  [Equal.symbol](that: Equal.Equal): boolean {
    return that instanceof DatasetFile && that.uri === this.uri
  }

  [Hash.symbol](): number {
    return this.#hash
  }

  toString(): string {
    return this.uri
  }
}
