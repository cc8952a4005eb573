import { yieldToEventLoop } from "@millrace/shared"
import * as Effect from "effect/Effect"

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
