export * from "@millrace/channels"
export * from "@millrace/datasets"
export * from "@millrace/files"
export * from "@millrace/tables"
