import {
  type AccountView,
  type Audit,
  allPages,
  BALANCE_FILTERS,
  type BalancePage,
  type BalanceQuery,
  type BalancesQuery,
  type PastBalance,
} from "@earmark/audit";
import type { Option } from "commander";
import type { CommandSpec } from "../context.js";
import { flag, wholeFlag } from "../flags.js";
import { csvFlag, type ListFlags, Listing } from "../listing.js";
import { note, print } from "../terminal.js";
import { ledgerFlag, noteCaveats, noteUnseen, time, withAudit } from "./audit-shared.js";

export const momentFlags = (): Option[] => [
  wholeFlag("--at-version <n>", "as of this settled version", 0).conflicts("at"),
  flag("--at <time>", "as of this time, such as 2026-01-31T12:00:00Z").argParser(time),
];

export const prefixFlag = (): Option =>
  flag("--prefix <text>", "only the accounts whose names start with this");

const AMOUNT_COLUMNS = {
  account: "text",
  settled: "amount",
  reserved: "amount",
  available: "amount",
} as const;

const accountListing = (flags: ListFlags) =>
  new Listing(flags, AMOUNT_COLUMNS, (view: AccountView) => [view]);

const limitsListing = (flags: ListFlags) =>
  new Listing(
    flags,
    { ...AMOUNT_COLUMNS, overdraft: "amount", frozen: "plain", spendable: "amount" },
    ({ limits, ...view }: AccountView) => [
      {
        ...view,
        overdraft: limits?.overdraft ?? "0",
        frozen: limits?.frozen ? "yes" : "no",
        spendable: limits?.spendable ?? (view.available.startsWith("-") ? "0" : view.available),
      },
    ],
  );

export const balanceCommand: CommandSpec<BalanceQuery> = {
  usage: "balance <account>",
  summary: "print an account's amounts and limits, now or in the past",
  examples: [
    "earmark balance alice",
    "earmark balance alice --at 2026-01-31T12:00:00Z --decimals 2",
  ],
  usual: "--ledger --at-version --at --decimals --data --log --json",
  details:
    "At a version, they are as that version's settlement left them, with the waiting withdrawals that it decided. A resync takes the place of its version and those above it.",
  flags: [ledgerFlag(), ...momentFlags()],
  run: withAudit(async (audit, { ledger, atVersion, at, json, decimals }, account) => {
    const { settled, reserved, available, limits } = await (atVersion === undefined &&
    at === undefined
      ? audit.currentAmounts(account, { ledger })
      : pastAmounts(audit, account, { ledger, atVersion, at }));
    const amounts = { settled, reserved, available, ...(limits && { limits }) };
    if (json || decimals === undefined) await print([JSON.stringify(amounts)]);
    else
      await (limits ? limitsListing : accountListing)({ decimals }).print([
        { account, ...amounts },
      ]);
    if (settled === "0" && reserved === "0") await noteUnseen(audit, { ledger, account });
  }),
};

export const balancesCommand: CommandSpec<BalancesQuery & ListFlags & { limits?: boolean }> = {
  usage: "balances",
  summary: "list every account's amounts, now or in the past",
  examples: [
    "earmark balances --decimals 2",
    "earmark balances --at-version 1207 --csv > balances.csv",
  ],
  details: "All are of one moment, however long the list takes.",
  flags: [
    ledgerFlag(),
    ...momentFlags(),
    prefixFlag(),
    flag("--only <kind>", "only such accounts").choices(BALANCE_FILTERS),
    flag("--limits", "add the columns overdraft, frozen and spendable"),
    csvFlag(),
  ],
  run: withAudit(async (audit, flags) => {
    const listing = (flags.limits ? limitsListing : accountListing)(flags);
    for await (const { balances } of balancePages(audit, flags)) await listing.print(balances);
    listing.end(`No account to list in the ledger ${JSON.stringify(flags.ledger)}.`);
    await noteUnseen(audit, flags);
  }),
};

/** Notes what there is to know of their moment. */
export async function* balancePages(
  audit: Audit,
  query: BalancesQuery,
): AsyncGenerator<BalancePage> {
  let isFirst = true;
  for await (const page of allPages<BalancePage>((paging) =>
    audit.balances({ ...query, ...paging }),
  )) {
    if (isFirst) noteMoment(query, page);
    isFirst = false;
    yield page;
  }
}

async function pastAmounts(
  audit: Audit,
  account: string,
  query: BalanceQuery,
): Promise<PastBalance> {
  const balance = await audit.balance(account, query);
  noteMoment(query, balance);
  return balance;
}

function noteMoment({ atVersion }: BalanceQuery, answer: PastBalance | BalancePage): void {
  const { settledVersion } = answer;
  if (atVersion !== undefined && settledVersion !== atVersion) {
    const shown = settledVersion === null ? "the empty ledger" : `version ${settledVersion}`;
    note(`earmark: no settlement had version ${atVersion}; this is ${shown}`);
  }
  noteCaveats(answer);
}
