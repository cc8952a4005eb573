import { Effect, Stream } from "effect"
import { Dataset, type SeekableChannelsProvider, type Table, type TableDataException } from "millrace"

/** Opens a dataset, reads it into Arrow batches, and gives the sum of its ids. */
export const scanIds = (
  root: string,
  { columns, schema }: Pick<Table.ReadOptions, "columns"> & Pick<Dataset.Options, "schema"> = {}
): Effect.Effect<number, TableDataException, SeekableChannelsProvider.SeekableChannelsProvider> =>
  Dataset.open(root, { schema }).pipe(
    Effect.flatMap((table) =>
      Stream.runFold(table.batches({ columns }), 0, (sum, batch) => {
        const ids: Int32Array = batch.getChild("id")?.toArray()
        for (let row = 0; row < ids.length; row++) sum += ids[row] ?? 0
        return sum
      })
    ),
    Effect.scoped
  )
