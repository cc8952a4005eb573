export { ChannelError } from "@millrace/files"
export * as ChannelContext from "./ChannelContext.js"
export * as LocalChannels from "./LocalChannels.js"
export * as SeekableChannelsProvider from "./SeekableChannelsProvider.js"
