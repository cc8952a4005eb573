/** One line of the results. */
export interface Row {
  readonly work: string
  readonly millrace: string
  readonly peer?: string
  /** How many times as fast as the peer. */
  readonly speedUp?: number
  readonly result?: string
  readonly target?: string
  readonly met?: boolean
}

/** A suite runs as a process of its own, and tells the runner through its standard output. */
export const report = (row: Row): void => console.log(JSON.stringify(row))

export const milliseconds = (value: number): string =>
  `${value.toLocaleString("en-US", { maximumFractionDigits: value < 10 ? 2 : value < 100 ? 1 : 0 })} ms`

export const times = (ratio: number): string => `${ratio.toFixed(2)}x`

/** Reports two times for the same work. A target is a least speed-up, or a most share of the peer's time. */
export const compare = (
  work: string,
  ours: number,
  [peer, theirs]: readonly [name: string, took: number],
  target?: { readonly speedUp: number } | { readonly time: number | undefined }
): void => {
  const speedUp = theirs / ours
  const row = { work, millrace: milliseconds(ours), peer: `${peer}: ${milliseconds(theirs)}`, speedUp }
  if (target && "time" in target) {
    const verdict = target.time && { target: `at most ${target.time}x`, met: 1 / speedUp <= target.time }
    return report({ ...row, result: `${times(1 / speedUp)} the time`, ...verdict })
  }
  const verdict = target && { target: `at least ${target.speedUp}x`, met: speedUp >= target.speedUp }
  report({ ...row, result: `${times(speedUp)} the speed`, ...verdict })
}

/** Reports a figure that has a ceiling instead of a peer. */
export const bound = (work: string, value: number, most: number, format: (value: number) => string): void =>
  report({ work, millrace: format(value), target: `at most ${format(most)}`, met: value <= most })

/** Reports how a figure grows with the input. */
export const growth = (
  work: string,
  [before, after]: readonly [number, number],
  format: (value: number) => string,
  most?: number
): void => {
  const verdict = most === undefined ? {} : { target: `at most ${most}x`, met: after / before <= most }
  report({
    work,
    millrace: `${format(before)} to ${format(after)}`,
    result: times(after / before),
    ...verdict
  })
}
