import { yieldToEventLoop } from "@millrace/shared"
import * as Effect from "effect/Effect"

/** About how much is decoded in one turn of the event loop. A column is never split. */
const bytesPerTurn = 2 * 2 ** 20

/** Decodes small columns together and large ones apart, letting the event loop run in between. */
export const inTurns = <A extends { readonly bytes: number }, B, E>(
  columns: ReadonlyArray<A>,
  decode: (columns: ReadonlyArray<A>) => Effect.Effect<Array<B>, E>
): Effect.Effect<Array<B>, E> => {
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
  if (turns.length === 1 && bytes <= bytesPerTurn) return decode(columns)
  return Effect.map(
    Effect.forEach(turns, (turn) => Effect.zipRight(yieldToEventLoop, decode(turn))),
    (decoded) => decoded.flat()
  )
}
