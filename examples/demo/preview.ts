import { Console, Effect, Schema, Stream } from "effect"
import { Columns, Dataset, type SeekableChannelsProvider, type TableDataException } from "millrace"

const AnyRow = Schema.Record({ key: Schema.String, value: Schema.Unknown })

/** Prints the schema, the row count and the first rows of a directory or a file. */
export const preview = (
  location: string
): Effect.Effect<void, TableDataException, SeekableChannelsProvider.SeekableChannelsProvider> =>
  Effect.gen(function* () {
    const table = yield* Dataset.open(location)
    yield* Console.log("Schema")
    for (const { name, type } of table.schema.fields) {
      const note = table.partitionColumns.includes(name) ? " (partition)" : ""
      yield* Console.log(`  ${name}: ${Columns.describeType(type)}${note}`)
    }
    yield* Console.log(`Rows: ${(yield* table.size).toLocaleString("en-US")}`)
    yield* Console.table(Array.from(yield* Stream.runCollect(Stream.take(table.rows(AnyRow), 10))))
  }).pipe(Effect.scoped)
