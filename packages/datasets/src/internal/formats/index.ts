import type { TableDataException } from "@millrace/tables"
import type * as Effect from "effect/Effect"
import type { Limits } from "../limits.js"
import type { FileLayout, Source } from "./Format.js"
import { parquet } from "./parquet/parquet.js"

export const inspect = (source: Source, limits: Limits): Effect.Effect<FileLayout, TableDataException> =>
  parquet.inspect(source, limits)
