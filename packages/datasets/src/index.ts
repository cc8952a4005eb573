export * as Dataset from "./Dataset.js"
