import { it } from "@effect/vitest"
import { Effect } from "effect"
import { ProviderConformance } from "millrace/testing"
import { useStore } from "./support/store.js"

const setUp = useStore()

for (const { name, run } of ProviderConformance.checks) {
  it.scopedLive(name, () => Effect.flatMap(setUp(), ({ provide, root }) => provide(run(root))))
}
