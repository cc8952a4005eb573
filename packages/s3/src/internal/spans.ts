import { sumOf } from "@millrace/shared"
import { KiB, MiB } from "./settings.js"

/** The bytes from `start` up to, and without, `end`. */
export interface Span {
  readonly start: number
  readonly end: number
}

export const lengthOf = ({ end, start }: Span): number => end - start

/** The headers of one more request and its reply cost as much as this. */
const freeGap = KiB
/** Beyond this, a second request beside the first is faster. */
const widestGap = MiB
/** The share of the wanted bytes that may be fetched on top of them. */
const wasteShare = 0.25

const join = (sorted: ReadonlyArray<Span>, bridges: (gap: number, index: number) => boolean): Array<Span> => {
  const joined: Array<Span> = []
  sorted.forEach((span, index) => {
    const last = joined.at(-1)
    if (last && bridges(span.start - last.end, index)) {
      joined[joined.length - 1] = { start: last.start, end: Math.max(last.end, span.end) }
    } else {
      joined.push(span)
    }
  })
  return joined
}

/** Sorted, disjoint spans that cover the wanted ones. Gaps are bridged, narrowest first, while that wastes little. */
export const mergeClose = (wanted: ReadonlyArray<Span>): ReadonlyArray<Span> => {
  const sorted = wanted.filter((span) => lengthOf(span) > 0).sort((a, b) => a.start - b.start)
  const spans = join(sorted, (gap) => gap <= 0)
  const gaps = spans.map((span, index) => ({
    index,
    width: span.start - (spans[index - 1]?.end ?? -Infinity)
  }))
  let allowance = wasteShare * sumOf(spans, lengthOf)
  const bridged = new Set<number>()
  for (const { index, width } of gaps.sort((a, b) => a.width - b.width)) {
    if (width > freeGap && width > Math.min(allowance, widestGap)) break
    allowance -= width
    bridged.add(index)
  }
  return join(spans, (_, index) => bridged.has(index))
}

/** Cuts a span into the fewest pieces of at most `longest` bytes, of about equal length. */
export const split = (span: Span, longest: number): ReadonlyArray<Span> => {
  const count = Math.ceil(lengthOf(span) / longest)
  const edge = (index: number): number =>
    Math.min(span.start + index * Math.ceil(lengthOf(span) / count), span.end)
  return Array.from({ length: count }, (_, index) => ({ start: edge(index), end: edge(index + 1) }))
}

/** Of sorted, disjoint spans, the index of the first that ends after `position`. */
export const firstAfter = (spans: ReadonlyArray<Span>, position: number): number => {
  let [low, high] = [0, spans.length]
  while (low < high) {
    const middle = (low + high) >>> 1
    if ((spans[middle]?.end ?? Infinity) > position) high = middle
    else low = middle + 1
  }
  return low
}

/** Of sorted, disjoint spans, those that share a byte with `span`. */
export const overlapping = <A extends Span>(spans: ReadonlyArray<A>, span: Span): Array<A> =>
  lengthOf(span) <= 0
    ? []
    : spans
        .slice(firstAfter(spans, span.start), firstAfter(spans, span.end) + 1)
        .filter(({ start }) => start < span.end)

/** The parts of `span` outside `covered`, which are sorted, disjoint and overlap it. */
export const uncovered = (span: Span, covered: ReadonlyArray<Span>): ReadonlyArray<Span> =>
  [span.start, ...covered.map(({ end }) => end)]
    .map((start, index) => ({ start, end: covered[index]?.start ?? span.end }))
    .filter((gap) => lengthOf(gap) > 0)
