import type { FileHandlePool, Syscalls } from "@millrace/files"

/** What the parts of the local provider work with. */
export interface Disk {
  readonly pool: FileHandlePool.FileHandlePool
  readonly syscalls: Syscalls.Service
  readonly syncReads: boolean
}
