/** The options that each entry point knows. Another engine's, such as `mode` or `startingVersion`, must not be ignored. */
import { fileOptions, writerOptions } from "@millrace/datasets/internal"
import { defaultLimits, type Limits } from "@millrace/formats"
import type { OptionNames } from "@millrace/shared"
import { check, consumerOptions, type TableEffect } from "@millrace/tables/internal"
import * as Effect from "effect/Effect"
import * as Predicate from "effect/Predicate"
import * as Struct from "effect/Struct"
import type { ChangesOptions, Options } from "../DeltaTable.js"
import type { PipeOptions, RowOptions } from "../DeltaWriter.js"

const reading: OptionNames<Omit<Options, "skipChangeCommits">> = {
  refreshing: true,
  version: true,
  timestamp: true,
  pollInterval: true,
  where: true,
  readAheadBytes: true,
  retry: true,
  limits: true
}

const known = {
  rows: { ...reading, skipChangeCommits: true } satisfies OptionNames<Options>,
  changes: { ...reading, startVersion: true } satisfies OptionNames<ChangesOptions>,
  writer: { ...writerOptions, checkpointInterval: true, types: true } satisfies OptionNames<RowOptions>,
  pipe: {
    ...consumerOptions,
    ...fileOptions,
    checkpointInterval: true,
    types: true,
    transform: true,
    outputSchema: true
  } satisfies OptionNames<PipeOptions<unknown, unknown>>
}

const owners: Record<keyof typeof known, string> = {
  rows: "DeltaTable.open",
  changes: "DeltaTable.openChanges",
  writer: "A Delta writer",
  pipe: "DeltaWriter.pipe"
}

export const checkOptionNames = (options: object, kind: keyof typeof known): TableEffect =>
  Effect.zipRight(
    check.expect("the options", options, Predicate.isRecord(options), "an object"),
    check.names(owners[kind], options, known[kind])
  )

const limitNames = {
  maxFooterBytes: true,
  maxRowGroupBytes: true,
  maxSchemaDepth: true
} satisfies OptionNames<NonNullable<Options["limits"]>>

export const toLimits = (given: Options["limits"]): TableEffect<Limits> =>
  Effect.gen(function* () {
    yield* check.names("limits", given, limitNames)
    const limits = { ...defaultLimits }
    for (const name of Struct.keys(limitNames)) {
      const limit = given?.[name] ?? limits[name]
      limits[name] = yield* check.expect(
        `limits.${name}`,
        limit,
        typeof limit === "number" && limit >= 0,
        "zero or more"
      )
    }
    return limits
  })
