import { TableDataException } from "@millrace/tables"
import { errorsOf } from "@millrace/tables/internal"
import { Field } from "apache-arrow"
import * as Either from "effect/Either"
import type { Attribute, Entry } from "./catalogue.js"
import { anyAsText, type ColumnType, columnType, xid8 } from "./columnTypes.js"
import { indexUse, type IndexUse, tieRemedy } from "./indexes.js"
import type { Settings } from "./settings.js"
import { listOf, quote } from "./sql.js"

type Checked<A> = Either.Either<A, TableDataException>

export interface Column {
  readonly attribute: Attribute
  /** Its name, quoted. */
  readonly sql: string
  /** SQL for its value, cast down from any domain: one over an enum has no operators. */
  readonly value: string
  readonly type: ColumnType
  readonly field: Field
  /** The values of its enum, by OID. Polls add new ones. */
  readonly labels: Map<number, string>
}

/** A table that has been found fit to read. */
export interface Relation extends IndexUse {
  /** With its schema, and quoted. */
  readonly name: string
  readonly canSeeWriters: boolean
  /** Whether `orderBy` has a unique index without the transaction column. */
  readonly isOrderUnique: boolean
  readonly transaction: Column | undefined
  /** What the rows are ordered by: the transaction column, if there is one, and then `orderBy`. */
  readonly key: ReadonlyArray<Column>
  readonly partitions: ReadonlyArray<Column>
  readonly columns: ReadonlyArray<Column>
}

/** All that gives a position its meaning. Checkpoints store this text. */
export const describeRelation = ({ name, key, partitions }: Relation): string =>
  `${name} ordered by ${listOf(key)}${partitions.length > 0 ? ` partitioned by ${listOf(partitions)}` : ""}`

export const toRelation = (entry: Entry, settings: Settings): Checked<Relation> => {
  const name = quote(entry.schema, entry.name)
  const refuse = (reason: TableDataException["reason"], why: string, column?: string): Checked<never> =>
    Either.left(errorsOf("open", { table: name, column })(reason, why))

  const find = (column: string, isText = false): Checked<Column> => {
    const attribute = entry.attributes.find((it) => it.name === column)
    if (!attribute) {
      const known = entry.attributes.map((it) => quote(it.name)).join(", ")
      return refuse("UnknownColumn", `the table has no such column, only ${known}`, column)
    }
    const type = isText ? anyAsText : columnType(attribute.base)
    if (!type) {
      const option = (["orderBy", "partitionBy"] as const).find((option) => settings[option].includes(column))
      const problem = option
        ? `cannot be used in \`${option}\`; choose another column there, and name this one in \`asText\``
        : "cannot be read as it is; name the column in `asText`, or leave it out of `columns`"
      return refuse("Unsupported", `the type ${attribute.declared} ${problem}`, column)
    }
    const field = new Field(column, type.arrow, !attribute.notNull)
    const sql = quote(column)
    const value = isText || attribute.oid === attribute.base.oid ? sql : `${sql}::${type.name}`
    return Either.right({ attribute, sql, value, type, field, labels: new Map(attribute.base.labels) })
  }
  const findAll = (names: Iterable<string>, asText: ReadonlyArray<string> = []): Checked<Array<Column>> =>
    Either.all(Array.from(names, (column) => find(column, asText.includes(column))))

  return Either.gen(function* () {
    if (entry.kind !== "r" && entry.kind !== "p") {
      return yield* refuse("Unsupported", "it is not a table, but a view or another kind of relation")
    }
    const { transactionColumn, orderBy, partitionBy, asText } = settings
    const transaction = transactionColumn === undefined ? undefined : yield* find(transactionColumn)
    if (transaction && transaction.type.wire.oid !== xid8) {
      const description = "the transaction column must be xid8 NOT NULL DEFAULT pg_current_xact_id()"
      return yield* refuse("InvalidArgument", description, transactionColumn)
    }

    const keyNames = new Set(transactionColumn === undefined ? orderBy : [transactionColumn, ...orderBy])
    const key = yield* findAll(keyNames)
    const nullable = key.find(({ attribute }) => !attribute.notNull)
    if (nullable) {
      return yield* refuse(
        "InvalidArgument",
        "a column that orders rows must be NOT NULL",
        nullable.field.name
      )
    }
    for (const { base, name } of key.map(({ attribute }) => attribute)) {
      if (base.arrays > 0) return yield* refuse("Unsupported", "an array cannot order rows", name)
      // Its comparisons would be those of text, while its index has another order.
      if (base.name === "citext" && !base.isVisible)
        return yield* refuse("Unsupported", `to order rows, ${base.sql} must be on the search path`, name)
    }
    // Rows that tie in different partitions settle together if they are of one transaction.
    const remedy = tieRemedy(entry, [...keyNames], transaction ? partitionBy : [])
    if (remedy) return yield* refuse("InvalidArgument", `rows could tie in their order; ${remedy}`)

    const partitions = yield* findAll(partitionBy)
    const unusable = partitions.find(({ type, attribute }) => !type.toPartition || !attribute.deterministic)
    if (unusable) {
      const { declared, deterministic, name } = unusable.attribute
      const kind = deterministic ? `of type ${declared}` : "with a nondeterministic collation"
      return yield* refuse("Unsupported", `a column ${kind} cannot be a partition column`, name)
    }

    const all = entry.attributes.map((it) => it.name).filter((column) => column !== transactionColumn)
    yield* findAll(asText, asText)
    const wanted = (settings.columns ?? all).filter((column) => !partitionBy.includes(column))
    const columns = yield* findAll(wanted, asText)
    const { canSeeWriters } = entry
    const isOrderUnique = !tieRemedy(
      entry,
      orderBy.filter((column) => column !== transactionColumn),
      []
    )
    return {
      name,
      canSeeWriters,
      isOrderUnique,
      transaction,
      key,
      partitions,
      columns,
      ...indexUse(entry, key, partitions)
    }
  })
}

/** A column in use that no longer has the type that it had at opening. */
export const changedColumn = (
  relation: Relation,
  now: ReadonlyArray<readonly [name: string, oid: number, modifier: number, collation: string | null]>
): Column | undefined => {
  const byName = new Map(now.map(([name, oid, modifier, collation]) => [name, { oid, modifier, collation }]))
  const { key, partitions, columns } = relation
  return [...key, ...partitions, ...columns].find((column) => {
    const { name, oid, modifier, collation, base } = column.attribute
    const found = byName.get(name)
    if (found?.oid !== oid || (key.includes(column) && found.collation !== collation)) return true
    // A longer or shorter varchar is read in the same way, and so is a rounded time outside the key and partitions.
    const modifierMatters = columns.includes(column) ? base.name === "numeric" : base.name !== "varchar"
    return modifierMatters && found.modifier !== modifier
  })
}

export const columnChanged = (operation: string, column: Column): TableDataException =>
  new TableDataException({
    reason: "SchemaMismatch",
    operation,
    column: column.field.name,
    description: "the column was dropped or altered after the table was opened"
  })
