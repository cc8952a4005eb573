import type { FileLayout } from "../formats/Format.js"

/** A file's metadata, with what it takes to tell whether it still holds. */
export interface Inspected {
  readonly version: string
  readonly size: number
  readonly layout: FileLayout
  /** For a growing file: some bytes from just before `size`, which an append leaves alone. */
  readonly witness?: Uint8Array | undefined
}

export interface LayoutCache {
  readonly get: (uri: string, version: string) => Inspected | undefined
  readonly set: (uri: string, inspected: Inspected) => void
  readonly delete: (uri: string) => void
}

/** Least recently used out first, by weight; Effect's Cache counts entries, and footers differ a millionfold. */
export const makeLayoutCache = (maxBytes: number): LayoutCache => {
  const entries = new Map<string, Inspected>()
  let bytes = 0

  const remove = (uri: string): void => {
    bytes -= entries.get(uri)?.layout.weight ?? 0
    entries.delete(uri)
  }

  const set = (uri: string, inspected: Inspected): void => {
    remove(uri)
    entries.set(uri, inspected)
    bytes += inspected.layout.weight
    if (bytes <= maxBytes) return
    // Down to three quarters, since each new walk of a Map starts by passing over its deleted entries.
    for (const oldest of entries.keys()) {
      if (bytes <= maxBytes * 0.75 || oldest === uri) break
      remove(oldest)
    }
  }

  return {
    get: (uri, version) => {
      const inspected = entries.get(uri)
      if (inspected?.version !== version) return undefined
      set(uri, inspected)
      return inspected
    },
    set,
    delete: remove
  }
}
