import {
  DEFAULT_DISPATCHER_OPTIONS,
  HttpRail,
  runDispatcher,
  startSimulatedChain,
} from "@earmark/dispatcher";
import type { Journals } from "@earmark/journal";
import { inputTopics, type Layout } from "@earmark/topics";
import type { Context } from "../context.js";
import { between } from "./dice.js";
import { ChainMemory, DemoRail } from "./rail.js";

const SLOT_MS = 1000;

/**
 * Null if the directory was in use before any demo. A dispatcher serves every ledger of its log, so
 * there the simulated chain could meet real payouts, or a real rail could later meet made-up ones.
 */
export async function claimDirectory(dataDir: string, layout: Layout): Promise<ChainMemory | null> {
  const memory = new ChainMemory(dataDir);
  if (memory.load()) return memory;
  for (const topic of inputTopics(layout.names)) {
    for (let partition = 0; partition < layout.partitions; partition++)
      if ((await layout.topics.offset(topic, partition, "end")) > 0) return null;
  }
  memory.save();
  return memory;
}

/** The real dispatcher, over HTTP, against a quick and slightly unreliable simulated chain. */
export async function runPayouts(
  { environment, flags }: Context,
  { layout, journals }: { layout: Layout; journals: Journals },
  memory: ChainMemory,
  signal: AbortSignal,
): Promise<void> {
  const seed = between(1, 2 ** 30);
  const chain = await startSimulatedChain({ slotMs: SLOT_MS, seed, lateRate: 0.1, failRate: 0.05 });
  try {
    const rail = new DemoRail(new HttpRail({ url: chain.url }), memory);
    await rail.remind(environment.clock.now(), signal);
    const defaults = DEFAULT_DISPATCHER_OPTIONS;
    const settings = { ...defaults.settings, maxInFlight: 4, guaranteeTimeoutMs: 4 * SLOT_MS };
    const options = { ...defaults, rail, settings, format: flags.format };
    await runDispatcher(environment, layout, journals, options, signal);
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    await chain.close();
  }
}
