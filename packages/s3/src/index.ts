export * as S3Channels from "./S3Channels.js"
