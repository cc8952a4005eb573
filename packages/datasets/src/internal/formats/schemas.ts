/** A file's columns by name, and a cache of parsed schemas. */
import type { Field } from "apache-arrow"
import { unsupported } from "./FormatError.js"

/** Columns are asked for by name, so two of one name cannot be told apart. */
export const indexByName = <A extends { readonly field: Field }>(
  columns: ReadonlyArray<A>
): ReadonlyMap<string, A> => {
  const byName = new Map<string, A>()
  for (const column of columns) {
    const { name } = column.field
    if (byName.has(name)) throw unsupported("two columns have the same name", name)
    byName.set(name, column)
  }
  return byName
}

export const pick = <A>(byName: ReadonlyMap<string, A>, names: ReadonlyArray<string>): ReadonlyArray<A> =>
  names.map((name) => {
    const column = byName.get(name)
    if (column === undefined) throw new RangeError(`The file has no column ${JSON.stringify(name)}`)
    return column
  })

const maxCachedSchemas = 256
const maxCachedKeyBytes = 8 * 2 ** 20

/**
 * Remembers what was derived from a schema's bytes. The files of a dataset mostly have one schema, so they
 * share one object, which also lets the layers above compare schemas by identity.
 */
export const makeSchemaCache = <A>(): ((key: string, derive: () => A) => A) => {
  const entries = new Map<string, A>()
  let keyBytes = 0
  return (key, derive) => {
    const known = entries.get(key)
    if (known !== undefined) return known
    const derived = derive()
    for (const oldest of entries.keys()) {
      if (entries.size < maxCachedSchemas && keyBytes + key.length <= maxCachedKeyBytes) break
      entries.delete(oldest)
      keyBytes -= oldest.length
    }
    entries.set(key, derived)
    keyBytes += key.length
    return derived
  }
}
