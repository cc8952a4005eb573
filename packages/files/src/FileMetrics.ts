import * as Metric from "effect/Metric"
import * as MetricBoundaries from "effect/MetricBoundaries"
import * as MetricKey from "effect/MetricKey"

/** The kinds of operation that are timed. */
export type Operation =
  "open" | "read" | "readRanges" | "write" | "size" | "position" | "truncate" | "force" | "close"

const boundaries = MetricBoundaries.exponential({ start: 0.004, factor: 4, count: 12 })

// Tagging the key, not the metric, spares each update a look-up in the registry.
const timer = (operation: Operation): Metric.Metric.Histogram<number> =>
  Metric.fromMetricKey(
    MetricKey.histogram(
      "millrace_file_operation_milliseconds",
      boundaries,
      "Duration of file operations"
    ).pipe(MetricKey.tagged("operation", operation))
  )

const counter = (name: string, description: string): Metric.Metric.Counter<number> =>
  Metric.counter(name, { description, incremental: true })

/** Count and duration, in milliseconds, of each kind of operation. Failures and time spent waiting count. */
export const duration: Readonly<Record<Operation, Metric.Metric.Histogram<number>>> = {
  open: timer("open"),
  read: timer("read"),
  readRanges: timer("readRanges"),
  write: timer("write"),
  size: timer("size"),
  position: timer("position"),
  truncate: timer("truncate"),
  force: timer("force"),
  close: timer("close")
}

/** Bytes read from files. */
export const bytesRead: Metric.Metric.Counter<number> = counter("millrace_file_read_bytes", "Bytes read")

/** Bytes written to files. */
export const bytesWritten: Metric.Metric.Counter<number> = counter(
  "millrace_file_written_bytes",
  "Bytes written"
)

/** Descriptors that all pools hold now. */
export const openDescriptors: Metric.Metric.Gauge<number> = Metric.gauge("millrace_pool_open_descriptors", {
  description: "Descriptors held by pools"
})

/** The highest `openDescriptors`. It starts again when a pool is built while no other exists. */
export const peakDescriptors: Metric.Metric.Gauge<number> = Metric.gauge("millrace_pool_peak_descriptors", {
  description: "Most descriptors held by pools at once"
})

/** Calls that wait for a descriptor, in all pools. */
export const waiting: Metric.Metric.Gauge<number> = Metric.gauge("millrace_pool_waiting", {
  description: "Calls waiting for a descriptor"
})

/** Descriptors taken back from open handles. */
export const evictions: Metric.Metric.Counter<number> = counter(
  "millrace_pool_evictions",
  "Descriptors taken back"
)

/** Files opened again after an eviction. */
export const reopens: Metric.Metric.Counter<number> = counter("millrace_pool_reopens", "Files opened again")
