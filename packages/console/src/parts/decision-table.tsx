import { Component } from "preact";
import { grouped, inWords } from "../format.js";
import type { DecisionView } from "../shapes.js";
import { Badge, statusOf } from "./badge.js";
import { AccountLink, Amount, Time, WithdrawalLink } from "./text.js";

export const REASONS: Record<NonNullable<DecisionView["reason"]>, string> = {
  insufficient_funds: "Not enough available",
  entire_balance_reserved: "Whole balance reserved",
  behind_waiting: "Another waits ahead",
  behind_refusal: "Behind a refusal",
  released: "Cancelled first",
  duplicate: "Sent again",
  version_settled: "Version had settled",
  covered: "Already paid",
  wait_expired: "Its wait ran out",
  overdraft_exceeded: "Beyond the overdraft",
  cap_exceeded: "Above a cap",
  account_frozen: "Account frozen",
};

function noteOn({ reason, payout, expiresAt, version, state, original }: DecisionView): string {
  if (state) return `Repeat, now ${state}`;
  if (original?.reason) return noteOn(original);
  if (reason) return REASONS[reason] ?? inWords(reason);
  if (payout) return "Payout";
  if (expiresAt) return "Hold";
  return version === null ? "" : `For version ${grouped(version)}`;
}

/** The amounts that a decision speaks of: those reserved, or the one that did not fit. */
function claimsOf(decision: DecisionView): DecisionView["reserved"] {
  const { reserved, shortfall } = decision.original ?? decision;
  return shortfall ? [{ account: shortfall.account, amount: shortfall.requested }] : reserved;
}

interface RowProps {
  readonly decision: DecisionView;
  readonly account: string | undefined;
}

class Row extends Component<RowProps> {
  // A decision is final.
  override shouldComponentUpdate(next: RowProps): boolean {
    return next.decision !== this.props.decision;
  }

  render() {
    const { decision, account } = this.props;
    const { ledger, id, sequence, original } = decision;
    const claims = claimsOf(decision);
    const claim = claims.find((each) => each.account === account) ?? claims[0];
    return (
      <tr data-sequence={sequence}>
        <td class="sequence faint">{grouped(sequence)}</td>
        <td class="time faint">
          <Time at={decision.decidedAt} />
        </td>
        <td class="outcome">
          <Badge
            status={statusOf(decision.outcome)}
            first={original ? statusOf(original.outcome) : undefined}
          />
        </td>
        <td class="withdrawal clip">
          <WithdrawalLink ledger={ledger} id={id} sequence={original?.sequence ?? sequence} />
        </td>
        <td class="account clip">
          {claim && <AccountLink ledger={ledger} account={claim.account} />}
          {claims.length > 1 && <span class="faint"> +{claims.length - 1}</span>}
        </td>
        <td class="figure">{claim && <Amount of={claim.amount} />}</td>
        <td class="note faint">{noteOn(decision)}</td>
      </tr>
    );
  }
}

export function DecisionTable(props: { decisions: readonly DecisionView[]; account?: string }) {
  return (
    <table class="decisions">
      <thead>
        <tr>
          <th class="sequence">No.</th>
          <th class="time">Time</th>
          <th>Outcome</th>
          <th>Withdrawal</th>
          <th>Account</th>
          <th class="figure">Amount</th>
          <th class="note">Note</th>
        </tr>
      </thead>
      <tbody>
        {props.decisions.map((decision) => (
          <Row key={decision.sequence} decision={decision} account={props.account} />
        ))}
      </tbody>
    </table>
  );
}
