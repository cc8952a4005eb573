import { Message, MessageHeader, type Schema } from "apache-arrow"
import type { Limits } from "../../limits.js"

/** The schema in a framed IPC message. */
export const parseSchemaMessage = (bytes: Uint8Array, _limits: Limits): Schema =>
  (Message.decode(bytes.subarray(bytes[3] === 255 ? 8 : 4)) as Message<MessageHeader.Schema>).header()
