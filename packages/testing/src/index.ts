export * as ProviderConformance from "./ProviderConformance.js"
export * as BackendConformance from "./BackendConformance.js"
