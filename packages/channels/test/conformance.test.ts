import { describe, expect, it } from "@effect/vitest"
import { Effect, Exit, Layer } from "effect"
import {
  CachedChannelProvider,
  ChannelRouter,
  LocalChannels,
  MemoryChannels,
  SeekableChannelsProvider
} from "millrace/channels"
import { ProviderConformance } from "millrace/testing"
import { directory } from "../../files/test/support/files.js"

const local = Effect.map(directory(), (at) => at())
const memory = Effect.succeed("memory://store")
const router = ChannelRouter.layer({ file: LocalChannels.layer(), memory: MemoryChannels.layer })

describe.each([
  ["local, with one descriptor", LocalChannels.layer({ maxOpenFiles: 1 }), local],
  [
    "cached local, reading synchronously",
    Layer.provide(CachedChannelProvider.layer(), LocalChannels.layer({ syncReads: true })),
    local
  ],
  ["memory", MemoryChannels.layer, memory],
  ["router", router, memory]
])("%s", (_, layer, root) => {
  for (const { name, run } of ProviderConformance.checks) {
    it.scopedLive(name, () => Effect.provide(Effect.flatMap(root, run), layer))
  }
})

it.effect("the suite fails a provider that ignores the listed version", () =>
  Effect.gen(function* () {
    const sound = yield* MemoryChannels.make
    const careless = {
      ...sound,
      getReadChannel: (uri, options) => sound.getReadChannel(uri, { ...options, entry: undefined })
    }
    const failed = yield* Effect.filter(ProviderConformance.checks, ({ run }) =>
      Effect.map(Effect.exit(run("/")), Exit.isFailure)
    ).pipe(Effect.provideService(SeekableChannelsProvider.SeekableChannelsProvider, careless))
    expect(failed.map(({ name }) => name)).toEqual(["a listed file that was replaced or deleted is not read"])
  })
)
