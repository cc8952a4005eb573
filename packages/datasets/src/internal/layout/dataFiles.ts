import type { SeekableChannelsProvider } from "@millrace/channels"
import { TableDataException } from "@millrace/tables"
import * as Effect from "effect/Effect"
import { fromChannelError, isMissing } from "../errors.js"
import { classifyFile, stagedTargetOf } from "./names.js"

type FileEntry = SeekableChannelsProvider.FileEntry

export interface Sorter {
  readonly provider: SeekableChannelsProvider.SeekableChannelsProvider
  readonly ignoreFile?: ((name: string) => boolean) | undefined
}

/** Whether files whose names do not tell are data, by version. */
export type Verdicts = ReadonlyMap<string, boolean>

const leaders = ["PAR1", "PARE", "ARRO", "\xff\xff\xff\xff"]

const startsLikeData = ({ provider }: Sorter, entry: FileEntry): Effect.Effect<boolean, TableDataException> =>
  provider.getReadChannel(entry.uri).pipe(
    Effect.flatMap((channel) => channel.readRanges([{ offset: 0, length: 4 }])),
    Effect.scoped,
    Effect.map(([head = []]) => leaders.includes(String.fromCharCode(...head))),
    Effect.catchAll((error) => (isMissing(error) ? Effect.succeed(false) : fromChannelError(error)))
  )

const withoutIgnored = (
  { ignoreFile }: Sorter,
  entries: ReadonlyArray<FileEntry>
): Effect.Effect<ReadonlyArray<FileEntry>, TableDataException> =>
  ignoreFile
    ? Effect.try({
        try: () => entries.filter(({ name }) => !ignoreFile(name)),
        catch: (cause) => {
          const description = `ignoreFile threw ${String(cause)}`
          return new TableDataException({ reason: "InvalidArgument", operation: "list", description, cause })
        }
      })
    : Effect.succeed(entries)

/** The data among the files of one directory. `before` holds the verdicts of its last listing. */
export const selectDataFiles = (
  sorter: Sorter,
  entries: ReadonlyArray<FileEntry>,
  before: Verdicts
): Effect.Effect<
  { readonly files: ReadonlyArray<FileEntry>; readonly verdicts: Verdicts },
  TableDataException
> =>
  Effect.gen(function* () {
    const verdicts = new Map<string, boolean>()
    const files: Array<FileEntry> = []
    let names: ReadonlySet<string> | undefined
    for (const entry of yield* withoutIgnored(sorter, entries)) {
      const kind = classifyFile(entry.name)
      const target = stagedTargetOf(entry.name)
      if (target !== undefined && (names ??= new Set(entries.map(({ name }) => name))).has(target)) continue
      if (kind === "unsure")
        verdicts.set(entry.version, before.get(entry.version) ?? (yield* startsLikeData(sorter, entry)))
      if (kind === "data" || (kind === "unsure" && verdicts.get(entry.version))) files.push(entry)
    }
    return { files, verdicts }
  })
