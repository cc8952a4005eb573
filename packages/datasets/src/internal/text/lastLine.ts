/** A last line without its end may be a whole record, or half of one that is still being written. */
import { type Run, staleError, type TextContent } from "@millrace/formats"
import { errorsOf, type TableEffect } from "@millrace/tables/internal"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import type { OpenDataset } from "../dataset.js"
import type { DatasetFile } from "../discovery/DatasetFile.js"
import type { Settings } from "../settings.js"
import type { LogFiles } from "./logFiles.js"
import type { Unread } from "./plan.js"
import { type FileEntry, isInPlace } from "./TextLog.js"

/** Whether the content ends for good after `size` bytes, so that its last record needs no line end. */
export const isFinal = (
  { refreshing, text }: Settings,
  content: TextContent,
  { file, size, isAppendedTo }: Pick<Unread, "file" | "size" | "isAppendedTo">
): boolean =>
  content.isGzip ||
  !isInPlace(file) ||
  (size === file.size && (text.wholeFiles === true || (!refreshing && !isAppendedTo)))

/** How long a CSV file must have stayed as it is. Half of a JSON object shows, and half of a last cell does not. */
const quietMillis = 500

/** Fails with `FileChanged` unless the file of a run that ends without a line end stays as it was listed. */
export const requireUnchanged = (
  logFiles: LogFiles,
  { text }: Settings,
  file: FileEntry,
  run: Run
): TableEffect =>
  Effect.gen(function* () {
    let now = yield* logFiles.stat(file)
    if (now?.size === file.size && run.file.setup.format.name === "csv" && !text.wholeFiles) {
      const age = Math.abs((yield* Clock.currentTimeMillis) - (now.lastModified ?? Infinity))
      if (age < quietMillis) now = yield* Effect.delay(logFiles.stat(file), quietMillis - age)
    }
    if (now?.size !== file.size) return yield* staleError(file, "FileChanged")
  })

const leftOut =
  "The last line has no line end, and its file is being written, so it is left for a later run. Set `text.wholeFiles` to have it at once"

const waitedFor =
  "the last record has no line end, and is given once it has; set `text.wholeFiles` if files arrive whole"

/** Tells of a last line that was not given. */
export const reportUnfinished = (
  { settings, badFiles }: Pick<OpenDataset, "settings" | "badFiles">,
  file: DatasetFile
): TableEffect =>
  settings.refreshing
    ? badFiles.tolerate(file, errorsOf("read", { location: file.uri })("IncompleteFile", waitedFor))
    : Effect.annotateLogs(Effect.logWarning(leftOut), { file: file.uri })
