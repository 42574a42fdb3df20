import { hasCode, misconfigured, runTogether, supervise } from "@earmark/runtime";
import { Publisher } from "@earmark/topics";
import type { CommonFlags } from "../common-flags.js";
import type { Context } from "../context.js";
import { flag, grouped } from "../flags.js";
import { awaitStores, type Service } from "../services/service.js";
import { demoLedgersOnly } from "./fence.js";
import { claimDirectory, runPayouts } from "./payouts.js";
import { DEMO_LEDGERS, type DemoLedger } from "./scenery.js";
import { Traffic } from "./traffic.js";

type DemoFlags = CommonFlags & { readonly demo?: boolean; readonly rail?: string };

function refuseRealSystems(flags: DemoFlags): void {
  const given = (["kafka", "log", "rail"] as const).find((name) => flags[name] !== undefined);
  if (!given) return;
  misconfigured(
    `--demo makes money up, so it keeps to the embedded stores and a simulated chain; leave out --${given} (or EARMARK_${given.toUpperCase()})`,
  );
}

async function runDemo(context: Context<DemoFlags>, signal: AbortSignal): Promise<void> {
  const stores = await awaitStores(context, "demo", signal);
  if (!stores) return;
  const { environment, flags } = context;
  const { clock, logger } = environment;
  const layout = demoLedgersOnly(stores.layout);
  const publisher = new Publisher(layout, flags.format);
  const memory = await claimDirectory(flags.data, layout);
  let isPaying = true;
  const stopPaying = (cause: string): void => {
    isPaying = false;
    logger.warn({ cause, advice: "give the demo a new --data" }, "the demo makes no payouts");
  };

  const pay = async (stop: AbortSignal): Promise<void> => {
    if (!memory) return stopPaying("the directory was in use before the demo");
    await runPayouts(context, { ...stores, layout }, memory, stop).catch((error: unknown) => {
      if (!hasCode(error, "bad_configuration")) throw error;
      stopPaying(error.message);
    });
  };
  const play = (ledger: DemoLedger) => (stop: AbortSignal) =>
    supervise(environment, ledger.name, stop, (ready) => {
      ready();
      const stage = { layout, publisher, clock, hasPayouts: () => isPaying, signal: stop };
      return new Traffic(stage, ledger).run();
    });
  logger.info({ ledgers: DEMO_LEDGERS.map(({ name }) => name) }, "feeding demo traffic");
  await runTogether(signal, [pay, ...DEMO_LEDGERS.map(play)]);
}

export const demo: Service<DemoFlags> = {
  name: "demo",
  summary: "feed made-up traffic to ledgers named demo…",
  examples: ["earmark serve --demo --data .earmark/demo"],
  flags: () =>
    grouped("Demo", [
      flag(
        "--demo",
        "feed made-up traffic to ledgers named demo…, to watch in the console; implies --fail-closed",
      ).implies({ failClosed: true }),
    ]),
  isWanted(flags) {
    // Here and not in `run`, so that no other part has touched a real system by then.
    if (flags.demo) refuseRealSystems(flags);
    return flags.demo === true;
  },
  run: runDemo,
};
