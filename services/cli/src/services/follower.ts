import type { PostgresFollowerOptions } from "@earmark/follower";
import { DEFAULT_LEDGER } from "@earmark/protocol";
import { misconfigured } from "@earmark/runtime";
import type { Option } from "commander";
import { flag, grouped, wholeFlag } from "../flags.js";
import { awaitStores, type Service } from "./service.js";

type FollowerFlags = Omit<PostgresFollowerOptions, "source" | "format"> & {
  readonly source?: string;
};

export const sourceFlags = (ofSource: string): Option[] => [
  flag("--source <url>", ofSource),
  flag("--balances <table:key:column>", "a row for each account"),
  flag("--postings <table:key:column>", "instead: rows that add up to each account's balance"),
  wholeFlag(
    "--source-scale <n>",
    "decimals in a whole unit; by default, the column's scale",
    0,
    77,
  ),
];

/** As a part of `serve`. */
export const follower: Service<FollowerFlags> = {
  name: "postgres",
  summary: "keep a ledger in step with tables in PostgreSQL",
  examples: [
    'earmark follow postgres --source "$DB" \\\n  --balances wallets:owner:cents --paid paid:request',
  ],
  usual: "--source --balances --postings --paid --source-scale --ledger --reload",
  details: `It loads the balances, and then makes a settlement of each transaction, by logical replication.
Start a second to stand by. Names are written as in SQL, with a schema or double quotes where needed.`,
  flags: () =>
    grouped("Following PostgreSQL", [
      ...sourceFlags("the ledger's database; serve follows none without it"),
      flag("--paid <table:column>", "gets a withdrawal's id, in the transaction that debits it"),
      flag("--ledger <name>", "the ledger to keep in step").default(DEFAULT_LEDGER),
      wholeFlag(
        "--heartbeat-ms <ms>",
        "between the empty settlements of an idle source",
        50,
        3_600_000,
      ).default(5000),
    ]),
  isWanted: (flags) => flags.source !== undefined,
  async run(context, signal) {
    const { flags, environment } = context;
    const source = flags.source ?? misconfigured("the follower needs --source URL");
    const { followPostgres } = await import("@earmark/follower");
    const stores = await awaitStores(context, "follower", signal);
    if (stores)
      await followPostgres(
        environment,
        stores.layout,
        stores.journals,
        { ...flags, source },
        signal,
      );
  },
};

export const followerAlone: Service<FollowerFlags> = {
  ...follower,
  flags: () => [
    ...follower.flags(),
    flag("--reload", "load the ledger anew, which ends its doubt, and exit"),
  ],
};
