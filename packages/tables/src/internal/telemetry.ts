/** How metrics are tagged, and spans made. */
import * as Effect from "effect/Effect"
import * as Metric from "effect/Metric"
import * as MetricLabel from "effect/MetricLabel"
import * as Option from "effect/Option"
import { ParentSpan } from "effect/Tracer"

export interface Tags {
  readonly table: string
  readonly consumer?: string | undefined
}

/** Effect never forgets a metric, and a service may open a table for each of millions of files. */
const mostTables = 1000
export const taggedTables: Set<string> = new Set()

const labelsOf = ({ table, consumer }: Tags): Array<MetricLabel.MetricLabel> => {
  if (taggedTables.size < mostTables) taggedTables.add(table)
  const labels = [MetricLabel.make("table", taggedTables.has(table) ? table : "other")]
  return consumer === undefined ? labels : [...labels, MetricLabel.make("consumer", consumer)]
}

export const tagged = <Type, In, Out>(
  metric: Metric.Metric<Type, In, Out>,
  tags: Tags
): Metric.Metric<Type, In, Out> => Metric.taggedWithLabels(metric, labelsOf(tags))

/**
 * Captures no stack trace, which would cost more than the span and point into this library. If the parent span has
 * ended, it starts a new trace. Otherwise all of a table's background work would join the trace of its opening.
 */
export const withSpan =
  (name: string, attributes: Record<string, unknown> = {}) =>
  <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
    Effect.flatMap(Effect.serviceOption(ParentSpan), (parent) => {
      const root = Option.exists(parent, (span) => span._tag === "Span" && span.status._tag === "Ended")
      return Effect.withSpan(effect, name, { attributes, root, captureStackTrace: false })
    })
