/** As `Array.chunksOf`, which is quadratic. */
export const chunksOf = <A>(items: ReadonlyArray<A>, size: number): Array<Array<A>> =>
  Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size)
  )

/** An element that the caller's own arithmetic says is there. */
export const at = <A>(items: ArrayLike<A>, index: number): A => {
  const item = items[index]
  if (item === undefined) throw new RangeError(`entry ${index} of ${items.length} is missing`)
  return item
}

export const sumOf = <A>(items: ReadonlyArray<A>, amount: (item: A) => number): number =>
  items.reduce((sum, item) => sum + amount(item), 0)
