export * as Dataset from "./Dataset.js"
export * as DatasetWriter from "./DatasetWriter.js"
