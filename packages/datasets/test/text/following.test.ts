import { describe, expect } from "@effect/vitest"
import { Effect, Fiber, Random, Stream } from "effect"
import { Dataset, LocalChannels, Syscalls } from "millrace"
import * as fs from "node:fs"
import { join } from "node:path"
import { gzipSync } from "node:zlib"
import { treeOf } from "../support/files.js"
import {
  captureWarnings,
  failureOf,
  follow,
  followUpdates,
  makeSpy,
  waitUntil,
  withProvider,
  X
} from "../support/tables.js"
import { asLog, lines, makeRuns, range, test } from "./support.js"

/** A directory, and what a logger and logrotate do in it. */
const logsOf = (files) =>
  Effect.map(treeOf(files), (root) => {
    const at = (name) => join(root, name)
    return {
      root,
      at,
      append: (name, content) => fs.appendFileSync(at(name), content),
      write: (name, content) => fs.writeFileSync(at(name), content),
      rename: (from, to) => fs.renameSync(at(from), at(to)),
      remove: (name) => fs.rmSync(at(name)),
      compress: (name) => {
        fs.writeFileSync(at(`${name}.gz`), gzipSync(fs.readFileSync(at(name))))
        fs.rmSync(at(name))
      }
    }
  })

describe.each([
  ["hints", { pollInterval: "1 hour" }, (effect) => effect],
  ["polls", { pollInterval: 5 }, withProvider(() => ({ makeWatcher: () => Effect.succeedNone }))]
])("a live log, by %s", (_name, polling, provide) => {
  const live = { ...asLog, refreshing: true, ...polling }
  const liveTest = (name, body) =>
    test(name, function* () {
      yield* provide(Effect.gen(body))
    })

  liveTest("gives a record once it is whole", function* () {
    const logs = yield* logsOf({ "a.csv": "Title\nna" })
    const rows = yield* follow((yield* Dataset.open(logs.root, { ...live, format: "csv" })).rows(X))
    for (const byte of Buffer.from('me,x\r\n"é\n1",12\r\nb,34\r\n')) {
      logs.append("a.csv", Uint8Array.of(byte))
      yield* Effect.sleep(2)
    }
    expect(yield* rows.take(2)).toEqual([{ x: 12 }, { x: 34 }])
  })

  for (const location of ["", "app.ndjson", "*.ndjson"]) {
    liveTest(`follows ${location || "a directory"} through rotation and compression`, function* () {
      const logs = yield* logsOf({ "app.ndjson": lines(1) })
      const updates = yield* followUpdates(yield* Dataset.open(logs.at(location), live))
      expect(yield* updates.take(2)).toEqual(["app.ndjson + 1", "caught up"])
      logs.append("app.ndjson", lines(2))
      logs.rename("app.ndjson", "app.ndjson.1")
      expect(yield* updates.take()).toEqual(["app.ndjson + 2"])
      logs.write("app.ndjson", lines(1, 2, 3))
      expect(yield* updates.take()).toEqual(["app.ndjson + 1,2,3"])
      logs.append("app.ndjson.1", lines(4))
      expect(yield* updates.take()).toEqual(["app.ndjson + 4"])

      const compressed = gzipSync(lines(1, 2, 4))
      for (const [x, step] of [
        [5, () => logs.write("app.ndjson.1.gz", compressed.subarray(0, 20))],
        [6, () => logs.append("app.ndjson.1.gz", compressed.subarray(20))],
        [7, () => logs.remove("app.ndjson.1")],
        [8, () => logs.remove("app.ndjson.1.gz")]
      ]) {
        step()
        logs.append("app.ndjson", lines(x))
        expect(yield* updates.take()).toEqual([`app.ndjson + ${x}`])
      }
      logs.remove("app.ndjson")
      expect(yield* updates.take()).toEqual(["app.ndjson removed"])
    })
  }

  liveTest("reports a truncation", function* () {
    const logs = yield* logsOf({ "a.ndjson": lines(1, 2) })
    const table = yield* Dataset.open(logs.root, live)
    const [updates, rows] = [yield* followUpdates(table), yield* follow(table.rows(X))]
    yield* Effect.all([updates.take(2), rows.take(2)])
    logs.write("a.ndjson", "")
    expect(yield* updates.take()).toEqual(["a.ndjson replaced"])
    expect((yield* Effect.flip(rows.take())).reason).toBe("LocationReplaced")
    logs.append("a.ndjson", lines(3))
    expect(yield* updates.take()).toEqual(["a.ndjson + 3"])
  })

  liveTest("waits for a gzip file that is cut off, and reads later members", function* () {
    const whole = gzipSync(lines(1, 2))
    const logs = yield* logsOf({ "a.ndjson.gz": whole.subarray(0, -4) })
    const updates = yield* followUpdates(yield* Dataset.open(logs.root, live))
    expect(yield* updates.take()).toEqual(["caught up"])
    logs.append("a.ndjson.gz", whole.subarray(-4))
    expect(yield* updates.take()).toEqual(["a.ndjson + 1,2"])
    logs.append("a.ndjson.gz", gzipSync(lines(3)))
    expect(yield* updates.take()).toEqual(["a.ndjson + 3"])
  })

  liveTest("gives each row once while a logger rotates as fast as it can", function* () {
    const logs = yield* logsOf({ "app.ndjson": lines(0) })
    const seen = []
    const rows = (yield* Dataset.open(logs.root, live)).rows(X)
    const reader = yield* Effect.fork(Stream.runForEach(rows, ({ x }) => Effect.sync(() => seen.push(x))))
    const logger = Effect.gen(function* () {
      let rotated = 0
      for (const x of range(150, 1)) {
        const [text, chance] = [lines(x), yield* Random.next]
        logs.append("app.ndjson", text.slice(0, 3))
        if (chance < 0.5) yield* Effect.sleep(1)
        for (let age = chance < 0.1 ? rotated++ : -1; age >= 0; age--) {
          if (age === 1) logs.compress("app.ndjson.1")
          logs.rename(
            age ? `app.ndjson.${age}.gz` : "app.ndjson",
            age ? `app.ndjson.${age + 1}.gz` : "app.ndjson.1"
          )
        }
        logs.append(chance < 0.1 ? "app.ndjson.1" : "app.ndjson", text.slice(3))
      }
    })
    yield* Effect.withRandom(logger, Random.make(Number(process.env.MILLRACE_SEED ?? 1)))
    yield* Effect.raceFirst(
      waitUntil(() => seen.includes(150) && seen.length > 150),
      Fiber.join(reader)
    )
    expect(seen.sort((a, b) => a - b)).toEqual(range(151))
  })
})

test("a file that is renamed again and again as it is opened is not lost", function* () {
  const logs = yield* logsOf({ "a.ndjson.1": lines(1), "a.ndjson": lines(2) })
  let age = 1
  const rotate = Effect.sync(() => age < 20 && logs.rename(`a.ndjson.${age}`, `a.ndjson.${++age}`))
  const rotating = withProvider((provider) => ({
    readRanges: (entry, ranges) => Effect.zipRight(rotate, provider.readRanges(entry, ranges)),
    getReadChannel: (uri, options) => Effect.zipRight(rotate, provider.getReadChannel(uri, options))
  }))
  const updates = yield* rotating(makeRuns(logs.root, { ...asLog, refreshing: true }))
  expect(age).toBe(20)
  expect(updates).toEqual(["a.ndjson + 1", "a.ndjson + 2"])
})

test("a file that two listings in a row miss, as it is renamed and then compressed, has not gone", function* () {
  const options = { ...asLog, refreshing: true, pollInterval: "1 hour" }
  for (const first of range(5)) {
    const logs = yield* logsOf({ "a.ndjson.3": lines(1), "a.ndjson.1": lines(2), "a.ndjson": lines(3) })
    const run = makeRuns(logs.root, options)
    yield* run
    logs.remove("a.ndjson.3")
    const steps = [() => logs.rename("a.ndjson.1", "a.ndjson.2"), () => logs.compress("a.ndjson.2")]
    let count = 0
    const readdir = (path) => {
      const names = fs.readdirSync(path)
      if (count++ >= first) steps.shift()?.()
      return names
    }
    logs.append("a.ndjson", lines(4))
    const racing = run.pipe(
      withProvider(() => ({ makeWatcher: () => Effect.succeedNone })),
      Effect.provide(LocalChannels.layer()),
      Effect.provideService(Syscalls.Syscalls, { ...Syscalls.Syscalls.defaultValue(), readdir })
    )
    expect([...(yield* racing), ...(yield* run)], `from listing ${first}`).toEqual(["a.ndjson + 4"])
  }
})

test("logs that grow faster than they are read take turns, and `CaughtUp` waits for their first rows", function* () {
  const rows = 300
  const names = ["a.ndjson", "b.ndjson", "c.ndjson"]
  // Each row is a batch, and takes a read or two.
  const long = (xs) => xs.map((x) => `${JSON.stringify({ x, text: "-".repeat(5000) })}\n`).join("")
  const logs = yield* logsOf(Object.fromEntries(names.map((name) => [name, long(range(rows))])))
  const table = yield* Dataset.open(logs.root, {
    ...asLog,
    refreshing: true,
    pollInterval: 5,
    readAheadBytes: 0
  })
  const given = new Map(names.map((name) => [name, []]))
  const order = []
  let next = rows
  yield* table.rowUpdates(X).pipe(
    Stream.takeWhile(({ _tag }) => _tag !== "CaughtUp"),
    Stream.runForEach(({ location, rows }) => {
      given.get(location).push(...rows.map(({ x }) => x))
      if (order.at(-1) !== location) order.push(location)
      if (order.length > names.length) return Effect.void
      for (const name of names) logs.append(name, lines(next))
      next++
      return Effect.sleep(2)
    })
  )
  expect(order.slice(0, 6)).toEqual([...names, ...names])
  for (const [name, xs] of given) expect(xs, name).toEqual(range(Math.max(xs.length, rows)))
})

test("a last line that stays without its end is reported", function* () {
  const logs = yield* logsOf({ "a.ndjson": '{"x":1}' })
  const errors = []
  const onBadFile = (error) => Effect.sync(() => errors.push(error))
  const options = { ...asLog, refreshing: true, pollInterval: 5, pendingWarningAfter: 1, onBadFile }
  yield* follow((yield* Dataset.open(logs.root, options)).rows(X))
  yield* waitUntil(() => errors.length > 0)
  expect(errors).toMatchObject([
    { reason: "IncompleteFile", description: expect.stringMatching(/no line end.*`text.wholeFiles`/) }
  ])
})

test("with `wholeFiles`, a live table gives a last line without its end, and fails if that grows", function* () {
  const logs = yield* logsOf({ "a.csv": "x\n1" })
  const options = { refreshing: true, pollInterval: 5, text: { wholeFiles: true } }
  const updates = yield* followUpdates(yield* Dataset.open(logs.root, options))
  expect(yield* updates.take(2)).toEqual(["a.csv + 1", "caught up"])
  logs.write(".b", "x\n2\n3")
  logs.rename(".b", "b.csv")
  expect(yield* updates.take()).toEqual(["b.csv + 2,3"])
  logs.append("b.csv", "4\n")
  expect((yield* Effect.flip(updates.take())).description).toMatch(/^line 3: .*`text.wholeFiles`/)
})

test("`wholeFiles` gives the last line that a cursor was waiting for", function* () {
  const logs = yield* logsOf({ "a.ndjson": '{"x":1}\n{"x":2}' })
  const options = { ...asLog, refreshing: true }
  const first = yield* Stream.runHead((yield* Dataset.open(logs.root, options)).updates())
  const run = makeRuns(logs.root, { ...options, text: { wholeFiles: true } }, first.value.cursor)
  expect(yield* run).toEqual(["a.ndjson + 2"])
})

describe.each([false, true])("across restarts, with refreshing: %s", (refreshing) => {
  const options = { ...asLog, refreshing }
  const csv = { ...options, format: "csv" }

  test("only new bytes are read, and errors keep their lines", function* () {
    for (const from of [undefined, "now"]) {
      const logs = yield* logsOf({ "a.ndjson": lines(...range(50_000)) })
      const run = makeRuns(logs.root, options, from)
      yield* run
      const { seen, provide } = makeSpy()
      logs.append("a.ndjson", lines(-1))
      expect(yield* provide(run)).toEqual(["a.ndjson + -1"])
      expect(seen.bytes).toBeLessThan(from ? 140_000 : 2000)
      logs.append("a.ndjson", lines("true"))
      expect(yield* Effect.flip(run)).toMatchObject({
        column: "x",
        description: expect.stringMatching(/^line 50002,/)
      })
    }
  })

  test("several rotations lose no tail and repeat nothing, though all files start alike", function* () {
    const logs = yield* logsOf({ "a.csv": "x\n1\n", "a.csv.1": "x\n" })
    const run = makeRuns(logs.at("a.csv"), csv)
    expect(yield* run).toEqual(["a.csv + 1"])
    logs.remove("a.csv.1")
    logs.append("a.csv", "2\n")
    logs.rename("a.csv", "a.csv.2")
    logs.compress("a.csv.2")
    logs.write("a.csv.1", "x\n1\n2\n3\n")
    logs.write("a.csv", "x\n1\n")
    expect(yield* run).toEqual(["a.csv + 2", "a.csv + 1,2,3", "a.csv + 1"])
    logs.remove("a.csv.2.gz")
    logs.compress("a.csv.1")
    expect(yield* run).toEqual([])
  })

  test('"now" passes over the whole records, wherever they go', function* () {
    const logs = yield* logsOf({ "a.csv": 'x,y\n1,a\n2,"b\n', "b.csv.gz": gzipSync("x\n7\n") })
    const run = makeRuns(logs.root, csv, "now")
    expect(yield* run).toEqual([])
    logs.append("a.csv", '9,c"\n3,d\n')
    logs.rename("a.csv", "a.csv-20240101")
    logs.compress("a.csv-20240101")
    logs.append("b.csv.gz", gzipSync("8\n"))
    expect(yield* run).toEqual(["a.csv + 2,3", "b.csv + 8"])
  })

  test("copytruncate is reported, and the copy gives only its tail", function* () {
    const logs = yield* logsOf({ "a.ndjson": lines(1) })
    const run = makeRuns(logs.root, options)
    yield* run
    logs.write("a.ndjson.1", lines(1))
    expect(yield* run).toEqual([])
    logs.append("a.ndjson.1", lines(2))
    logs.write("a.ndjson", lines(...range(50, 3)))
    expect(yield* run).toEqual(["a.ndjson replaced", "a.ndjson + 2", `a.ndjson + ${range(50, 3)}`])
    logs.rename("a.ndjson.1", "a.ndjson.2")
    // The last row was written, and read, after the copy was made.
    logs.write("a.ndjson.1", lines(...range(49, 3)))
    logs.write("a.ndjson", "")
    expect(yield* run).toEqual(["a.ndjson replaced"])
  })

  test("a change in the middle of a file is a replacement", function* () {
    const text = lines(...range(500))
    const logs = yield* logsOf({ "a.ndjson": text })
    const run = makeRuns(logs.root, options)
    yield* run
    fs.utimesSync(logs.at("a.ndjson"), 1, 1)
    expect(yield* run).toEqual([])
    logs.write("a.ndjson", text.replace("250", "999"))
    expect((yield* run)[0]).toBe("a.ndjson replaced")
  })

  test("another file under the name replaces it, unless files are known by their paths", function* () {
    const logs = yield* logsOf({ "a.ndjson": lines(1) })
    const [byVersion, byPath] = [
      makeRuns(logs.root, options),
      makeRuns(logs.root, { ...options, identity: "path" })
    ]
    yield* Effect.all([byVersion, byPath])
    logs.write(".new", lines(1, 2))
    logs.rename(".new", "a.ndjson")
    expect(yield* Effect.all({ byVersion, byPath })).toEqual({
      byVersion: ["a.ndjson replaced", "a.ndjson + 1,2"],
      byPath: ["a.ndjson + 2"]
    })
  })

  test("a rotated file that goes before it was read is lost", function* () {
    const logs = yield* logsOf({ "a.ndjson.2": lines(1), "a.ndjson.1": lines(2), "a.ndjson": lines(3) })
    const first = yield* Stream.runHead((yield* Dataset.open(logs.root, options)).updates())
    logs.remove("a.ndjson.1")
    const { cursor: from } = first.value
    expect(yield* makeRuns(logs.root, options, from)).toEqual(["a.ndjson removed unread", "a.ndjson + 3"])
    expect((yield* failureOf((yield* Dataset.open(logs.root, options)).rows(X, { from }))).reason).toBe(
      "LocationRemoved"
    )
  })

  test("so is a whole file that was seen, and went while an older one was read", function* () {
    const logs = yield* logsOf({ "a.ndjson.1": lines(1), "a.ndjson": lines(2) })
    const first = yield* Stream.runHead((yield* Dataset.open(logs.root, options)).updates())
    logs.write(".new", lines(3))
    logs.rename(".new", "a.ndjson")
    expect(yield* makeRuns(logs.root, options, first.value.cursor)).toEqual([
      "a.ndjson removed unread",
      "a.ndjson + 3"
    ])
  })

  test("a file may be compressed straight into its next name", function* () {
    const logs = yield* logsOf({ "a.ndjson.1": lines(1), "a.ndjson": lines(2) })
    const run = makeRuns(logs.root, options)
    yield* run
    for (const [from, to, x] of [
      ["a.ndjson.1", "a.ndjson.2.gz", 1],
      ["a.ndjson", "a.ndjson.1.gz", 2]
    ]) {
      logs.write(to, gzipSync(lines(x)))
      expect({ to, whileBoth: yield* run }).toEqual({ to, whileBoth: [] })
      logs.remove(from)
      expect({ to, after: yield* run }).toEqual({ to, after: [] })
    }
  })

  for (const steps of ["rRzrRzrdwRzRzwrdr", "rRrRwrdRwRrRwrdr", "rRzrwRzrdRzrdr", "RRrdRRRr"]) {
    test(`equal files are each read once, also as old ones are deleted: ${steps}`, function* () {
      const logs = yield* logsOf({ "a.ndjson": lines(0) })
      const run = makeRuns(logs.root, options)
      const [written, updates] = [[0], []]
      /** Oldest first. */
      let rotated = []
      const write = (x) => {
        logs.append("a.ndjson", lines(x))
        written.push(x)
      }
      const rotate = () => {
        rotated = [...rotated, "a.ndjson"].map((name) => {
          const next = name.replace(/(?<=ndjson)(?:\.(\d+))?/, (_, age = 0) => `.${Number(age) + 1}`)
          logs.rename(name, next)
          return next
        })
        write(0)
      }
      const actions = {
        w: () => write(written.length),
        R: rotate,
        z: () => (logs.compress(rotated.pop()), rotated.push("a.ndjson.1.gz")),
        d: () => logs.remove(rotated.shift())
      }
      for (const step of steps) {
        if (step === "r") updates.push(...(yield* run))
        else actions[step]()
      }
      const given = updates.flatMap((update) => update.replace("a.ndjson + ", "").split(","))
      expect(given.sort()).toEqual(written.map(String).sort())
    })
  }

  // As above, and c copies and truncates.
  for (const [steps, held] of [
    ["rczr", 0],
    ["rcr", 0],
    ["wrwczrczwr", 0],
    ["rcwr", 1],
    ["rcwrzr", 0],
    ["rcwrwcwrczrczr", 0],
    ["wrccrcr", 0]
  ]) {
    test(`a first row that hides a truncation is given, or else said to be held: ${steps}`, function* () {
      const logs = yield* logsOf({ "a.ndjson": lines(0) })
      const { warnings, provide } = captureWarnings()
      const run = provide(makeRuns(logs.root, options))
      const [written, updates] = [[0], []]
      let rotated = []
      const write = (x) => {
        logs.append("a.ndjson", lines(x))
        // Times are coarser than these steps.
        fs.utimesSync(logs.at("a.ndjson"), written.length, written.push(x))
      }
      const copyAndTruncate = () => {
        rotated = rotated.map((name) => {
          const next = name.replace(/\d+/, (age) => Number(age) + 1)
          logs.rename(name, next)
          return next
        })
        rotated.push("a.ndjson.1")
        fs.copyFileSync(logs.at("a.ndjson"), logs.at("a.ndjson.1"))
        logs.write("a.ndjson", "")
        write(0)
      }
      const actions = {
        w: () => write(written.length),
        c: copyAndTruncate,
        z: () => (logs.compress(rotated.pop()), rotated.push("a.ndjson.1.gz"))
      }
      for (const step of steps) {
        if (step === "r") updates.push(...(yield* run))
        else actions[step]()
      }
      const given = updates.flatMap((update) => update.split(" + ")[1]?.split(",") ?? [])
      expect(given.sort()).toEqual(written.map(String).sort().slice(held))
      expect(warnings).toContainEqual({
        message: expect.stringContaining(held ? "is taken for a copy" : "The copy is read"),
        file: expect.stringMatching(/a\.ndjson\.\d/)
      })
    })
  }

  test("a file that passed for a copy is read once its original has gone", function* () {
    const logs = yield* logsOf({ "a.ndjson.5": lines(0, 1), "a.ndjson": lines(0, 2) })
    const run = makeRuns(logs.root, options)
    yield* run
    logs.write("a.ndjson.6.gz", gzipSync(lines(0)))
    expect(yield* run).toEqual([])
    logs.compress("a.ndjson.5")
    expect(yield* run).toEqual(["a.ndjson + 0"])
  })

  test("a compressed file that had nothing new is not lost, however soon the stream stops", function* () {
    const logs = yield* logsOf({ "a.ndjson.1": lines(1), "a.ndjson": lines(2) })
    const updates = (from) =>
      Stream.unwrap(Effect.map(Dataset.open(logs.root, options), (table) => table.updates({ from })))
    const read = yield* Stream.runLast(Stream.takeUntil(updates(), ({ _tag }) => _tag === "CaughtUp"))
    logs.compress("a.ndjson.1")
    logs.write("a.ndjson.2", lines(3))
    const stopped = yield* Stream.runHead(updates(read.value.cursor))
    logs.remove("a.ndjson.1.gz")
    expect(yield* makeRuns(logs.root, options, stopped.value.cursor)).toEqual([])
  })

  for (const [what, before, rest] of [
    ["a header", undefined, "x\r\n"],
    ["the rest of a line end", "x\r\n1\r", "\n"]
  ]) {
    test(`a file that has only ${what} to read is not lost`, function* () {
      const logs = yield* logsOf({ "a.csv.2": "x\n2\n", ...(before && { "a.csv.1": before }), "a.csv": "" })
      const lastAdded = (from) =>
        Stream.unwrap(Effect.map(Dataset.open(logs.root, csv), (table) => table.updates({ from }))).pipe(
          Stream.takeWhile(({ _tag }) => _tag === "Added"),
          Stream.runLast,
          Effect.map(({ value }) => value.cursor)
        )
      const first = yield* lastAdded()
      logs.append("a.csv.2", "3\n")
      logs.append("a.csv.1", rest)
      logs.compress("a.csv.1")
      const second = yield* lastAdded(first)
      logs.remove("a.csv.1.gz")
      expect(yield* makeRuns(logs.root, csv, second)).toEqual([])
    })
  }

  test("a file that was first seen empty, and is compressed before its turn, is not lost", function* () {
    const logs = yield* logsOf({ "a.ndjson.1": lines(1), "a.ndjson": "" })
    const firstCursor = (from) =>
      Effect.flatMap(Dataset.open(logs.root, options), (table) =>
        Effect.map(Stream.runHead(table.updates({ from })), ({ value }) => value.cursor)
      )
    const whileEmpty = yield* firstCursor()
    logs.append("a.ndjson.1", lines(2))
    logs.append("a.ndjson", lines(3))
    const whileUnread = yield* firstCursor(whileEmpty)
    logs.rename("a.ndjson.1", "a.ndjson.2")
    logs.rename("a.ndjson", "a.ndjson.1")
    logs.compress("a.ndjson.1")
    logs.write("a.ndjson", "")
    expect(yield* makeRuns(logs.root, options, whileUnread)).toEqual(["a.ndjson + 3"])
  })

  test("`rotatedFrom` follows a rotation that changes the middle of the name", function* () {
    const logs = yield* logsOf({ "app.ndjson": lines(1) })
    const rotatedFrom = (name) => name.replace(/-[\dT.-]+(?=\.ndjson$)/, "")
    const [plain, told] = [
      makeRuns(logs.root, options),
      makeRuns(logs.root, { ...options, text: { rotatedFrom } })
    ]
    yield* Effect.all([plain, told])
    logs.append("app.ndjson", lines(2))
    logs.rename("app.ndjson", "app-2024-01-01T10-00-00.000.ndjson")
    logs.write("app.ndjson", lines(3))
    expect(yield* plain).toContain("app.ndjson replaced")
    expect(yield* told).toEqual(["app.ndjson + 2", "app.ndjson + 3"])
  })
})

test("a gzip file that is half written when the plain one has gone is waited for", function* () {
  const logs = yield* logsOf({ "a.ndjson": lines(1) })
  const run = makeRuns(logs.root, { ...asLog, refreshing: true })
  yield* run
  const whole = gzipSync(lines(1, 2))
  logs.remove("a.ndjson")
  logs.write("a.ndjson.1.gz", whole.subarray(0, 15))
  expect(yield* run).toEqual([])
  logs.append("a.ndjson.1.gz", whole.subarray(15))
  expect(yield* run).toEqual(["a.ndjson + 2"])
})

test("a last line that a static table gave, and that then grew, is an error", function* () {
  const logs = yield* logsOf({ "a.csv": "x\n1" })
  const run = makeRuns(logs.root, {})
  expect(yield* run).toEqual(["a.csv + 1"])
  logs.append("a.csv", "\n2")
  expect(yield* run).toEqual(["a.csv + 2"])
  logs.append("a.csv", "3\n")
  expect((yield* Effect.flip(run)).description).toMatch(/^line 3: .*`refreshing`/)
})

test("a log that goes and comes back is given again to a mirror, and not to `rows`", function* () {
  const logs = yield* logsOf({ "k=1/a.ndjson": lines(1), "k=2/a.ndjson": lines(2) })
  const table = yield* Dataset.open(logs.root, { ...asLog, refreshing: true, pollInterval: 5 })
  const [updates, rows] = [yield* followUpdates(table), yield* follow(table.rows(X))]
  yield* Effect.all([updates.take(3), rows.take(2)])
  logs.rename("k=1", ".away")
  expect(yield* updates.take()).toEqual(["k=1/a.ndjson removed"])
  logs.append(".away/a.ndjson", lines(3))
  logs.rename(".away", "k=1")
  expect(yield* Effect.all([updates.take(), rows.take()])).toEqual([["k=1/a.ndjson + 1,3"], [{ x: 3 }]])
})

test("a damaged gzip file in the place of one that was read is a bad file, and repeats nothing", function* () {
  const logs = yield* logsOf({ "a.ndjson.1": lines(1), "a.ndjson": lines(2) })
  const run = makeRuns(logs.root)
  yield* run
  logs.remove("a.ndjson.1")
  logs.write("a.ndjson.1.gz", gzipSync(lines(1)).fill(7, 12))
  expect(yield* Effect.flip(run)).toMatchObject({ location: expect.stringMatching(/1\.gz$/) })
})

describe("a static run over a file that is being written", () => {
  test("leaves a last line for the next run if lines have been appended", function* () {
    const logs = yield* logsOf({ "a.csv": "x\n1\n" })
    const { warnings, provide } = captureWarnings()
    const run = provide(makeRuns(logs.root, {}))
    yield* run
    logs.append("a.csv", "2\n3")
    expect(yield* run).toEqual(["a.csv + 2"])
    expect(warnings).toMatchObject([{ message: expect.stringContaining("left for a later run") }])
    logs.append("a.csv", "4\n5")
    expect(yield* run).toEqual(["a.csv + 34"])
    expect(yield* run, "once the file has stayed the same").toEqual(["a.csv + 5"])
  })

  test("does not give a last line that grows a moment after it was read", function* () {
    const logs = yield* logsOf({ "a.csv": "x\n1\n2" })
    const run = makeRuns(logs.root, {})
    const clock = yield* Effect.clock
    const writing = Object.assign(Object.create(clock), {
      currentTimeMillis: Effect.sync(() => fs.statSync(logs.at("a.csv")).mtimeMs),
      sleep: () => Effect.sync(() => logs.append("a.csv", "3\n"))
    })
    expect(yield* Effect.withClock(run, writing)).toEqual(["a.csv + 1"])
    expect(yield* run).toEqual(["a.csv + 23"])
  })

  for (const [name, start, rest] of [
    ["a.csv", "y,x,z\na,1,a\nb,2", "3,b\n"],
    ["b.csv", 'y,x\na,1\n"b', 'c",23\n'],
    ["c.ndjson", '{"x":1}\n{"x":2', "3}\n"]
  ]) {
    test(`reports a last line that is cut off, and gives it once it is whole: ${name}`, function* () {
      const logs = yield* logsOf({ [name]: start })
      fs.utimesSync(logs.at(name), 1, 1)
      const errors = []
      const onBadFile = (error) => Effect.sync(() => errors.push(error))
      const run = makeRuns(logs.root, { format: name.split(".")[1], schema: X, onBadFile })
      expect(yield* run).toEqual([`${name} + 1`])
      expect(yield* run).toEqual([])
      logs.append(name, rest)
      expect(yield* run).toEqual([`${name} + 23`])
      expect(errors).toHaveLength(1)
    })
  }
})

test("a large copy that starts like its log is held back with a warning, whose remedy works", function* () {
  const banner = lines(...range(8000))
  const logs = yield* logsOf({ "a.ndjson": banner })
  const { warnings, provide } = captureWarnings()
  const run = provide(makeRuns(logs.root))
  yield* run
  logs.write("a.ndjson.1", banner)
  logs.write("a.ndjson", banner + lines(-1))
  expect(yield* run).toEqual(["a.ndjson + -1"])
  expect(warnings).toMatchObject([
    { message: expect.stringContaining("a name of its own"), file: expect.stringMatching(/\.1$/) }
  ])
  logs.rename("a.ndjson.1", "b.ndjson")
  expect((yield* run).flatMap((update) => update.split(","))).toHaveLength(8000)
})

test("a consumer that is slower than a log rotates is caught up after the rows that it started with", function* () {
  const rows = 20
  // Each row is a batch, and takes a read or two.
  const content = (from) =>
    range(rows, from)
      .map((x) => `${JSON.stringify({ x, text: "-".repeat(5000) })}\n`)
      .join("")
  const logs = yield* logsOf({ "a.ndjson.1": content(0), "a.ndjson": content(rows) })
  const options = { ...asLog, refreshing: true, pollInterval: 5, readAheadBytes: 0 }
  const given = []
  let [files, caughtUpAfter] = [2, undefined]
  const rotate = () => {
    for (let age = files - 1; age > 0; age--) {
      if (age === 1) logs.compress("a.ndjson.1")
      logs.rename(`a.ndjson.${age}.gz`, `a.ndjson.${age + 1}.gz`)
    }
    logs.rename("a.ndjson", "a.ndjson.1")
    logs.write("a.ndjson", content(rows * files++))
  }
  yield* (yield* Dataset.open(logs.root, options)).rowUpdates(X).pipe(
    Stream.tap((update) =>
      Effect.sync(() => {
        if (update._tag === "CaughtUp") caughtUpAfter = given.length
        for (const { x } of update.rows ?? []) if (given.push(x) % 10 === 0 && files < 20) rotate()
      })
    ),
    Stream.takeUntil(() => given.length === 20 * rows),
    Stream.runDrain
  )
  expect(given).toEqual(range(20 * rows))
  expect(caughtUpAfter).toBeGreaterThanOrEqual(2 * rows)
  expect(caughtUpAfter).toBeLessThan(10 * rows)
})
