import * as Data from "effect/Data"

/** Names a table. It is immutable and compared by value. */
export class TableKey extends Data.Class<{
  readonly namespace: string
  readonly name: string
  /** The kind of table, by which a provider may choose its storage and metadata. */
  readonly type: string
}> {
  override toString(): string {
    const name = this.namespace === "" ? this.name : `${this.namespace}.${this.name}`
    return this.type === "" ? name : `${name} (${this.type})`
  }
}
