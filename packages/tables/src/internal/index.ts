/** What the other packages share with this one, and users do not get. */
export { errorsOf, type TableEffect } from "./errors.js"
export { check, invalidArgument } from "./options.js"
export { deepestProblem, makeRowDecoder, type Problem } from "./rows/rowDecoder.js"
export {
  columnlessSegments,
  type Filtered,
  type LocationRequest,
  outputSchema,
  rowFilter
} from "./scan/request.js"
export { type Collation, collatedText, numberKey } from "./filter/Collation.js"
export type { Comparison } from "./filter/comparisons.js"
export { compileCondition, type Condition, evaluating, type Statistics } from "./filter/Condition.js"
export type { Operand } from "./filter/operands.js"
export type { RowFilter } from "./filter/rowFilter.js"
export { doneId } from "./scan/logScan.js"
export { forShares } from "./scan/table.js"
export { defaultReadAheadBytes } from "./scan/content.js"
export { isStale } from "./locations/location.js"
export { retryingReads, type Subscribing } from "./backend/binding.js"
export {
  type ExtendedBackend,
  type ExtendedOpenOptions,
  type FileTraits,
  fileTraits,
  listAgain,
  movedIds,
  onGrowth,
  onRead,
  tableId
} from "./locations/extensions.js"
export { withPacedCommits } from "./consumer/commits.js"
export { type Consumer, makeConsumer, type Run } from "./consumer/consumer.js"
export { type Bookmark, CursorState, foreignOrigin, type Origin } from "./cursor/cursor.js"
export { Entry, fromEntry, toEntry } from "./cursor/format.js"
export { stableHash } from "./cursor/stableHash.js"
export * as Positions from "./cursor/positions.js"
export { tagged, withSpan } from "./telemetry.js"
export { consumerOptions } from "./optionNames.js"
