import { TableDataException, type TableDataServiceBackend as Backend } from "@millrace/tables"
import * as Effect from "effect/Effect"
import * as Inspectable from "effect/Inspectable"
import { type Injector, makeInterceptor } from "./injector.js"
import type { Reason } from "./operations.js"

const toError = (reason: Reason, operation: string): TableDataException =>
  new TableDataException({
    reason: reason === "NoSpace" || reason === "TooManyOpenFiles" ? "Io" : reason,
    operation,
    description: "an injected fault"
  })

const textOf = (key: unknown): string => Inspectable.toStringUnknown(key, 0)

/** It has the operations that `real` has, and no others. */
export const faultyBackend = <T, L>(
  real: Backend.TableDataServiceBackend<T, L>,
  injector: Injector
): Backend.TableDataServiceBackend<T, L> => {
  const { effect, stream } = makeInterceptor(injector, "backend", toError)
  const values = real.columnValues?.bind(real)
  const columns = real.readColumns?.bind(real)
  const locations = real.subscribeToTableLocations?.bind(real)
  const sizes = real.subscribeToTableLocationSize?.bind(real)

  const refresh = real.refreshSubscriptions?.bind(real)
  const after = real.readAfter?.bind(real)
  const end = real.tableLocationEnd?.bind(real)
  const ends = real.subscribeToTableLocationEnd?.bind(real)
  const awaitMarks = real.awaitMarks?.bind(real)
  const changes = real.changesAfter?.bind(real)
  const tableEnd = real.tableEnd?.bind(real)

  const backend: Backend.Operations<T, L> = {
    // For the members that Millrace's own backends keep under symbols. Each operation is replaced below.
    ...real,
    tableSchema: (table) => effect("tableSchema", textOf(table), () => real.tableSchema(table)),
    tableLocations: (table) => stream("tableLocations", textOf(table), () => real.tableLocations(table)),
    tableLocationSize: (table, key) =>
      effect("tableLocationSize", textOf(key), () => real.tableLocationSize(table, key)),
    ...(values && {
      columnValues: (table, key, request) =>
        effect("columnValues", textOf(key), (limit) =>
          Effect.map(values(table, key, request), (all) => (all.length > limit ? all.slice(0, limit) : all))
        )
    }),
    ...(columns && {
      readColumns: (table, key, request) =>
        Effect.map(
          effect("readColumns", textOf(key), () => columns(table, key, request)),
          (segments) =>
            segments.map(({ offset, rows, bytes, fetch }) => ({
              offset,
              rows,
              bytes,
              fetch: effect("fetch", textOf(key), () => fetch)
            }))
        )
    }),
    ...(locations && {
      subscribeToTableLocations: (table) =>
        stream("subscribeToTableLocations", textOf(table), () => locations(table))
    }),
    ...(sizes && {
      subscribeToTableLocationSize: (table, key) =>
        stream("subscribeToTableLocationSize", textOf(key), () => sizes(table, key))
    }),
    // The operations for marks meet the faults of their counterparts.
    ...(refresh && {
      refreshSubscriptions: (table) => effect("tableLocations", textOf(table), () => refresh(table))
    }),
    ...(after && {
      readAfter: (table, key, request) =>
        Effect.map(
          effect("readColumns", textOf(key), () => after(table, key, request)),
          (segments) =>
            segments.map(({ mark, earlierRows, isLast, bytes, fetch }) => ({
              mark,
              earlierRows,
              isLast,
              bytes,
              fetch: effect("fetch", textOf(key), () => fetch)
            }))
        )
    }),
    ...(end && {
      tableLocationEnd: (table, key) => effect("tableLocationSize", textOf(key), () => end(table, key))
    }),
    ...(ends && {
      subscribeToTableLocationEnd: (table, key) =>
        stream("subscribeToTableLocationSize", textOf(key), () => ends(table, key))
    }),
    ...(awaitMarks && {
      awaitMarks: (table, marks) => effect("tableLocations", textOf(table), () => awaitMarks(table, marks))
    }),
    ...(changes && {
      changesAfter: (table, request) => stream("tableLocations", textOf(table), () => changes(table, request))
    }),
    ...(tableEnd && { tableEnd: (table) => effect("tableLocations", textOf(table), () => tableEnd(table)) })
  }
  // It has whichever of the two ways to read `real` has.
  return backend as Backend.TableDataServiceBackend<T, L>
}
