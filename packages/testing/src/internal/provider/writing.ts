import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import * as assert from "node:assert/strict"
import { assertFails, assertSameBytes, bytesOf, type Checks, pattern } from "./Fixture.js"

export const writing: Checks = {
  "output is invisible until it is complete": (fixture) =>
    Effect.gen(function* () {
      const output = yield* fixture.output("a/b/file")
      yield* output.write(bytesOf("content"))
      yield* Effect.all([output.flush, output.done, output.done])
      assert.equal(yield* fixture.provider.exists(output.uri), false)
      yield* assertFails(output.write(bytesOf("more")), "IllegalState")
      yield* Effect.all([output.complete, output.complete])
      assert.equal(yield* fixture.text(output.uri), "content")
    }),

  "writes of any size arrive in order, from a buffer that is reused": (fixture) =>
    Effect.gen(function* () {
      const content = pattern(200_000)
      const output = yield* fixture.output("file", { bufferSizeHint: 1000 })
      const buffer = Buffer.alloc(content.length)
      for (let offset = 0, length = 0; offset < content.length; offset += length, length = length * 2 + 1) {
        const piece = content.subarray(offset, offset + length)
        buffer.set(piece)
        yield* output.write(buffer.subarray(0, piece.length))
      }
      buffer.fill(0)
      yield* output.complete
      assertSameBytes(yield* fixture.bytes(output.uri), content)
    }),

  "the sink writes a stream and counts its bytes": (fixture) =>
    Effect.gen(function* () {
      const output = yield* fixture.output("file")
      assert.equal(yield* Stream.run(Stream.make(bytesOf("ab"), bytesOf("cde")), output.sink), 5)
      yield* output.complete
      assert.equal(yield* fixture.text(output.uri), "abcde")
    }),

  "the old content stays until the new is complete": (fixture) =>
    Effect.gen(function* () {
      const uri = yield* fixture.put("file", "old")
      yield* Effect.scoped(
        Effect.gen(function* () {
          const output = yield* fixture.output("file")
          yield* Effect.all([output.write(bytesOf("new")), output.done])
          assert.equal(yield* fixture.text(uri), "old")
          yield* output.complete
        })
      )
      assert.equal(yield* fixture.text(uri), "new")
      assert.deepEqual(yield* fixture.tree(), ["file"])
    }),

  "rollback leaves no trace and bars completion": (fixture) =>
    Effect.gen(function* () {
      const uri = yield* fixture.put("file", "old")
      for (const path of ["file", "a/b/file"]) {
        const output = yield* fixture.output(path)
        yield* Effect.all([output.write(bytesOf("new")), output.flush, output.rollback, output.rollback])
        yield* assertFails(output.complete, "IllegalState")
      }
      assert.equal(yield* fixture.text(uri), "old")
      assert.deepEqual(yield* fixture.tree(), ["file"])
    }),

  "closing before completion rolls back": (fixture) =>
    Effect.gen(function* () {
      yield* fixture.put("other", "")
      const output = yield* Effect.scoped(
        Effect.tap(fixture.output("a/file"), (output) =>
          Effect.all([output.write(bytesOf("new")), output.done])
        )
      )
      yield* assertFails(output.complete, "Closed")
      assert.deepEqual(yield* fixture.tree(), ["other"])
    }),

  "rollback after completion leaves one whole version": (fixture) =>
    Effect.gen(function* () {
      const uri = yield* fixture.put("file", "old")
      const output = yield* fixture.output("file")
      yield* Effect.all([output.write(bytesOf("new")), output.complete, output.rollback])
      assert.match(yield* fixture.text(uri), /^(old|new)$/)
    }),

  "rollback spares the work of other writers": (fixture) =>
    Effect.gen(function* () {
      const [first, second] = [yield* fixture.output("a/b/file"), yield* fixture.output("a/b/file")]
      yield* Effect.all([first.write(bytesOf("first")), second.write(bytesOf("second"))])
      yield* Effect.all([first.rollback, second.complete])
      assert.equal(yield* fixture.text(second.uri), "second")
      yield* fixture.put("a/b/file", "third")
      yield* second.rollback
      assert.equal(yield* fixture.text(second.uri), "third")
    }),

  "racing writers leave the whole content of one": (fixture) =>
    Effect.gen(function* () {
      const contents = Array.from("abcdef", (letter) => letter.repeat(100_000))
      yield* Effect.forEach(contents, (content) => fixture.put("a/file", content), {
        concurrency: "unbounded"
      })
      assert.ok(contents.includes(yield* fixture.text(yield* fixture.uri("a/file"))))
      assert.deepEqual(yield* fixture.tree(), ["a/", "a/file"])
    }),

  "delete removes one file, and bears repeating": (fixture) =>
    Effect.gen(function* () {
      const uri = yield* fixture.put("file", "")
      yield* fixture.put("file2", "")
      yield* Effect.all([fixture.provider.delete(uri), fixture.provider.delete(uri)])
      assert.deepEqual(yield* fixture.tree(), ["file2"])
    })
}
