/** The problems that a consumer can go on past, and what it says of them. */
import type * as Arr from "effect/Array"
import * as Effect from "effect/Effect"
import type { OnProblem } from "../../Consumer.js"
import type { TableDataException } from "../../TableDataException.js"
import { errorsOf } from "../errors.js"

export type Problem = "onBadRow" | "onReplaced" | "onLost"

export type Policies<E, R> = Readonly<Record<Problem, OnProblem<E, R>>>

export const remedies = {
  replaced:
    'set `onReplaced` to a function to read it from its start, or to "skip" to go on from the old position, past any new rows before it (a text file is read from its start with either). A dataset whose files are only touched or restored needs `identity: "path"`',
  lost: "put it back, or set `onLost` to go on without it"
}

const warnings: Record<Problem, string> = {
  onBadRow: "Skipping rows that do not decode",
  onReplaced: "Skipping a location that was replaced",
  onLost: "Going on past a location that was removed before it was read"
}

export const problemOf = ({ reason }: TableDataException): Problem => {
  if (reason === "InvalidRow") return "onBadRow"
  return reason === "LocationReplaced" ? "onReplaced" : "onLost"
}

/** Gives errors of one kind to the user's function, or warns of them once. */
export const applyPolicy = <E, R>(
  consumer: string,
  policies: Policies<E, R>,
  errors: Arr.NonEmptyReadonlyArray<TableDataException>
): Effect.Effect<void, E, R> => {
  const problem = problemOf(errors[0])
  const policy = policies[problem]
  if (typeof policy === "function") return Effect.forEach(errors, (error) => policy(error), { discard: true })
  const annotations = { consumer, count: errors.length, error: errors[0].message }
  return Effect.annotateLogs(Effect.logWarning(warnings[problem]), annotations)
}

export const withRemedy = ({
  reason,
  operation,
  description,
  table,
  location,
  row,
  column,
  cause
}: TableDataException): TableDataException =>
  errorsOf(operation, { table, location, row, column, cause })(
    reason,
    `${description}; change \`schema\`, or set \`onBadRow\` to go on past such rows`
  )
