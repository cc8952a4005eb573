export * as ProviderConformance from "./ProviderConformance.js"
