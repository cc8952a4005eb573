/** Tells lists such as `101,102` from numbers with commas in them. */

/** A sign, a period or a zero before other digits shows a number. */
export const isList = (text: string): boolean => /^(?:0|[1-9]\d*(?:,[1-9]\d*)*)$/.test(text)

/**
 * Whether nothing shows that the commas of a column belong to numbers. Those have a fixed number of digits after a
 * comma, and another before it. Where decimal commas are usual, only long items of one length make a list.
 */
export const mayBeLists = (texts: ReadonlyArray<string>, hasDecimalCommas: boolean): boolean => {
  if (!texts.every(isList)) return false
  const lengths = texts
    .filter((text) => text.includes(","))
    .map((text) => text.split(",").map(({ length }) => length))
  const [all, later] = [new Set(lengths.flat()), new Set(lengths.flatMap((items) => items.slice(1)))]
  return hasDecimalCommas ? all.size === 1 && Math.min(...all) > 2 : all.size === 1 || later.size > 1
}
