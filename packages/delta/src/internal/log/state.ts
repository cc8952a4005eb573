/** What actions add up to. */
import * as Effect from "effect/Effect"
import { forEachPaced } from "../paced.js"
import * as Log from "./actions.js"

/** All of a table's state but its files. */
export interface Header {
  readonly version: number
  readonly protocol: Log.Protocol
  readonly metadata: Log.Metadata
  readonly transactions: ReadonlyMap<string, Log.Transaction>
  readonly domains: ReadonlyMap<string, Log.Domain>
}

export const headerKinds: ReadonlyArray<Log.Kind> = ["protocol", "metaData", "txn", "domainMetadata"]

const latestOf = <A>(
  before: ReadonlyMap<string, A> = new Map(),
  added: ReadonlyArray<A>,
  keyOf: (item: A) => string
): ReadonlyMap<string, A> =>
  added.length === 0 ? before : new Map([...before, ...added.map((item) => [keyOf(item), item] as const)])

/** Undefined if the protocol or the metadata is missing. */
export const headerAfter = (
  before: Header | undefined,
  steps: ReadonlyArray<Log.Actions>,
  version: number
): Header | undefined => {
  const protocol = steps.flatMap((step) => step.protocol).at(-1) ?? before?.protocol
  const metadata = steps.flatMap((step) => step.metaData).at(-1) ?? before?.metadata
  const transactions = steps.flatMap((step) => step.txn)
  const domains = steps.flatMap((step) => step.domainMetadata)
  if (!protocol || !metadata) return undefined
  return {
    version,
    protocol,
    metadata,
    transactions: latestOf(before?.transactions, transactions, ({ appId }) => appId),
    domains: latestOf(before?.domains, domains, ({ domain }) => domain)
  }
}

export const property = ({ metadata }: Pick<Header, "metadata">, name: string): string | undefined =>
  metadata.configuration?.[name] ?? undefined

export const isEnabled = (header: Pick<Header, "metadata">, name: string): boolean =>
  property(header, name)?.toLowerCase() === "true"

export interface Files {
  /** By decoded path. */
  readonly live: ReadonlyMap<string, Log.Add>
  /** Those of the checkpoint are among them only if its `remove` actions were read. */
  readonly tombstones: ReadonlyMap<string, Log.Remove>
}

export const filesAfter = (steps: ReadonlyArray<Log.Actions>): Effect.Effect<Files> =>
  Effect.gen(function* () {
    const live = new Map<string, Log.Add>()
    const tombstones = new Map<string, Log.Remove>()
    for (const step of steps) {
      yield* forEachPaced(step.remove, (remove) => {
        const path = Log.decodePath(remove.path)
        const present = live.get(path)
        if (present && Log.vectorId(present) === Log.vectorId(remove)) live.delete(path)
        tombstones.set(Log.logicalFile(remove), remove)
      })
      yield* forEachPaced(step.add, (add) => {
        live.set(Log.decodePath(add.path), add)
        if (tombstones.size > 0) tombstones.delete(Log.logicalFile(add))
      })
    }
    return { live, tombstones }
  })
