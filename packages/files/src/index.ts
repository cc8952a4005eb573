export { ChannelError } from "./ChannelError.js"
