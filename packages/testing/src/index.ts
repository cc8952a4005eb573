export * as ProviderConformance from "./ProviderConformance.js"
export * as BackendConformance from "./BackendConformance.js"
export * as Faults from "./Faults.js"
export * as Leaks from "./Leaks.js"
