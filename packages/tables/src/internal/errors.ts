import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { Subscription } from "../SubscriptionAggregator.js"
import { TableDataException } from "../TableDataException.js"

/** An effect that fails as a table does. */
export type TableEffect<A = void, R = never> = Effect.Effect<A, TableDataException, R>

/** Where an error happened. */
export type ErrorContext = Partial<
  Pick<TableDataException, "operation" | "table" | "location" | "column" | "row" | "cause">
>

export type Refuse = (
  reason: TableDataException["reason"],
  description: string,
  context?: ErrorContext
) => TableDataException

/** Makes the errors of one operation. */
export const errorsOf =
  (operation: string, common?: ErrorContext): Refuse =>
  (reason, description, context) =>
    new TableDataException({ operation, ...common, ...context, reason, description })

/** A subscription names these operations in its own errors. The name of what was subscribed to replaces them. */
const unspecific = new Set(["activate", "subscribe"])

/** Fills in those parts of an error's context that it lacks. */
export const locate = (error: TableDataException, place: ErrorContext): TableDataException =>
  new TableDataException({
    reason: error.reason,
    operation: unspecific.has(error.operation) ? (place.operation ?? error.operation) : error.operation,
    description: error.description,
    table: error.table ?? place.table,
    location: error.location ?? place.location,
    column: error.column ?? place.column,
    row: error.row,
    cause: error.cause
  })

/** Locates the errors of subscribing, and those that come later. */
export const locateSubscription = <S, U, R>(
  subscribe: TableEffect<Subscription<S, U>, R>,
  place: () => ErrorContext
): TableEffect<Subscription<S, U>, R> => {
  const explain = (error: TableDataException): TableDataException => locate(error, place())
  return Effect.mapBoth(subscribe, {
    onFailure: explain,
    onSuccess: ({ snapshot, updates }) => ({ snapshot, updates: Stream.mapError(updates, explain) })
  })
}
