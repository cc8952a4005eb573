import type { Table, TableDataException } from "@millrace/tables"
import { check } from "@millrace/tables/internal"
import { EntityId } from "@effect/cluster/EntityId"
import { Sharding } from "@effect/cluster/Sharding"
import * as ShardId from "@effect/cluster/ShardId"
import * as Arr from "effect/Array"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as FiberSet from "effect/FiberSet"
import type { Scope } from "effect/Scope"
import { createHash } from "node:crypto"

/** What tells a consumer from the others of its cluster. */
export interface Identity {
  readonly name: string
  readonly cursorTable: string
  readonly shardGroup: string
}

const keyOf = ({ cursorTable, name }: Identity): string => JSON.stringify([cursorTable, name])

const keysInUse = new WeakMap<Sharding["Type"], Set<string>>()

/** Refuses a second consumer of this name on this runner, since registering a singleton twice is a defect. */
export const reserveName = (identity: Identity): Effect.Effect<void, TableDataException, Sharding | Scope> =>
  Effect.gen(function* () {
    const [sharding, key] = [yield* Sharding, keyOf(identity)]
    const keys = keysInUse.get(sharding) ?? new Set()
    if (keys.has(key)) {
      const problem = `this runner already has a consumer named ${JSON.stringify(identity.name)}`
      return yield* check.invalid(`${problem}; give each consumer a name of its own`)
    }
    keysInUse.set(sharding, keys.add(key))
    yield* Effect.addFinalizer(() => Effect.sync(() => keys.delete(key)))
  }).pipe(Effect.uninterruptible)

const timeToJoin = "15 seconds"
/** The cluster does not say which groups it has, or how many shards, so this many shards are checked. */
const shardsToProbe = 1024

/** The cluster accepts a singleton for any group, but never starts it if no runner serves that group. */
export const warnIfOutsideGroup = ({ shardGroup }: Identity): Effect.Effect<void, never, Sharding> =>
  Effect.gen(function* () {
    const sharding = yield* Effect.delay(Sharding, timeToJoin)
    if (Arr.range(1, shardsToProbe).some((id) => sharding.hasShardId(ShardId.make(shardGroup, id)))) return
    yield* Effect.logWarning(
      `This runner has no shard of the group ${JSON.stringify(shardGroup)} so far, and so runs no share. The group must be in the cluster's \`availableShardGroups\`, and in this runner's \`assignedShardGroups\``
    )
  })

/**
 * Names for the shares that spread them evenly, since the cluster balances shards and a singleton's shard is a hash
 * of its name. All runners try the same names in the same order, and keep one only if no other shard has fewer shares.
 */
const spreadNames = (
  sharding: Sharding["Type"],
  identity: Identity,
  count: number
): ReadonlyArray<string> => {
  const prefix = `millrace/${keyOf(identity)}/${count}`
  const names: Array<string> = []
  const taken = new Set<number>()
  for (let attempt = 0, misses = 0; names.length < count; attempt++) {
    // The cluster's hash of names that differ only in a counter leaves out many shards.
    const name = `${prefix}/${createHash("sha256").update(String(attempt)).digest("hex").slice(0, 12)}`
    const { id } = sharding.getShardId(EntityId.make(name), identity.shardGroup)
    if (!taken.has(id)) {
      taken.add(id)
      names.push(name)
      misses = 0
    } else if (++misses > 20 * taken.size) {
      // The cluster does not say how many shards it has, but after so many misses there is no other.
      taken.clear()
    }
  }
  return names
}

/** Has the cluster run each share on one runner, until the scope closes. */
export const registerShares = <R>(
  identity: Identity,
  count: number,
  run: (share: Table.Shard) => Effect.Effect<void, never, R>
): Effect.Effect<void, never, Sharding | Scope | R> =>
  Effect.gen(function* () {
    const { name: consumer, shardGroup } = identity
    const sharding = yield* Sharding
    const running = yield* FiberSet.make<void, never>()
    // The cluster stops singletons one after another. If each were waited for, the last would go on as rivals of
    // their new owners.
    const stoppingInBackground = (share: Effect.Effect<void, never, R>): Effect.Effect<unknown, never, R> =>
      Effect.acquireUseRelease(
        FiberSet.run(running, Effect.interruptible(Effect.scoped(share))),
        Fiber.await,
        Fiber.interruptFork
      )
    for (const [index, name] of spreadNames(sharding, identity, count).entries()) {
      const share = Effect.annotateLogs(run({ index, count }), { consumer, share: `${index} of ${count}` })
      yield* sharding.registerSingleton(name, Effect.asVoid(stoppingInBackground(share)), { shardGroup })
    }
  })
