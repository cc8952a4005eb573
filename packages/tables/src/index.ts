export { TableDataException } from "./TableDataException.js"
export * as TableDataServiceBackend from "./TableDataServiceBackend.js"
