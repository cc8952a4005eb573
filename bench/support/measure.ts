import assert from "node:assert/strict"
import { execFileSync } from "node:child_process"
import { monitorEventLoopDelay } from "node:perf_hooks"
import { setTimeout } from "node:timers/promises"

/** Few, since a suite is itself run several times. */
const rounds = Number(process.env["BENCH_ROUNDS"] ?? 3)

export const quantile = (values: ReadonlyArray<number>, share: number): number =>
  values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))] ?? NaN

export const median = (values: ReadonlyArray<number>): number => quantile(values, 0.5)

/**
 * Takes each contender in turn, round after round, and gives all that each gave. The order is shuffled, since a
 * run pays for some of the garbage of the one before.
 */
export const interleave = async <Name extends string, A>(
  contenders: Record<Name, () => Promise<A>>,
  count: number = rounds
): Promise<Record<Name, Array<A>>> => {
  const results = mapValues(contenders, (): Array<A> => [])
  const random = seededRandom()
  for (let round = 0; round < count; round++) {
    const order: Array<{ name: Name; rank: number }> = []
    for (const name in contenders) order.push({ name, rank: random() })
    for (const { name } of order.sort((a, b) => a.rank - b.rank)) results[name].push(await contenders[name]())
  }
  return results
}

export const mapValues = <Name extends string, A, B>(
  record: Record<Name, A>,
  f: (value: A) => B
): Record<Name, B> =>
  // Object.entries forgets the names, which stay the same.
  Object.fromEntries(Object.entries<A>(record).map(([name, value]) => [name, f(value)])) as Record<Name, B>

/**
 * The median milliseconds of each contender, after one round to warm up. Every run must give `expected`.
 * With `rehearse`, an untimed run before each timed one warms up, and takes the cost of the previous contender's garbage.
 */
export const race = async <Name extends string>(
  expected: unknown,
  contenders: Record<Name, () => Promise<unknown>>,
  { rehearse = false, count = rounds } = {}
): Promise<Record<Name, number>> => {
  const timed = mapValues(contenders, (run) => async () => {
    if (rehearse) await run()
    const start = performance.now()
    const result = await run()
    const took = performance.now() - start
    assert.deepEqual(result, expected)
    return took
  })
  if (!rehearse) await interleave(timed, 1)
  return mapValues(await interleave(timed, count), median)
}

/** The longest that `work` kept a timer waiting, in milliseconds: the median of several rounds. */
export const longestStall = async (work: () => Promise<unknown>): Promise<number> => {
  const once = async (): Promise<number> => {
    const delays = monitorEventLoopDelay({ resolution: 1 })
    delays.enable()
    // A stall is seen only if the monitor's timer has fired both before and after it.
    await setTimeout(5)
    await work()
    await setTimeout(5)
    delays.disable()
    return delays.max / 1e6
  }
  return median((await interleave({ once })).once)
}

/** The same numbers from 0 to 1 on every run. */
export const seededRandom = (): (() => number) => {
  let state = 1
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32
}

/** The numbers that Node prints when it is run with these arguments. */
export const numbersFrom = (...args: Array<string>): Array<number> =>
  execFileSync(process.execPath, args, { encoding: "utf8", env: { ...process.env, FORCE_COLOR: "0" } })
    .split(" ")
    .map(Number)
