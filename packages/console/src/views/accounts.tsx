import { Tag } from "../parts/badge.js";
import { Heading } from "../parts/layout.js";
import { capText } from "../parts/limits.js";
import { Split } from "../parts/meters.js";
import { Sheet } from "../parts/sheet.js";
import { AccountLink, Amount, Time, useAmountText } from "../parts/text.js";
import type { AccountView } from "../shapes.js";
import type { ViewProps } from "./view.js";

const PREFIX = { name: "prefix", label: "Name starts with" };

const figure = (label: string, key: "settled" | "reserved" | "available") => ({
  label,
  class: "figure",
  sort: [key, "desc"] as const,
  cell: (row: AccountView) => <Amount of={row[key]} />,
});

export function AccountsView({ route, ledger }: ViewProps) {
  const choices = { nonzero: "Not empty", reserved: "With reservations", negative: "Below zero" };
  return (
    <>
      <Heading title="Accounts">
        <p>What is available is the settled balance, less all that is reserved.</p>
      </Heading>
      <Sheet
        {...{ route, ledger }}
        name="accounts"
        title="As they stand now"
        icon="accounts"
        ifEmpty="No accounts yet"
        filters={[PREFIX, { name: "only", label: "Balance", choices }]}
        columns={[
          {
            label: "Account",
            class: "clip",
            sort: ["account", "asc"],
            cell: ({ account }) => <AccountLink ledger={ledger} account={account} />,
          },
          {
            label: "Available and reserved",
            class: "split",
            cell: (row) => <Split amounts={row} />,
          },
          figure("Settled", "settled"),
          figure("Reserved", "reserved"),
          figure("Available", "available"),
        ]}
      />
    </>
  );
}

export function LimitsView({ route, ledger }: ViewProps) {
  const amountText = useAmountText();
  const choices = { frozen: "Frozen", overdraft: "An overdraft", caps: "Caps" };
  return (
    <>
      <Heading title="Limits">
        <p>The ledger's defaults, and each account's own terms, which go before them.</p>
      </Heading>
      <Sheet
        {...{ route, ledger }}
        name="limits"
        title="In force now"
        icon="lock"
        ifEmpty="No limits"
        filters={[PREFIX, { name: "only", label: "Term", choices }]}
        columns={[
          {
            label: "Account",
            class: "clip",
            sort: ["account", "asc"],
            cell: ({ account }) =>
              account === null ? (
                <Tag tone="plain" label="Defaults" />
              ) : (
                <AccountLink ledger={ledger} account={account} />
              ),
          },
          {
            label: "Frozen",
            cell: ({ frozen }) =>
              frozen ? <Tag tone="bad" label="Frozen" /> : frozen === false && "No",
          },
          {
            label: "Caps",
            cell: ({ caps }) =>
              caps && (caps.map((cap) => capText(cap, amountText)).join("; ") || "None"),
          },
          {
            label: "Overdraft",
            class: "figure",
            sort: ["overdraft", "desc"],
            cell: ({ overdraft }) => overdraft !== null && <Amount of={overdraft} />,
          },
          {
            label: "Spendable",
            class: "figure",
            cell: ({ spendable }) => spendable !== null && <Amount of={spendable} />,
          },
          {
            label: "Changed",
            sort: ["changed", "desc"],
            cell: (row) => <Time at={row.changedAt} />,
          },
          {
            label: "By the limit",
            class: "clip faint",
            cell: ({ id }) => <bdi title={id}>{id}</bdi>,
          },
        ]}
      />
    </>
  );
}
