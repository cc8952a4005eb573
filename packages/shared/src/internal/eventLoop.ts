import * as Effect from "effect/Effect"
import { sumOf } from "./arrays.js"

/** Effect's own yields are mostly microtasks, which would keep timers and sockets waiting through a whole scan. */
export const yieldToEventLoop: Effect.Effect<void> = Effect.async((resume) => {
  const immediate = setImmediate(() => resume(Effect.void))
  return Effect.sync(() => clearImmediate(immediate))
})

/** Counts work, such as rows, and lets the event loop turn after each `perTurn` of it. */
export const makePacer = (perTurn: number): ((work: number) => Effect.Effect<void>) => {
  let sinceTurn = 0
  return (work) => {
    sinceTurn += work
    if (sinceTurn < perTurn) return Effect.void
    sinceTurn = 0
    return yieldToEventLoop
  }
}

/** About how much is decoded in one turn of the event loop. A column is never split. */
const bytesPerTurn = 2 * 2 ** 20

/** Puts small columns together and large ones apart, in their order. */
export const turnsOf = <A extends { readonly bytes: number }>(columns: ReadonlyArray<A>): Array<Array<A>> => {
  const turns: Array<Array<A>> = []
  let bytes = Infinity
  for (const column of columns) {
    if (bytes + column.bytes > bytesPerTurn) {
      turns.push([])
      bytes = 0
    }
    turns.at(-1)?.push(column)
    bytes += column.bytes
  }
  return turns
}

/** Decodes the columns a turn's worth at a time, letting the event loop run in between. */
export const yieldBetween = <A extends { readonly bytes: number }, B, E>(
  columns: ReadonlyArray<A>,
  decode: (columns: ReadonlyArray<A>) => Effect.Effect<Array<B>, E>
): Effect.Effect<Array<B>, E> => {
  if (sumOf(columns, ({ bytes }) => bytes) <= bytesPerTurn) return decode(columns)
  return Effect.map(
    Effect.forEach(turnsOf(columns), (turn) => Effect.zipRight(yieldToEventLoop, decode(turn))),
    (decoded) => decoded.flat()
  )
}
