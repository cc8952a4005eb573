/**
 * Fencing keeps an earlier owner from committing, but a frozen one keeps the locks of its open transaction. So in
 * PostgreSQL each batch takes an advisory lock as a label, by which a successor finds its session and ends it.
 */
import type { SqlClient } from "@effect/sql/SqlClient"
import type { SqlError } from "@effect/sql/SqlError"
import type { Fragment, Identifier } from "@effect/sql/Statement"
import * as Effect from "effect/Effect"
import * as Predicate from "effect/Predicate"

export interface Locks {
  /** An expression over a head, which labels the transaction as a batch of that cursor. Nobody ever waits for it. */
  readonly label: Fragment
  /** A condition that is always true, and limits how long the rest of its transaction waits for a lock. */
  readonly lockTimeout: Fragment
  /** An expression by which the server ends this transaction if its client freezes. */
  readonly idleTimeout: Fragment
  /** Ends the open batches of the heads that meet a condition. */
  readonly endBatches: (heads: Fragment) => Effect.Effect<void, SqlError>
  /** Runs an effect that uses `lockTimeout`. At each timeout, it ends the batches of `heads` and runs the effect again. */
  readonly breakingLocks: <A, E>(
    heads: Fragment,
    effect: Effect.Effect<A, E>
  ) => Effect.Effect<A, E | SqlError>
}

const lockNotAvailable = "55P03"
const insufficientPrivilege = "42501"
const adminShutdown = "57P01"

const hasCode =
  (code: string) =>
  (error: unknown): boolean =>
    Predicate.hasProperty(error, "cause") &&
    Predicate.hasProperty(error.cause, "code") &&
    error.cause.code === code

/** Whether a statement failed because its session was ended, by `endBatches` or otherwise. */
export const isSessionEnded: (error: unknown) => boolean = hasCode(adminShutdown)

const notAllowed =
  "An earlier owner of the cursor has a transaction open, and its locks are waited for. To have it ended, connect as the same role or grant pg_signal_backend"

export const postgresLocks = (sql: SqlClient, table: Identifier): Locks => {
  const key = sql`hashtextextended(name, tableoid::int8)`
  const endBatches: Locks["endBatches"] = (heads) =>
    sql`SELECT pg_terminate_backend(pid) FROM pg_locks
      WHERE locktype = 'advisory' AND objsubid = 1
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
        AND (classid::int8 << 32 | objid::int8) IN (SELECT ${key} FROM ${table} WHERE ${heads})`.pipe(
      Effect.asVoid,
      Effect.catchIf(hasCode(insufficientPrivilege), () => Effect.logWarning(notAllowed))
    )
  const isLockTimeout = hasCode(lockNotAvailable)
  return {
    label: sql`pg_advisory_xact_lock_shared(${key})`,
    lockTimeout: sql`set_config('lock_timeout', '1s', true) IS NOT NULL`,
    idleTimeout: sql`set_config('idle_in_transaction_session_timeout', '15s', true)`,
    endBatches,
    breakingLocks: (heads, effect) =>
      effect.pipe(
        Effect.tapError((error) => (isLockTimeout(error) ? endBatches(heads) : Effect.void)),
        Effect.retry({ while: isLockTimeout })
      )
  }
}

/** SQLite has one lock, and no way to take it from another process. */
export const sqliteLocks = (sql: SqlClient): Locks => ({
  label: sql`1`,
  lockTimeout: sql`1 = 1`,
  idleTimeout: sql`1`,
  endBatches: () => Effect.void,
  breakingLocks: (_heads, effect) => effect
})
