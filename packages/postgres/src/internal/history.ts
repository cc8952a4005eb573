/** Whether a server has the history that a mark was taken in. It may be a standby, or have been promoted or restored. */
import { errorsOf, type TableEffect } from "@millrace/tables/internal"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import { type Mark, sameTimeline, ServerPoint } from "./Mark.js"
import type { Relation } from "./relation.js"
import type { Settings } from "./settings.js"
import { horizon } from "./sql.js"

const Server = Schema.Struct({
  point: ServerPoint,
  isStandby: Schema.Boolean,
  pageBytes: Schema.Number,
  /** Where its latest checkpoint is in the log, and whether it was made at a shutdown or at the end of a recovery. */
  checkpoint: Schema.Struct({ lsn: Schema.Number, isOffline: Schema.Boolean }),
  /** How much of the log it received as a standby, unless it was told to stop short of that. */
  received: Schema.NullOr(Schema.Number),
  /** Where the log ended when this server finished a recovery, if it has since its start. */
  recoveredTo: Schema.NullOr(Schema.Number),
  /** Whether that was a standby's recovery, and not one from a crash. */
  wasPromoted: Schema.Boolean,
  /** Those of the transactions asked about whose commit a standby has yet to replay. */
  pending: Schema.Array(Schema.Number)
})
export type Server = typeof Server.Type

const millis = (time: string): string => `floor(extract(epoch FROM ${time}) * 1000)`

const recoveryTargets = ["", "_lsn", "_name", "_time", "_xid"]
  .map((kind) => `current_setting('recovery_target${kind}')`)
  .join(", ")

/**
 * SQL for a `Server`. The control file learns of a new timeline only at a checkpoint, so a primary's timeline is taken
 * from the name of its log file.
 */
export const serverSql = (writers: string): string => `json_build_object(
  'point', json_build_object(
    'system', (pg_control_system()).system_identifier::text,
    'timeline', CASE WHEN pg_is_in_recovery()
      THEN greatest((pg_control_checkpoint()).timeline_id, (pg_control_recovery()).min_recovery_end_timeline)
      ELSE ('x' || left(pg_walfile_name(pg_current_wal_flush_lsn()), 8))::bit(32)::int END,
    'lsn', CASE WHEN pg_is_in_recovery() THEN pg_last_wal_replay_lsn() ELSE pg_current_wal_flush_lsn() END - '0/0',
    'xmin', ${horizon}::text::int8, 'xmax', pg_snapshot_xmax(pg_current_snapshot())::text::int8,
    'at', ${millis("now()")}, 'startedAt', ${millis("pg_postmaster_start_time()")}),
  'isStandby', pg_is_in_recovery(), 'pageBytes', current_setting('wal_block_size')::int,
  'checkpoint', (
    SELECT json_build_object('lsn', checkpoint_lsn - '0/0', 'isOffline', checkpoint_lsn = redo_lsn)
    FROM pg_control_checkpoint()),
  'received', CASE WHEN concat(${recoveryTargets}) = '' THEN pg_last_wal_receive_lsn() - '0/0' END,
  'pending', ARRAY(
    SELECT id FROM unnest(${writers}::int8[]) id WHERE CASE
      WHEN NOT pg_is_in_recovery() THEN false
      WHEN id::text::xid8 >= pg_snapshot_xmax(pg_current_snapshot()) THEN true
      ELSE pg_xact_status(id::text::xid8) = 'in progress' END),
  'recoveredTo', pg_last_wal_replay_lsn() - '0/0', 'wasPromoted', pg_last_xact_replay_timestamp() IS NOT NULL)::text`

export const parseServer: (json: unknown) => Server = Schema.decodeUnknownSync(Schema.parseJson(Server))

const transactionOf = ({ transaction }: Relation, { key }: Mark): number | undefined =>
  transaction && key ? Number(Buffer.from(key[0] ?? "", "base64").toString()) : undefined

/** The log is also flushed by whole pages. Such a position may be inside a record, and no replay stops there. */
const mayBeInRecord = ({ pageBytes }: Server, { lsn }: ServerPoint): boolean => lsn % pageBytes === 0

/** Whether it is a standby that has yet to show the rows up to `mark`. */
export const isBehind = (relation: Relation, server: Server, mark: Mark): boolean => {
  const { point, isStandby, pending } = server
  if (!isStandby || point.system !== mark.server.system) return false
  if (point.timeline !== mark.server.timeline) return point.timeline < mark.server.timeline
  // The log position is read after the snapshot is taken, so it may be ahead of what the statement can see.
  const transaction = transactionOf(relation, mark)
  const isSeen = transaction === undefined ? point.xmax >= mark.server.xmax : point.xmin > transaction
  if (!isSeen || point.lsn >= mark.server.lsn) return !isSeen
  if (!mayBeInRecord(server, mark.server) || point.xmax < mark.server.xmax) return true
  if (transaction !== undefined || !mark.key) return false
  return mark.last ? pending.includes(mark.last.writer) : point.xmin < mark.server.xmax
}

/** A checkpoint's record and a page's header. A standby replays the record before its primary starts again. */
const checkpointBytes = 160

/** Few records are longer, so a recovery that ended further from a position is taken to have lost some. */
const longRecordBytes = 2 ** 20

/** Whether a primary is known to have started without some whole record before a point. */
const startedEarlier = (server: Server, then: ServerPoint): boolean => {
  const { recoveredTo, received, checkpoint } = server
  // After a clean shutdown the log goes on from its checkpoint.
  if (recoveredTo === null) return checkpoint.lsn + checkpointBytes < then.lsn
  if (recoveredTo >= then.lsn) return false
  if (!mayBeInRecord(server, then)) return true
  if (!sameTimeline(server.point, then)) return (received ?? 0) < then.lsn
  // After a crash the log goes on behind the part of the record that was written, with a checkpoint.
  return checkpoint.lsn < then.lsn || (!checkpoint.isOffline && then.lsn - recoveredTo > longRecordBytes)
}

export const restartToken = ({ startedAt }: ServerPoint): string =>
  `restart at ${new Date(startedAt).toISOString()}`

/** Why the server may lack what was read up to a point, with the text by which the user accepts that. */
export const divergence = (
  server: Server,
  then: ServerPoint
): { readonly why: string; readonly token: string } | undefined => {
  const { point, isStandby, wasPromoted } = server
  const token = `timeline ${point.timeline} of ${point.system}`
  if (point.system !== then.system) return { why: "the cursor comes from another cluster", token }
  const endedEarlier = !isStandby && startedEarlier(server, then)
  if (sameTimeline(point, then)) {
    const isRewound = (!isStandby && point.lsn < then.lsn) || (endedEarlier && then.at < point.startedAt)
    const why = "the server is behind the cursor, as after a restore"
    return isRewound ? { why, token: restartToken(point) } : undefined
  }
  const knowsFork = !isStandby && wasPromoted && point.timeline === then.timeline + 1
  if (knowsFork && !endedEarlier) return undefined
  const fork = knowsFork ? "which forked before it" : "and cannot tell whether that forked before it"
  return {
    why: `the cursor is on timeline ${then.timeline}; the server is on timeline ${point.timeline}, ${fork}`,
    token
  }
}

/** Fails unless the user has accepted a doubt about the cursor, which `token` names. */
export const requireAccepted = (
  { accept }: Settings,
  token: string,
  why: string,
  cost: string
): TableEffect =>
  accept.includes(token)
    ? Effect.void
    : errorsOf("resume")(
        "InvalidCheckpoint",
        `${why}. Start without the cursor, or pass accept: ${JSON.stringify(token)} to go on ${cost}`
      )

export const checkHistory = (
  relation: Relation,
  settings: Settings,
  server: Server,
  mark: Mark
): TableEffect => {
  const found = divergence(server, mark.server)
  if (!found) return Effect.void
  if ((transactionOf(relation, mark) ?? 0) < server.point.xmax)
    return requireAccepted(settings, found.token, found.why, "from its key, past any row before that")
  const description = `${found.why}, and the server has not reached its transaction. Start without the cursor`
  return errorsOf("resume")("InvalidCheckpoint", description)
}
