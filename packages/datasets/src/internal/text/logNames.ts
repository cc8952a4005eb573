/** A log is a text file with those that it was rotated and compressed into. Their names say which belong together. */
import { type TextFormat, textFormatByName } from "@millrace/formats"
import * as Order from "effect/Order"
import { isHiddenFile, isOtherThanText } from "../discovery/names.js"
import type { Settings } from "../settings.js"

export interface LogNames {
  /** The name that a file had while it was written. */
  readonly logOf: (name: string) => string
  readonly isRotated: (name: string) => boolean
  /** The format of a file that is known to be data. */
  readonly formatOf: (name: string) => TextFormat | undefined
  /** Whether a file is data, if no pattern asks for it by name or extension. */
  readonly isData: (name: string) => boolean
  readonly oldestFirst: Order.Order<string>
}

export const withoutGzip = (name: string): string => name.replace(/(?<=.)\.gz(?:ip)?$/i, "")

/** Without a suffix of a compression that is not read. */
export const withoutOtherCompression = (name: string): string =>
  name.replace(/\.(?:zstd?|xz|bz2|lz4|br|zip|snappy)$/i, "")

export const isCompressed = ({ name }: { readonly name: string }): boolean => withoutGzip(name) !== name

const ownExtension = String.raw`\.(?:ndjson|jsonl?|[ct]sv|log|txt|out)`
/** A number or a date after the extension, as logrotate adds. Leading zeros number the parts of an export. */
const rotation = new RegExp(String.raw`(?<=${ownExtension})[._-](?:0|[1-9][\d._:T-]*)$`, "i")

export const hasTextExtension = (name: string): boolean =>
  new RegExp(`${ownExtension}$`, "i").test(withoutGzip(name))

export const makeLogNames = ({ format, text: { rotatedFrom } }: Settings): LogNames => {
  const logOf: LogNames["logOf"] = (given) => {
    const name = withoutGzip(given)
    const own = rotatedFrom?.(name)
    return own && own !== name ? own : name.replace(rotation, "")
  }
  const isRotated: LogNames["isRotated"] = (name) => logOf(name) !== withoutGzip(name)
  /** Numbers count back from the present, and dates forwards. */
  const age = (name: string): number =>
    isRotated(name) ? Number(/\.(0|[1-9]\d{0,3})$/.exec(withoutGzip(name))?.[1] ?? 0) : -1
  return {
    logOf,
    isRotated,
    formatOf: (name) => format ?? textFormatByName(logOf(name)),
    isData: (name) => {
      const named = textFormatByName(logOf(name))
      if (isHiddenFile(name)) return false
      if (!format) return named !== undefined
      return named ? named === format : !isOtherThanText(logOf(name), format.name)
    },
    oldestFirst: Order.combine(Order.mapInput(Order.reverse(Order.number), age), Order.string)
  }
}
