import type { Location } from "../SeekableChannelsProvider.js"

/** The scheme of a location, in lower case. A path has the scheme `file`, even if it holds a colon. */
export const schemeOf = (location: Location): string =>
  typeof location === "string"
    ? (/^([a-z][a-z\d+.-]+):\/\//i.exec(location)?.[1]?.toLowerCase() ?? "file")
    : location.protocol.slice(0, -1)

const needsEscape = /[^\w\-.~!$&'()*+,;=:@/]/gu

/** Escapes only what a URI cannot hold, so `day=1` stays readable. Slashes stay separators. */
export const escapePath = (path: string): string => path.replace(needsEscape, encodeURIComponent)

export const childUri = (directory: string, name: string): string =>
  directory.endsWith("/") ? directory + escapePath(name) : `${directory}/${escapePath(name)}`

/** Half a surrogate pair has no encoding, so no store can hold it. */
export const isStorable = (text: string): boolean => !text.includes("\0") && !/\p{Surrogate}/u.test(text)

/** Whether `name` stands for exactly one entry of a directory. */
export const isPlainName = (name: string): boolean =>
  name !== "" && name !== "." && name !== ".." && !name.includes("/") && isStorable(name)
