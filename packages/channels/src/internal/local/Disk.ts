import type { FileHandlePool, Syscalls } from "@millrace/files"
import type { CallPacer } from "./CallPacer.js"

/** What the parts of the local provider work with. */
export interface Disk {
  readonly pool: FileHandlePool.FileHandlePool
  readonly syscalls: Syscalls.Service
  readonly syncReads: boolean
  readonly pacer: CallPacer
}
