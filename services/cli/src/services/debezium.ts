import type { DebeziumFollowerOptions } from "@earmark/follower";
import { DEFAULT_LEDGER } from "@earmark/protocol";
import { misconfigured, supervise } from "@earmark/runtime";
import { Stores } from "@earmark/stores";
import { storeOptionsOf } from "../common-flags.js";
import { commaSeparated, flag, grouped, wholeFlag } from "../flags.js";
import { awaitStores, type Service } from "./service.js";

type DebeziumFlags = Omit<DebeziumFollowerOptions, "connector" | "format"> & {
  readonly connector?: string;
  readonly sourceKafka?: string[];
};

export const debezium: Service<DebeziumFlags> = {
  name: "debezium",
  summary: "keep a ledger in step with Debezium's change events",
  examples: [
    "earmark follow debezium --kafka localhost:9092 --connector shop \\\n  --balances public.wallets:owner:cents --paid public.paid:request",
  ],
  usual: "--connector --balances --postings --paid --ledger --source-kafka --reload",
  details: `It loads Debezium's snapshot, and then makes a settlement of each transaction. Start a second to stand by.

The connector must write JSON, and have these, with one partition in shop.transaction:

  provide.transaction.metadata=true
  notification.enabled.channels=sink
  notification.sink.topic.name=shop.transaction
  skipped.operations=none`,
  flags: () =>
    grouped("Following Debezium", [
      flag("--connector <prefix>", "the connector's topic.prefix"),
      flag("--balances <schema.table:key:column>", "a row for each account"),
      flag("--postings <schema.table:key:column>", "instead: rows that add up to each balance"),
      flag(
        "--paid <schema.table:column>",
        "gets a withdrawal's id, in the transaction that debits it",
      ),
      flag("--ledger <name>", "the ledger to keep in step").default(DEFAULT_LEDGER),
      wholeFlag(
        "--source-scale <n>",
        "decimals in a whole unit; by default, the column's scale",
        0,
        77,
      ),
      flag(
        "--decimal-mode <mode>",
        "the connector's decimal.handling.mode, if events have no schema",
      ).choices(["precise", "string"]),
      flag(
        "--source-kafka <brokers>",
        "where the events are, if not with Earmark's topics",
      ).argParser(commaSeparated),
      flag(
        "--topics <names>",
        "where the tables' events are, if not in PREFIX.SCHEMA.TABLE",
      ).argParser(commaSeparated),
      flag("--transaction-topic <name>", "instead of PREFIX.transaction"),
      flag("--reload", "load the ledger anew, which ends its doubt, and exit"),
    ]),
  async run(context, signal) {
    const { flags, environment } = context;
    const connector =
      flags.connector ??
      misconfigured("the follower needs --connector, with Debezium's topic.prefix");
    const { followDebezium } = await import("@earmark/follower");
    const stores = await awaitStores(context, "follower", signal);
    if (!stores) return;
    const { layout, journals } = stores;
    const other =
      flags.sourceKafka &&
      new Stores(storeOptionsOf({ ...flags, kafka: flags.sourceKafka }), environment.logger);
    try {
      const topics = other
        ? await supervise(environment, "follower source", signal, () => other.topics())
        : layout.topics;
      if (topics)
        await followDebezium(
          environment,
          layout,
          journals,
          topics,
          { ...flags, connector },
          signal,
        );
    } finally {
      await other?.close();
    }
  },
};
