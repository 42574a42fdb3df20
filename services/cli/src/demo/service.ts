import { EarmarkError, runTogether, supervise } from "@earmark/runtime";
import { Publisher } from "@earmark/wire";
import type { CommonFlags } from "../common-flags.js";
import { flag, grouped } from "../flags.js";
import { awaitStores, type Service } from "../services/service.js";
import { DEMO_LEDGERS } from "./scenery.js";
import { Traffic } from "./traffic.js";

type DemoFlags = CommonFlags & { readonly demo?: boolean };

function refuseRealStores(flags: DemoFlags): void {
  const given = flags.kafka ? "kafka" : flags.log ? "log" : null;
  if (!given) return;
  const message = `--demo makes money up, so it runs on the embedded stores only; leave out --${given} (or EARMARK_${given.toUpperCase()})`;
  throw new EarmarkError("bad_configuration", message);
}

export const demo: Service<DemoFlags> = {
  name: "demo",
  summary: "feed made-up traffic to ledgers named demo…",
  flags: () =>
    grouped("Demo", [
      flag("--demo", "feed made-up traffic to ledgers named demo…, to watch in the console"),
    ]),
  isWanted(flags) {
    // Here and not in `run`, so that no other part has touched a real store by then.
    if (flags.demo) refuseRealStores(flags);
    return flags.demo === true;
  },
  async run(context, signal) {
    const stores = await awaitStores(context, "demo", signal);
    if (!stores) return;
    const { environment, flags } = context;
    const { layout } = stores;
    const { clock, logger } = environment;
    const publisher = new Publisher(layout, flags.format);
    logger.info({ ledgers: DEMO_LEDGERS.map(({ name }) => name) }, "feeding demo traffic");
    await runTogether(
      signal,
      DEMO_LEDGERS.map(
        (ledger) => (stop) =>
          supervise(environment, ledger.name, stop, (ready) => {
            ready();
            const stage = { layout, publisher, clock, hasPayouts: false, signal: stop };
            return new Traffic(stage, ledger).run();
          }),
      ),
    );
  },
};
