import * as Cause from "effect/Cause"
import type * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Option from "effect/Option"
import type { Fault, InjectOptions, Selector } from "../../Faults.js"
import { codesByReason, expand, type Operation, type Reason, transfers } from "./operations.js"

/** What becomes of one call. */
export interface Verdict {
  /** Runs first. */
  readonly wait?: Effect.Effect<void>
  readonly failure?: Reason
  /** The most bytes or rows to move. */
  readonly limit?: number
}

/** One injected fault, and the count of the calls that it has seen. */
export interface Rule {
  /** Counts the call, and gives the verdict if the fault hits it. */
  readonly judge: (operation: Operation, target: string) => Verdict | undefined
  readonly hits: () => number
  readonly reached: Effect.Latch
  readonly lifted: Effect.Latch
}

const isCount = (value: number): boolean => value >= 0 && (Number.isInteger(value) || value === Infinity)

const problemWithFault = (fault: Fault, operations: ReadonlyArray<string>): string | undefined => {
  switch (fault?._tag) {
    case "Fail":
      return Object.hasOwn(codesByReason, fault.reason) ? undefined : `${fault.reason} is no known reason`
    case "Short":
      if (!isCount(fault.limit)) return `the limit must be a whole number, not ${fault.limit}`
      return operations.length > 0 ? undefined : `only these calls can be short: ${transfers.join(", ")}`
    case "Delay":
      return Option.isSome(Duration.decodeUnknown(fault.duration)) ? undefined : "a delay takes a duration"
    case "Hang":
      return undefined
    default:
      return "the fault must come from fail, short, delay or hang"
  }
}

const verdictOf = (fault: Fault, clock: Clock.Clock, lifted: Effect.Latch): Verdict => {
  switch (fault._tag) {
    case "Fail":
      return { failure: fault.reason }
    case "Short":
      return { limit: fault.limit }
    case "Hang":
      return { wait: lifted.await }
    case "Delay": {
      // Interruptible, so that the race can end inside a call that is not.
      const sleep = Effect.interruptible(clock.sleep(Duration.decode(fault.duration)))
      return { wait: Effect.raceFirst(sleep, Effect.interruptible(lifted.await)) }
    }
  }
}

export const makeRule = (
  on: Selector | ReadonlyArray<Selector>,
  fault: Fault,
  { after = 0, times = Infinity, target: wanted = "" }: InjectOptions,
  clock: Clock.Clock
): Either.Either<Rule, Cause.IllegalArgumentException> => {
  const refuse = (problem: string) => Either.left(new Cause.IllegalArgumentException(problem))
  const names = [on].flat()
  const unknown = names.findIndex((name) => expand(name).length === 0)
  if (unknown >= 0) return refuse(`${JSON.stringify(names[unknown])} is no operation that a fault can hit`)
  if (names.length === 0) return refuse("name at least one operation")
  if (!isCount(after) || !isCount(times)) return refuse("after and times must be whole numbers")
  if (typeof wanted !== "string" && !(wanted instanceof RegExp))
    return refuse("target must be text or a RegExp")
  const operations = names.flatMap(expand).filter((it) => fault?._tag !== "Short" || transfers.includes(it))
  const problem = problemWithFault(fault, operations)
  if (problem !== undefined) return refuse(problem)

  const reached = Effect.unsafeMakeLatch()
  const lifted = Effect.unsafeMakeLatch()
  const verdict = verdictOf(fault, clock, lifted)
  // `search`, because `test` keeps state in a global RegExp.
  const matches = (target: string): boolean =>
    typeof wanted === "string" ? target.includes(wanted) : target.search(wanted) >= 0
  let seen = 0
  let hits = 0
  const judge: Rule["judge"] = (operation, target) => {
    if (!operations.includes(operation) || !matches(target) || ++seen <= after || hits >= times) return
    hits++
    reached.unsafeOpen()
    return verdict
  }
  return Either.right({ judge, hits: () => hits, reached, lifted })
}
