import * as Effect from "effect/Effect"
import * as FiberRef from "effect/FiberRef"
import { type AnyFiber, interruptorsOf, waitVisibly } from "./fibers.js"

/** The procedures that a fiber runs, or was forked in. */
const enclosing = FiberRef.unsafeMake<ReadonlyArray<Procedure>>([], { join: (parent) => parent })

/** The ids of the fibers that run a procedure. `enclosing` is not enough: a finalizer sees the FiberRefs of its acquisition. */
const runners = new Set<number>()

const awaited = new WeakMap<AnyFiber, Procedure>()

/** A user's cleanup that one fiber runs and others wait for, in a way that a lock can see. It keeps no fiber alive. */
export class Procedure {
  #runner: number | undefined
  readonly #done = Effect.unsafeMakeLatch()

  static awaitedBy(fiber: AnyFiber): Procedure | undefined {
    return awaited.get(fiber)
  }

  /** Whether the fiber is part of any procedure that is running. */
  static isInside(fiber: AnyFiber): boolean {
    return runners.has(fiber.id().id) || fiber.getFiberRef(enclosing).some((it) => it.#runner !== undefined)
  }

  includes(fiber: AnyFiber): boolean {
    if (this.#runner === undefined) return false
    return this.#runner === fiber.id().id || fiber.getFiberRef(enclosing).includes(this)
  }

  /** Must be called once, with interruption off. */
  run<A, E>(effect: Effect.Effect<A, E>): Effect.Effect<A, E> {
    return Effect.fiberIdWith(({ id }) => {
      const isOutermost = !runners.has(id)
      runners.add((this.#runner = id))
      const finish = Effect.suspend(() => {
        if (isOutermost) runners.delete(id)
        this.#runner = undefined
        return this.#done.open
      })
      return Effect.ensuring(
        Effect.locallyWith(effect, enclosing, (outer) => [...outer, this]),
        finish
      )
    })
  }

  /** No procedure waits for another, nor does a fiber that one has interrupted: they might wait for each other. */
  get await(): Effect.Effect<void> {
    return Effect.withFiberRuntime((fiber) => {
      if (Procedure.isInside(fiber) || interruptorsOf(fiber).some((id) => runners.has(id))) return Effect.void
      awaited.set(fiber, this)
      return Effect.ensuring(
        waitVisibly(this.#done.await),
        Effect.sync(() => awaited.delete(fiber))
      )
    })
  }
}
