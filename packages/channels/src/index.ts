export { ChannelError } from "@millrace/files"
export * as SeekableChannelsProvider from "./SeekableChannelsProvider.js"
