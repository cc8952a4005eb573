import { DuckDBInstance } from "@duckdb/node-api"
import { Duration, Effect, Schedule, Stream } from "effect"
import * as fs from "node:fs/promises"
import { join } from "node:path"

/** Replays the flights of `source` into `root`, a day at a time. */
export const replay = (source: string, root: string, time: Duration.Duration): Effect.Effect<void> =>
  Effect.gen(function* () {
    const staging = join(root, "_staging")
    const days = yield* Effect.promise(async () => {
      const database = await DuckDBInstance.create(":memory:", { autoinstall_known_extensions: "false" })
      const connection = await database.connect()
      await connection.run(
        `COPY (SELECT *, date::DATE AS day FROM read_parquet($source)) TO $staging (PARTITION_BY day, FORMAT parquet)`,
        { source, staging }
      )
      connection.closeSync()
      database.closeSync()
      return (await fs.readdir(staging)).sort()
    })
    yield* Stream.fromIterable(days).pipe(
      Stream.schedule(Schedule.fixed(Duration.unsafeDivide(time, days.length))),
      Stream.runForEach((day) => Effect.promise(() => fs.rename(join(staging, day), join(root, day))))
    )
  })
