import { followDebezium } from "@earmark/follower";
import { Journals } from "@earmark/journal";
import { openLog } from "@earmark/log-store";
import { outputInRecord } from "@earmark/protocol";
import { createEnvironment, silentLogger, systemClock } from "@earmark/runtime";
import { recoverBook } from "@earmark/scheduler-journal";
import { Stores } from "@earmark/stores";
import { settledIn } from "../follower/support.js";
import { today } from "../release/support.js";
import { eventually, temporaryDirectory } from "../support/cli.js";

/** As the log has it now. */
export async function bookIn(dataDir) {
  const log = await openLog({ dataDir, readOnly: true });
  try {
    const recovery = await recoverBook(new Journals(log).journal("scheduler", 0), silentLogger);
    await recovery.catchUp();
    return recovery.keeper.book;
  } finally {
    await log.close();
  }
}

/** Twenty times as fast, so that the follower's patience is soon at its end. */
const clock = {
  ...systemClock,
  monotonic: () => systemClock.monotonic() * 20,
  sleep: (ms, signal) => systemClock.sleep(ms / 20, signal),
};

export const WALLETS = { balances: "app.wallets:owner:cents", paid: "app.paid:request" };
export const POSTINGS = { postings: "app.postings:owner:cents", paid: "app.postings:request" };

/** A running Earmark that fails closed, whose ledgers each follow a stand-in for Debezium. */
export async function startSystem() {
  const data = temporaryDirectory();
  const server = await today.serve(["--data", data, "--fail-closed"]);
  const client = await (await today.library()).connect({ url: server.url });
  const stores = new Stores({ data, format: "avro" }, silentLogger);
  const { layout, journals } = await stores.both();
  const recovery = await recoverBook(journals.journal("scheduler", 0), silentLogger);
  const reader = layout.topics.reader(layout.names.activity, 0);
  const [activity, followers] = [[], []];
  let [next, count, reading] = [0, 0, Promise.resolve()];
  const catchUp = () => {
    reading = reading.then(async () => {
      await recovery.catchUp();
      const chunk = await reader.fetch(next, 0);
      activity.push(...chunk.records.map(({ value, headers }) => outputInRecord(value, headers)));
      next = chunk.next;
    });
    return reading;
  };

  function ledgerOf(debezium, tables) {
    const ledger = `ledger ${count++}`;
    const facts = (type) => activity.filter((fact) => fact.ledger === ledger && fact.type === type);
    const until = (what, probe) => eventually(what, () => catchUp().then(probe));
    const follow = (more = {}) => {
      const [stop, environment] = [
        new AbortController(),
        { ...createEnvironment(silentLogger), clock },
      ];
      const options = { connector: "shop", ledger, format: "avro", ...tables, ...more };
      const ended = followDebezium(
        environment,
        layout,
        journals,
        debezium.broker,
        options,
        stop.signal,
      );
      const follower = {
        ended,
        environment,
        says: (pattern) =>
          until(pattern, () => pattern.test(environment.health.describe().follower)),
        stop: () => Promise.allSettled([stop.abort(), ended]),
      };
      ended.catch(() => {});
      followers.push(follower);
      return follower;
    };
    const alarms = () => facts("Alarm");
    return {
      ledger,
      follow,
      facts,
      alarms,
      reload: (more = {}) => follow({ ...more, reload: true }).ended,
      withdraw: (id, account, amount) =>
        client.withdraw({ ledger, id, reservations: [{ account, amount }] }),
      reserved: () => recovery.keeper.book.reservedIds(ledger),
      balances: () => Object.fromEntries(settledIn(recovery.keeper.book, ledger)),
      /** Publishes what Debezium has made, and waits until the ledger has it. */
      async inStep() {
        // Versions begin again with a topic that was made anew, so earlier ones prove nothing.
        const known = facts("SettlementRecorded").length;
        debezium.flush().pass(2000);
        debezium.commit(["other", null, { id: 1 }]).flush();
        const end = debezium.broker.of(tables.transactionTopic ?? "shop.transaction")[0].records
          .length;
        await until(`version ${end}`, () => {
          const doubt = alarms().at(-1);
          if (doubt?.code === "ledger_in_doubt") throw new Error(doubt.message);
          return facts("SettlementRecorded")
            .slice(known)
            .some(({ version, status }) => version === end && status === "applied");
        });
        await catchUp();
        return this.balances();
      },
      /** The first may be the load itself, of which the follower has yet to take note. */
      async loaded() {
        await this.inStep();
        await this.inStep();
      },
      doubt: async () =>
        (await until("doubt", () => alarms().find(({ cause }) => cause === "feed_broken"))).message,
      until,
    };
  }

  return {
    data,
    server,
    ledgerOf,
    async stop() {
      await Promise.all(followers.map((follower) => follower.stop()));
      await Promise.all([client.close(), stores.close()]);
      await server.stop();
    },
  };
}
