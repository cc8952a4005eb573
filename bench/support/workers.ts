import { Effect } from "effect"

/** Runs `task` for each item and sums the numbers of the blocks that it reads, with `concurrency` fibers that each take the next item. */
export const sumWithFibers = <A, E, R>(
  items: ReadonlyArray<A>,
  concurrency: number,
  task: (item: A, buffer: Buffer) => Effect.Effect<unknown, E, R>
): Effect.Effect<number, E, R> =>
  Effect.suspend(() => {
    const queue = items.values()
    let sum = 0
    const worker = Effect.gen(function* () {
      const buffer = Buffer.alloc(blockBytes)
      for (const item of queue) {
        yield* task(item, buffer)
        sum += numberOf(buffer)
      }
    })
    return Effect.map(Effect.replicateEffect(worker, concurrency, { concurrency, discard: true }), () => sum)
  })

/** Sums what `task` gives, with promises. */
export const sumWithPromises = async <A>(
  items: ReadonlyArray<A>,
  concurrency: number,
  task: (item: A, buffer: Buffer) => Promise<number>
): Promise<number> => {
  const queue = items.values()
  let sum = 0
  const worker = async (): Promise<void> => {
    const buffer = Buffer.alloc(blockBytes)
    for (const item of queue) {
      const value = await task(item, buffer)
      sum += value
    }
  }
  await Promise.all(Array.from({ length: concurrency }, worker))
  return sum
}

/** The same with callbacks. */
export const sumWithCallbacks = <A>(
  items: ReadonlyArray<A>,
  concurrency: number,
  task: (item: A, buffer: Buffer, done: (error: Error | null, value: number) => void) => void
): Promise<number> =>
  new Promise((resolve, reject) => {
    const queue = items.values()
    let sum = 0
    let working = concurrency
    const work = (buffer: Buffer): void => {
      const next = queue.next()
      if (next.done) return void (--working === 0 && resolve(sum))
      task(next.value, buffer, (error, value) => {
        if (error) return reject(error)
        sum += value
        work(buffer)
      })
    }
    for (let worker = 0; worker < concurrency; worker++) work(Buffer.alloc(blockBytes))
  })

export const blockBytes = 4096

/** Each block of the benchmarks' files starts with its own number, so that a wrong read shows in the sum. */
export const numberOf = (block: Uint8Array): number =>
  (block[0] ?? 0) | ((block[1] ?? 0) << 8) | ((block[2] ?? 0) << 16)
