import type * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Predicate from "effect/Predicate"
import type { CommonOptions } from "../../Consumer.js"
import type { TableEffect } from "../errors.js"
import { check } from "../options.js"
import type { Policies, Problem } from "./problems.js"

/** The options of a consumer that have defaults, checked. */
export interface Settings<EP, RP> {
  readonly start: "start" | "now"
  readonly batchSize: number
  readonly batchWindow: Duration.Duration
  readonly shutdownTimeout: Duration.Duration
  readonly policies: Policies<EP, RP>
}

export const toSettings = <A, E, R, RS, EP, RP>(
  options: CommonOptions<A, E, R, RS, EP, RP>
): TableEffect<Settings<EP, RP>> =>
  Effect.gen(function* () {
    yield* check.expect("the options", options, Predicate.isRecord(options), "an object")
    const { name, handle } = options
    yield* check.expect("name", name, typeof name === "string" && /^[^\0\p{Surrogate}]+$/u.test(name), "text")
    yield* check.expect("handle", handle, typeof handle === "function", "a function")
    const policyOf = (problem: Problem): TableEffect<Policies<EP, RP>[Problem]> => {
      const policy = options[problem] ?? "fail"
      const isValid = policy === "fail" || policy === "skip" || typeof policy === "function"
      return check.expect(problem, policy, isValid, `"fail", "skip" or a function`)
    }
    return {
      start: yield* check.choice("from", options.from ?? "start", ["start", "now"]),
      batchSize: yield* check.count("batchSize", options.batchSize ?? 1000),
      batchWindow: yield* check.duration("batchWindow", options.batchWindow ?? 0, "zero"),
      shutdownTimeout: yield* check.duration("shutdownTimeout", options.shutdownTimeout ?? 0, "zero"),
      policies: {
        onBadRow: yield* policyOf("onBadRow"),
        onReplaced: yield* policyOf("onReplaced"),
        onLost: yield* policyOf("onLost")
      }
    }
  })
