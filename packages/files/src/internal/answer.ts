import type { Answer } from "../Syscalls.js"

/** `then` that stays synchronous when the answer is already there. */
export const andThen = <A, B>(answer: Answer<A>, next: (value: A) => Answer<B>): Answer<B> =>
  answer instanceof Promise ? answer.then(next) : next(answer)

/** A promise for something that happens once. */
export class Signal {
  fire: () => void = () => {}
  readonly fired: Promise<void> = new Promise((resolve) => {
    this.fire = resolve
  })
}
