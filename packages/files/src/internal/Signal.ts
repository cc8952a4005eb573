/** A promise for something that happens once. */
export class Signal {
  fire: () => void = () => {}
  readonly fired: Promise<void> = new Promise((resolve) => {
    this.fire = resolve
  })
}
