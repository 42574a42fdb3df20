import { duration, grouped } from "../format.js";
import { Tag } from "../parts/badge.js";
import { Heading, Siblings } from "../parts/layout.js";
import { type Column, Sheet } from "../parts/sheet.js";
import { AccountLink, Amount, Time, WithdrawalLink } from "../parts/text.js";
import type { AccountAmountView, LiveReservation } from "../shapes.js";
import type { ViewProps } from "./view.js";

type Paid = { readonly id: string; readonly amounts: readonly AccountAmountView[] };

/** The withdrawal, its first account, and what it holds on all of them. */
export function withdrawalColumns(ledger: string) {
  const id: Column<Paid> = {
    label: "Withdrawal",
    class: "clip",
    cell: (row) => <WithdrawalLink ledger={ledger} id={row.id} />,
  };
  const account: Column<Paid> = {
    label: "Account",
    class: "clip",
    cell: ({ amounts: [first, ...others] }) => (
      <>
        {first && <AccountLink ledger={ledger} account={first.account} />}
        {others.length > 0 && <span class="faint"> +{others.length}</span>}
      </>
    ),
  };
  const amount: Column<Paid> = {
    label: "Amount",
    class: "figure",
    cell: ({ amounts }) => (
      <Amount of={String(amounts.reduce((sum, leg) => sum + BigInt(leg.amount), 0n))} />
    ),
  };
  return { id, account, amount };
}

const HOLD_STATES = { live: "Live hold", committed: "Committed" };
const STATES: Readonly<Record<string, string>> = { reserved: "Approval", ...HOLD_STATES };
const ACCOUNT = { name: "account", label: "Account" };
const AGES = { 60000: "1 minute", 3600000: "1 hour", 86400000: "1 day", 604800000: "1 week" };

const state: Column<LiveReservation> = {
  label: "State",
  cell: (row) => (
    <Tag
      tone={row.state === "committed" ? "wait" : "plain"}
      label={STATES[row.state] ?? row.state}
    />
  ),
};

const since: Column<LiveReservation> = {
  label: "Approved",
  sort: ["since", "asc"],
  cell: (row) => (
    <span>
      <Time at={row.since} /> <span class="faint age">{duration(row.ageMs)} ago</span>
    </span>
  ),
};

function endOf({ state, expiresAt, version, beyondThrough }: LiveReservation) {
  if (expiresAt) return <Time at={expiresAt} />;
  if (state !== "reserved") return "When paid";
  if (beyondThrough) return "When covered by id";
  return version === null ? "When covered" : `With version ${grouped(version)}`;
}

export function ReservationsView({ route, ledger }: ViewProps) {
  const { id, account, amount } = withdrawalColumns(ledger);
  const shared = { route, ledger, icon: "check" } as const;
  return (
    <>
      <Heading title="Reservations">
        <p>Money that has been promised, and neither paid nor freed.</p>
      </Heading>
      <Siblings {...shared} views={{ reservations: "All", holds: "Holds" }} />
      {route.view === "holds" ? (
        <Sheet
          {...shared}
          name="holds"
          title="Holds"
          ifEmpty="No holds"
          usualSort="since"
          filters={[ACCOUNT, { name: "state", label: "State", choices: HOLD_STATES }]}
          columns={[
            ...[id, account, { ...amount, sort: ["amount", "desc"] as const }, state, since],
            { label: "Ends", sort: ["expires", "asc"], cell: endOf },
          ]}
        />
      ) : (
        <Sheet
          {...shared}
          name="reservations"
          title="Approvals and holds"
          ifEmpty="Nothing is reserved"
          filters={[
            ACCOUNT,
            { name: "state", label: "State", choices: STATES },
            { name: "minAgeMs", label: "Older than", choices: AGES },
          ]}
          columns={[id, account, amount, state, since, { label: "Ends", cell: endOf }]}
        />
      )}
    </>
  );
}
