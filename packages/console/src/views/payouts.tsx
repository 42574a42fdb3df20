import { grouped, inWords } from "../format.js";
import { Tag, type Tone } from "../parts/badge.js";
import { Heading, Siblings } from "../parts/layout.js";
import { Sheet } from "../parts/sheet.js";
import { Time } from "../parts/text.js";
import { href } from "../route.js";
import type { PayoutState } from "../shapes.js";
import { withdrawalColumns } from "./reservations.js";
import type { ViewProps } from "./view.js";

const STATES: Record<PayoutState, [label: string, tone: Tone]> = {
  pooled: ["In the pool", "plain"],
  bundled: ["Bundled", "plain"],
  sent: ["Sent", "wait"],
  unknown: ["Outcome unknown", "bad"],
  unsure: ["Unsure", "bad"],
  paid: ["Paid", "good"],
  returned: ["Returned", "bad"],
  unpaid: ["Not paid", "plain"],
  elsewhere: ["In other hands", "plain"],
};
const CHOICES = Object.fromEntries(Object.entries(STATES).map(([key, [label]]) => [key, label]));

const BUNDLE_CHOICES = {
  open: "Open",
  unknown: "Unknown",
  finalized: "Finalized",
  failed: "Failed",
};
const BUNDLE_TONES: Partial<Record<string, Tone>> = {
  finalized: "good",
  failed: "plain",
  unknown: "bad",
};

function Payouts({ route, ledger }: ViewProps) {
  const { id, account, amount } = withdrawalColumns(ledger);
  return (
    <Sheet
      {...{ route, ledger }}
      name="payouts"
      title="Payouts"
      icon="send"
      ifEmpty="No dispatcher has taken a payout in"
      usualSort="since"
      filters={[
        { name: "prefix", label: "Id starts with" },
        { name: "state", label: "State", choices: CHOICES },
        { name: "bundle", label: "Bundle's key" },
      ]}
      columns={[
        { ...id, sort: ["id", "asc"] },
        account,
        {
          label: "To",
          class: "clip",
          cell: (row) => <bdi title={row.destination}>{row.destination}</bdi>,
        },
        { ...amount, sort: ["amount", "desc"] },
        {
          label: "State",
          cell: ({ state }) => <Tag label={STATES[state][0]} tone={STATES[state][1]} />,
        },
        { label: "Taken in", sort: ["since", "desc"], cell: ({ since }) => <Time at={since} /> },
        { label: "Changed", class: "faint", cell: ({ changedAt }) => <Time at={changedAt} /> },
      ]}
    />
  );
}

function Bundles({ route, ledger }: ViewProps) {
  return (
    <Sheet
      {...{ route, ledger }}
      name="bundles"
      title="Bundles"
      icon="send"
      ifEmpty="No bundles"
      filters={[{ name: "state", label: "State", choices: BUNDLE_CHOICES }]}
      columns={[
        { label: "No.", sort: ["number", "desc"], cell: ({ number }) => grouped(number) },
        {
          label: "Key",
          class: "wraps",
          cell: ({ key }) => (
            <a class="name id" href={href("payouts", { ledger, bundle: key })}>
              {key}
            </a>
          ),
        },
        {
          label: "State",
          cell: ({ state }) => <Tag label={inWords(state)} tone={BUNDLE_TONES[state] ?? "wait"} />,
        },
        {
          label: "Payouts",
          class: "figure",
          sort: ["payouts", "desc"],
          cell: (row) => grouped(row.payouts),
        },
        { label: "Version", class: "figure", cell: ({ version }) => grouped(version) },
        { label: "Changed", sort: ["changed", "desc"], cell: (row) => <Time at={row.changedAt} /> },
        {
          label: "Note",
          class: "wraps faint",
          cell: ({ resolved, message }) =>
            resolved ? "Resolved; waits for the dispatcher" : message && <bdi>{message}</bdi>,
        },
      ]}
    />
  );
}

export function PayoutsView(props: ViewProps) {
  return (
    <>
      <Heading title="Payouts">
        <p>What the dispatcher pays out, and the bundles in which the rail gets it.</p>
      </Heading>
      <Siblings {...props} views={{ payouts: "One by one", bundles: "Bundles" }} />
      {props.route.view === "bundles" ? <Bundles {...props} /> : <Payouts {...props} />}
    </>
  );
}
