import { startWorker } from "@millrace/shared"
import { setImmediate } from "node:timers"

const workerCode = `
Promise.all([import("node:fs"), import("node:path"), import("node:worker_threads")]).then(
  ([{ watch }, { basename }, { parentPort }]) => {
    const watches = new Map()
    const hinted = new Map()
    const flush = () => {
      parentPort.postMessage({ hinted })
      hinted.clear()
    }
    const hint = (id, name) => {
      if (hinted.size === 0) setImmediate(flush)
      hinted.set(id, (hinted.get(id) ?? new Set()).add(name))
    }
    const start = (id, path) => {
      // An event of the directory itself comes under its own name.
      const self = basename(path)
      const onEvent = (_, name) => {
        if (!name || name === self) hint(id)
        else if (!name.startsWith(".")) hint(id, name)
      }
      return watch(path, onEvent).on("error", () => hint(id))
    }
    const apply = ({ id, path, request }) => {
      const old = watches.get(id)
      watches.delete(id)
      try {
        if (path !== undefined) watches.set(id, start(id, path))
        return { request }
      } catch ({ code, message }) {
        return { request, error: { code, message } }
      } finally {
        // Closed last, so that watching a directory again leaves no gap.
        old?.close()
      }
    }
    parentPort.on("message", (commands) => parentPort.postMessage({ answers: commands.map(apply) }))
  }
)
`

/** Without a path, it ends the watch. */
interface Command {
  readonly id: number
  readonly request: number
  readonly path?: string
}

interface Answer {
  readonly request: number
  readonly error?: { readonly code: string; readonly message: string }
}

type Message =
  | { readonly hinted: ReadonlyMap<number, ReadonlySet<string | undefined>> }
  | { readonly answers: ReadonlyArray<Answer> }

/**
 * A thread that holds one `fs.watch` a directory. libuv closes a loop's inotify descriptor only with the
 * loop, so watching on the main thread would keep a descriptor for the life of the process.
 */
export class WatchThread {
  readonly onFailure = new Set<(error: Error) => void>()
  failure: Error | undefined
  private readonly worker = startWorker(workerCode)
  private readonly listeners = new Map<number, (name: string | undefined) => void>()
  private readonly requests = new Map<number, (error?: Error) => void>()
  private readonly commands: Array<Command> = []
  private lastNumber = 0

  constructor() {
    this.worker.on("message", (message: Message) => this.receive(message))
    this.worker.on("error", (error) => this.fail(error))
    this.worker.on("exit", () => this.fail(new Error("the watching thread has ended")))
  }

  /** A number to watch by. A hint has no name if it is about the directory itself. */
  register(onHint: (name: string | undefined) => void): number {
    this.listeners.set(++this.lastNumber, onHint)
    return this.lastNumber
  }

  /** Watches what is at `path` now, in place of whatever `id` watched before. */
  watch(id: number, path: string): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.failure) return reject(this.failure)
      const request = ++this.lastNumber
      this.requests.set(request, (error) => (error ? reject(error) : resolve()))
      this.send({ id, path, request })
    })
  }

  unregister(id: number): void {
    this.listeners.delete(id)
    this.send({ id, request: ++this.lastNumber })
  }

  async stop(): Promise<void> {
    await this.worker.terminate()
  }

  /** The commands of one turn go as one message, since each message has to wake the thread. */
  private send(command: Command): void {
    if (this.commands.push(command) === 1)
      setImmediate(() => this.worker.postMessage(this.commands.splice(0)))
  }

  private receive(message: Message): void {
    if ("hinted" in message) {
      for (const [id, names] of message.hinted) names.forEach((name) => this.listeners.get(id)?.(name))
      return
    }
    for (const { error, request } of message.answers) {
      this.requests.get(request)?.(error && Object.assign(new Error(error.message), { code: error.code }))
      this.requests.delete(request)
    }
  }

  private fail(error: Error): void {
    if (this.failure) return
    this.failure = error
    for (const settle of [...this.requests.values(), ...this.onFailure]) settle(error)
    this.requests.clear()
  }
}
