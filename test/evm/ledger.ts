import { cpSync } from "node:fs";
import { loadEvmFollower } from "@earmark/follower";
import { Journals } from "@earmark/journal";
import { openLog } from "@earmark/log-store";
import { createEnvironment, silentLogger } from "@earmark/runtime";
import { Stores } from "@earmark/stores";
import { onTestFinished } from "vitest";
import { today } from "../release/support.js";
import { eventually, temporaryDirectory } from "../support/cli.js";
import { startProvider } from "./provider.js";
import { DEPTH } from "./rig.js";
import { balancesAt, bookOnce, watchFile } from "./system.js";

/** An Earmark in this process that fails closed, with followers of `asset` on demand. */
export async function ledgerOn(
  chain,
  asset,
  accounts,
  settings = {},
  { beforeScheduler = (_ledger) => {}, ...place } = { data: temporaryDirectory() },
) {
  const { data } = place;
  const [provider, followEvm] = await Promise.all([startProvider(chain.url), loadEvmFollower()]);
  const watch = watchFile(accounts);
  const stops = [];
  const close = async () => {
    await Promise.all(stops.splice(0).map((stop) => stop()));
    await ledger.client?.close();
    provider.close();
  };
  onTestFinished(close);
  const options = {
    url: provider.url,
    chainId: chain.id,
    assets: { main: asset },
    finality: DEPTH,
    pollMs: 10,
  };

  const ledger = {
    client: null,
    ...{ data, provider, watch, close, options },
    /** `onNote` is called when a note of the follower's is durable. */
    follow({ onNote = (_kill) => {}, ...more } = {}) {
      const lines = [];
      const say = (_, message) => lines.push(message);
      const logger = { debug: say, info: say, warn: say, error: say, child: () => logger };
      const environment = createEnvironment(logger);
      const stopper = new AbortController();
      const kill = () => {
        stopper.abort();
        throw new Error("killed");
      };
      const ended = (async () => {
        const stores = new Stores(place, silentLogger);
        const log = await openLog({ dataDir: data });
        const append = log.append.bind(log);
        log.append = (...note) => append(...note).then(() => onNote(kill));
        const all = {
          chain: options,
          ledger: "main",
          format: "avro",
          watch: watch.path,
          pageBlocks: 1000,
        };
        try {
          const { layout } = await stores.both();
          await followEvm(
            environment,
            layout,
            new Journals(log),
            { ...all, ...settings, ...more },
            stopper.signal,
          );
        } finally {
          await Promise.all([stores.close(), log.close()]);
        }
      })();
      const stop = () => {
        stopper.abort();
        return ended.catch(() => {});
      };
      stops.push(stop);
      return {
        ended,
        stop,
        health: environment.health,
        said: (pattern) => eventually(pattern, () => lines.find((line) => pattern.test(line))),
        gauge: async (name) =>
          (await environment.metrics.getSingleMetric(`earmark_follower_${name}`).get()).values[0]
            .value,
      };
    },
    /** Mines until all that was sent is final, and gives the balances once the ledger has that. */
    async settled() {
      await chain.mine(1 + DEPTH);
      return balancesAt(data, "main", (await chain.height()) - DEPTH);
    },
    book: (what = "the book", holds = (_book) => true) => bookOnce(data, what, holds),
    doubts: async () => (await ledger.book()).doubts("main"),
    /** Of a ledger that is closed. */
    copyTo: (target, only) =>
      cpSync(data, target, {
        recursive: true,
        filter: (path) => path === data || path.includes(only),
      }),
  };
  await beforeScheduler(ledger);
  ledger.client = await (await today.library()).connect({
    ...place,
    settings: { failClosed: true },
  });
  await ledger.client.balance("nobody");
  return ledger;
}
