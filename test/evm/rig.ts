import { randomUUID } from "node:crypto";
import { cpSync } from "node:fs";
import { openEvmRail } from "@earmark/evm";
import { Journals } from "@earmark/journal";
import { openLog } from "@earmark/log-store";
import { createEnvironment, systemClock } from "@earmark/runtime";
import { onTestFinished } from "vitest";
import { temporaryDirectory } from "../support/cli.js";
import { ETHER, newAddress, newWallet } from "./chain.js";
import { startProvider } from "./provider.js";

export const DEPTH = 2;
export const STUCK_MS = 60_000;
const { signal } = new AbortController();

export const order = (id, amount, more = {}) => ({
  ...{ id, wave: 0, destination: newAddress(), amounts: [{ account: "ann", amount }] },
  ...{ sender: "", nonce: null, feeRate: 0n, gasLimit: 0, payload: "", footprint: null },
  ...more,
});

/** A log that has begun, which is all that a rail needs of a scheduler. */
export async function newLog() {
  const data = temporaryDirectory();
  const log = await openLog({ dataDir: data });
  const journal = new Journals(log).journal("scheduler", 0);
  await journal.append(journal.chain().head, Buffer.from(randomUUID()));
  await log.close();
  return data;
}

/** A rail with a funded wallet of its own, which a test calls as a dispatcher would. Time passes when it says so. */
export async function rigOn(chain, settings = {}, { wallet = newWallet(), data = "" } = {}) {
  const provider = await startProvider(chain.url);
  onTestFinished(provider.close);
  await chain.give("coin", wallet.address, ETHER);
  await chain.mine(1 + DEPTH);
  const lines = [];
  const say = (fields, message) => lines.push({ ...fields, message });
  const logger = { debug: say, info: say, warn: say, error: say, child: () => logger };
  let time = 0;
  const clock = { ...systemClock, monotonic: () => time };

  const rig = {
    wallet,
    provider,
    lines,
    data: data || (await newLog()),
    rail: null,
    log: null,
    metrics: null,
    /** As a new process would. */
    async open(more = {}) {
      const log = await openLog({ dataDir: rig.data });
      onTestFinished(() => log.close());
      const environment = { ...createEnvironment(logger), clock };
      const rail = await openEvmRail(environment, new Journals(log), {
        ...{ url: provider.url, chainId: chain.id, assets: { main: "coin" }, key: wallet.key },
        ...{ finality: DEPTH, pollMs: 10, stuckMs: STUCK_MS },
        ...settings,
        ...more,
      });
      return Object.assign(rig, { rail, log, metrics: environment.metrics }).rail;
    },
    async backUp() {
      await rig.log.close();
      const copy = temporaryDirectory();
      cpSync(rig.data, copy, { recursive: true });
      await rig.open();
      return copy;
    },
    restore(copy, more = {}) {
      rig.data = copy;
      return rig.open(more);
    },
    submit: (key, payouts, more = {}, rail = rig.rail) =>
      rail.submit(
        {
          key,
          ledger: "main",
          number: 1,
          version: 1,
          anchor: null,
          payouts,
          expiresAt: Date.now() + 60_000,
          ...more,
        },
        signal,
      ),
    status: (key) => rig.rail.status(key, signal),
    cancel: (key) => rig.rail.cancel(key, signal),
    round(afterMs = STUCK_MS / 8, rail = rig.rail) {
      time += afterMs;
      return rail.head(signal);
    },
    /** Mines, and lets the rail work, until the bundle has ended. */
    async end(key) {
      for (let rounds = 0; rounds < 60; rounds++) {
        await rig.round();
        const status = await rig.status(key);
        if (status.state !== "guaranteed") return status;
        await chain.mine();
      }
      throw new Error(`${key} has not ended: ${JSON.stringify([rig.rail.pauses(), lines])}`);
    },
    /** Whether each payout was paid. */
    paid: async (key) => (await rig.end(key)).results.map(({ paid }) => paid),
    pauses: () => rig.rail.pauses().map(({ cause, ledger }) => [cause, ledger]),
    got: (payouts, asset = "coin") =>
      Promise.all(payouts.map(({ destination }) => chain.balance(asset, destination))),
    gauge: async (name) => (await rig.metrics.getSingleMetric(name).get()).values[0].value,
  };
  await rig.open();
  return rig;
}
