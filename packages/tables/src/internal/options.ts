import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Inspectable from "effect/Inspectable"
import * as Option from "effect/Option"
import * as Schedule from "effect/Schedule"
import type { Options } from "../SubscriptionAggregator.js"
import { TableDataException } from "../TableDataException.js"
import type { UpdateMode } from "../TableLocationProvider.js"

export const invalidArgument = (operation: string, description: string): TableDataException =>
  new TableDataException({ reason: "InvalidArgument", operation, description })

export const isCount = (value: unknown): value is number =>
  typeof value === "number" && Number.isSafeInteger(value) && value >= 0

const refuse = (name: string, expected: string, value: unknown): TableDataException =>
  invalidArgument("options", `${name} must be ${expected}, not ${Inspectable.toStringUnknown(value, 0)}`)

export const checkCount = (
  name: string,
  value: number | undefined,
  least: number
): Effect.Effect<void, TableDataException> =>
  value === undefined || (isCount(value) && value >= least)
    ? Effect.void
    : refuse(name, `a whole number of at least ${least}`, value)

export const checkDuration = (
  name: string,
  value: Duration.DurationInput | undefined,
  least: "zero" | "positive"
): Effect.Effect<void, TableDataException> => {
  if (value === undefined) return Effect.void
  const duration = Duration.decodeUnknown(value)
  if (Option.isNone(duration)) return refuse(name, `a duration such as "5 seconds"`, value)
  return least === "positive" && Duration.isZero(duration.value)
    ? refuse(name, "longer than zero", value)
    : Effect.void
}

export const checkChoice = <A extends string | boolean>(
  name: string,
  value: A | undefined,
  choices: ReadonlyArray<A>
): Effect.Effect<void, TableDataException> =>
  value === undefined || choices.includes(value)
    ? Effect.void
    : refuse(name, `one of ${choices.join(", ")}`, value)

/** From least to most permissive. */
export const updateModes: ReadonlyArray<UpdateMode> = ["static", "appendOnly", "addOnly", "addRemove"]

export const checkSubscriptionOptions = (options: Options): Effect.Effect<void, TableDataException> =>
  Effect.all(
    [
      checkCount("capacity", options.capacity, 1),
      checkChoice("whenLagging", options.whenLagging, ["fail", "snapshot"]),
      checkDuration("activationTimeout", options.activationTimeout, "positive"),
      options.retry === undefined || Schedule.isSchedule(options.retry)
        ? Effect.void
        : refuse("retry", "a Schedule", options.retry),
      checkDuration("linger", options.linger, "zero")
    ],
    { discard: true }
  )
