import { TableDataException } from "@millrace/tables"
import type { TableEffect } from "@millrace/tables/internal"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import type { Database } from "./database.js"
import { Label } from "./kinds.js"

/** What a column's type comes to, below its domains and arrays. */
const BaseType = Schema.Struct({
  oid: Schema.Number,
  modifier: Schema.Number,
  name: Schema.String,
  /** With its schema, and quoted. */
  sql: Schema.String,
  isEnum: Schema.Boolean,
  labels: Schema.Array(Label),
  /** Whether the search path has it, and so its operators. */
  isVisible: Schema.Boolean,
  /** How many arrays lie above it. */
  arrays: Schema.Number
})
export type BaseType = typeof BaseType.Type

const Attribute = Schema.Struct({
  name: Schema.String,
  oid: Schema.Number,
  modifier: Schema.Number,
  place: Schema.Number,
  declared: Schema.String,
  collation: Schema.NullOr(Schema.String),
  base: BaseType,
  notNull: Schema.Boolean,
  /** False under a collation by which different texts can be equal. */
  deterministic: Schema.Boolean
})
export type Attribute = typeof Attribute.Type

/** A valid B-tree index over all rows. A key that is an expression is null. */
const Index = Schema.Struct({ unique: Schema.Boolean, keys: Schema.Array(Schema.NullOr(Schema.String)) })

const Entry = Schema.Struct({
  schema: Schema.String,
  name: Schema.String,
  kind: Schema.String,
  /** Whether row-level security filters what this role sees. */
  isFiltered: Schema.Boolean,
  /** A role with grants on columns only cannot read system columns. */
  canSeeWriters: Schema.Boolean,
  attributes: Schema.Array(Attribute),
  indexes: Schema.Array(Index),
  /** The columns by which PostgreSQL partitions it, at any level. An expression is null. */
  partitionKeys: Schema.Array(Schema.NullOr(Schema.String))
})

/** What the catalogue says of a table. */
export type Entry = typeof Entry.Type

/** SQL for the OIDs of the table with this OID and of its partitions, as the rows of `tree`. */
export const treeOf = (table: string): string =>
  `(SELECT ${table}::oid AS relid UNION SELECT relid::oid FROM pg_partition_tree(${table})) tree`

/** SQL for whether the 32-bit transaction id `xid` is `since` or a later one. */
export const isSince = (xid: string, since: string): string => `age(${xid}) BETWEEN 0 AND age(${since}::xid)`

/** SQL for how many rows were ever deleted, by the server's statistics: late by seconds, and lost in a crash. */
export const deletionsOf = (table: string): string =>
  `(SELECT sum(pg_stat_get_tuples_deleted(relid)) FROM ${treeOf(table)})`

/** SQL for the values of the enum with this OID. */
export const labelsSql = (type: string): string =>
  `ARRAY(SELECT json_build_array(e.oid::int8, enumlabel) FROM pg_enum e WHERE enumtypid = ${type} ORDER BY e.oid)`

const baseType = `(
  WITH RECURSIVE chain (oid, modifier, arrays, depth) AS (
    SELECT a.atttypid, a.atttypmod, 0, 0
    UNION ALL
    SELECT CASE y.typtype WHEN 'd' THEN y.typbasetype ELSE y.typelem END,
      CASE y.typtype WHEN 'd' THEN y.typtypmod ELSE modifier END, arrays + (y.typtype <> 'd')::int, depth + 1
    FROM chain JOIN pg_type y USING (oid) WHERE y.typtype = 'd' OR (y.typcategory = 'A' AND y.typelem <> 0))
  SELECT json_build_object(
    'oid', oid::int8, 'modifier', modifier, 'name', y.typname, 'isEnum', y.typtype = 'e', 'arrays', arrays,
    'labels', ${labelsSql("y.oid")},
    'sql', format('%s.%I', y.typnamespace::regnamespace, y.typname), 'isVisible', pg_type_is_visible(oid))
  FROM chain JOIN pg_type y USING (oid) ORDER BY depth DESC LIMIT 1)`

const text = `
  SELECT json_build_object(
    'schema', n.nspname, 'name', c.relname, 'kind', c.relkind, 'isFiltered', row_security_active(c.oid),
    'canSeeWriters', has_table_privilege(c.oid, 'SELECT'),
    'attributes', ARRAY(
      SELECT json_build_object(
        'name', a.attname, 'oid', a.atttypid::int8, 'modifier', a.atttypmod, 'base', ${baseType},
        'declared', format_type(a.atttypid, a.atttypmod), 'notNull', a.attnotnull,
        'place', a.attnum, 'collation', l.collname, 'deterministic', coalesce(l.collisdeterministic, true))
      FROM pg_attribute a LEFT JOIN pg_collation l ON l.oid = a.attcollation
      WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum),
    'indexes', ARRAY(
      SELECT json_build_object('unique', i.indisunique, 'keys', ARRAY(
        SELECT a.attname FROM unnest(i.indkey) WITH ORDINALITY k (attnum, place)
        LEFT JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum = k.attnum
        WHERE k.place <= i.indnkeyatts ORDER BY k.place))
      FROM pg_index i JOIN pg_class x ON x.oid = i.indexrelid JOIN pg_am m ON m.oid = x.relam
      WHERE i.indrelid = c.oid AND i.indisvalid AND i.indpred IS NULL AND m.amname = 'btree'),
    'partitionKeys', ARRAY(
      SELECT DISTINCT a.attname
      FROM ${treeOf("c.oid")} JOIN pg_partitioned_table p ON p.partrelid = relid
      CROSS JOIN unnest(p.partattrs) k (attnum)
      LEFT JOIN pg_attribute a ON a.attrelid = relid AND a.attnum = k.attnum ORDER BY 1))::text
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.oid = to_regclass($1)`

/** Looks up a table by its quoted name. */
export const lookUp = (database: Database, table: string): TableEffect<Entry> =>
  Effect.flatMap(database.run({ operation: "open", text, parameters: [table] }), ([json]) =>
    json
      ? Effect.orDie(Schema.decode(Schema.parseJson(Entry))(json))
      : new TableDataException({
          reason: "NotFound",
          operation: "open",
          table,
          description:
            "there is no such table; the name is case-sensitive, and its schema is an option of its own"
        })
  )
