/** The names of the files in a log, and what a listing of them shows. */
import type { TableEffect } from "@millrace/tables/internal"
import * as Effect from "effect/Effect"
import type { FileEntry, TableRoot } from "./TableRoot.js"

export const logDirectory = "_delta_log"

const digitsOf = (version: number): string => String(version).padStart(20, "0")
export const commitName = (version: number): string => `${digitsOf(version)}.json`
export const checkpointName = (version: number): string => `${digitsOf(version)}.checkpoint.parquet`

export interface Checkpoint {
  readonly version: number
  readonly parts: ReadonlyArray<FileEntry>
}

export interface Listing {
  readonly commits: ReadonlyMap<number, FileEntry>
  /** Those that have all their parts, oldest first. */
  readonly checkpoints: ReadonlyArray<Checkpoint>
  /** By the first version that they stand for. */
  readonly compactions: ReadonlyMap<
    number,
    ReadonlyArray<{ readonly last: number; readonly entry: FileEntry }>
  >
  /** -1 if there is no table. */
  readonly latest: number
}

const logFile =
  /^(\d{20})\.(?:(json)|(\d{20})\.compacted\.json|checkpoint\.(?:parquet|\d{10}\.(\d{10})\.parquet|[\da-f-]{36}\.(?:json|parquet)))$/i

export const listLog = (root: TableRoot): TableEffect<Listing> =>
  Effect.gen(function* () {
    const commits = new Map<number, FileEntry>()
    const compactions = new Map<number, Array<{ last: number; entry: FileEntry }>>()
    const checkpoints: Array<Checkpoint> = []
    const partial = new Map<string, Array<FileEntry>>()
    let latest = -1

    const addPart = (version: number, entry: FileEntry, count: number): void => {
      const key = `${version} ${count}`
      const parts = count === 1 ? [entry] : [...(partial.get(key) ?? []), entry]
      if (parts.length < count) return void partial.set(key, parts)
      checkpoints.push({ version, parts })
      latest = Math.max(latest, version)
    }

    yield* root.forEachFile(yield* root.child(logDirectory), (entry) => {
      const [, digits, isCommit, last, count = 1] = logFile.exec(entry.name) ?? []
      if (digits === undefined) return
      const version = Number(digits)
      if (isCommit) {
        commits.set(version, entry)
        latest = Math.max(latest, version)
      } else if (entry.size === 0) {
        // Hadoop's writers leave an empty file when they fail, and the commits say the same.
      } else if (last === undefined) addPart(version, entry, Number(count))
      else if (Number(last) > version) {
        compactions.set(version, [...(compactions.get(version) ?? []), { last: Number(last), entry }])
      }
    })
    return { commits, compactions, checkpoints: checkpoints.sort((a, b) => a.version - b.version), latest }
  })
