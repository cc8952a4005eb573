/** A scan of many small objects, where latency is what costs. */
import { GetObjectCommand, ListObjectsV2Command, PutObjectCommand, S3Client } from "@aws-sdk/client-s3"
import { Effect } from "effect"
import { S3Channels } from "millrace/s3"
import { spawn } from "node:child_process"
import { once } from "node:events"
import * as fs from "node:fs"
import { join } from "node:path"
import { createInterface } from "node:readline"
import { fileURLToPath } from "node:url"
import type { Connection } from "../examples/support/s3Emulator.js"
import { sumOfIds, trades } from "./support/data.js"
import { race } from "./support/measure.js"
import { compare } from "./support/report.js"
import { scanIds } from "./support/scan.js"
import { sumWithPromises } from "./support/workers.js"

const rows = 500_000
const root = await trades(rows, 200)
const Bucket = "bench"

const script = fileURLToPath(new URL("support/slowS3.js", import.meta.url))
const server = spawn(process.execPath, [script], { stdio: ["pipe", "pipe", "inherit"] })
const [line] = await once(createInterface(server.stdout), "line")
const connection: Connection = JSON.parse(line)
const { endpoint, region, credentials } = connection
const client = new S3Client({
  endpoint,
  region,
  credentials,
  forcePathStyle: true,
  requestChecksumCalculation: "WHEN_REQUIRED"
})

try {
  const files = new Map(
    fs.readdirSync(root).map((name) => [`trades/${name}`, fs.readFileSync(join(root, name))])
  )
  for (const [Key, Body] of files) await client.send(new PutObjectCommand({ Bucket, Key, Body }))

  /** It only fetches the bytes, and decodes nothing. */
  const fetchAll = async (concurrency: number): Promise<boolean> => {
    const { Contents = [] } = await client.send(new ListObjectsV2Command({ Bucket, Prefix: "trades/" }))
    const matching = await sumWithPromises(Contents, concurrency, async ({ Key = "" }) => {
      const bytes = await (
        await client.send(new GetObjectCommand({ Bucket, Key }))
      ).Body?.transformToByteArray()
      return Number(bytes !== undefined && files.get(Key)?.equals(bytes))
    })
    return matching === files.size
  }

  // A new provider each time, so that nothing is cached and no connection is open.
  const ours = async (): Promise<boolean> =>
    sumOfIds(rows) ===
    (await Effect.runPromise(Effect.provide(scanIds(`s3://${Bucket}/trades`), S3Channels.layer(connection))))
  const contenders = { ours, sequential: () => fetchAll(1), concurrent: () => fetchAll(32) }

  const took = await race(true, contenders, { rehearse: true })
  const work = "S3 scan of 200 files, 20 ms a request"
  compare(work, took.ours, ["a GET of each in turn", took.sequential], { speedUp: 8 })
  compare(work, took.ours, ["32 bare GETs at once", took.concurrent])
} finally {
  client.destroy()
  server.stdin.end()
}
