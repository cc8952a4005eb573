interface Link<K, V> {
  readonly key: K
  readonly value: V
  readonly bytes: number
  older: Link<K, V> | undefined
  newer: Link<K, V> | undefined
}

/**
 * A cache that is bounded in bytes, and drops the least recently used entry first. Effect's Cache counts entries, whose
 * sizes here differ a millionfold. The order is a linked list, since finding the oldest key of a Map passes over every
 * deleted one.
 */
export class LruCache<K, V> {
  readonly #links = new Map<K, Link<K, V>>()
  #oldest: Link<K, V> | undefined
  #newest: Link<K, V> | undefined
  bytes = 0

  constructor(private readonly maxBytes: number) {}

  get oldest(): V | undefined {
    return this.#oldest?.value
  }

  get(key: K): V | undefined {
    const link = this.#links.get(key)
    if (link && link !== this.#newest) this.set(key, link.value, link.bytes)
    return link?.value
  }

  /** The new entry stays, even if it is larger than the whole cache. */
  set(key: K, value: V, bytes: number): void {
    this.take(key)
    while (this.#oldest && this.bytes + bytes > this.maxBytes) this.take(this.#oldest.key)
    const link: Link<K, V> = { key, value, bytes, older: this.#newest, newer: undefined }
    if (this.#newest) this.#newest.newer = link
    this.#newest = link
    this.#oldest ??= link
    this.#links.set(key, link)
    this.bytes += bytes
  }

  /** Removes an entry, and gives its value. */
  take(key: K): V | undefined {
    const link = this.#links.get(key)
    if (!link) return undefined
    if (link.older) link.older.newer = link.newer
    else this.#oldest = link.newer
    if (link.newer) link.newer.older = link.older
    else this.#newest = link.older
    this.#links.delete(key)
    this.bytes -= link.bytes
    return link.value
  }
}
