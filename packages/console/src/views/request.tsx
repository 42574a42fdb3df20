import { duration, grouped, inWords } from "../format.js";
import { Card } from "../parts/layout.js";
import { Line } from "../parts/lines.js";
import { AccountLink, Amount, Time } from "../parts/text.js";
import type { Evidence, Explanation } from "../shapes.js";

const place = ({ journal, entry }: Evidence): string => `${journal}, entry ${entry}`;

const textOf = (value: unknown): string =>
  typeof value === "string" ? value : JSON.stringify(value);

/** What was asked, as it was asked, and where the log has it. */
export function RequestCard({ explanation }: { explanation: Explanation }) {
  const { ledger, request, decision, evidence } = explanation;
  if (!request) return null;
  const { reservations, version, holdMs, waitMs, priority, payout, metadata, receivedAt } = request;
  const terms = Object.entries(payout ?? {}).filter(([, value]) => value !== null && value !== "");
  return (
    <Card title="Request" aside={<Time at={receivedAt} />}>
      <dl class="sum part">
        {reservations.map(({ account, amount, atLeast }, index) => (
          <Line key={index} label={<AccountLink ledger={ledger} account={account} />}>
            <Amount of={amount} />
            {atLeast && [", or at least ", <Amount key="least" of={atLeast} />]}
          </Line>
        ))}
        {request.sentBy !== undefined && (
          <Line label="Sent by the token">
            <bdi>{request.sentBy}</bdi>
          </Line>
        )}
        <Line label="Version">{version === null ? "None" : grouped(version)}</Line>
        {holdMs !== null && <Line label="Held for">{duration(holdMs)}</Line>}
        {waitMs !== undefined && <Line label="May wait for">{duration(waitMs)}</Line>}
        {priority !== undefined && <Line label="Priority">{grouped(priority)}</Line>}
        {terms.map(([key, value]) => (
          <Line key={key} label={inWords(key)}>
            <bdi>{textOf(value)}</bdi>
          </Line>
        ))}
      </dl>
      {metadata && (
        <div class="part metadata">
          <h3>Metadata</h3>
          <dl class="sum">
            {Object.entries(metadata).map(([key, value]) => (
              <Line key={key} label={<bdi>{key}</bdi>}>
                <bdi>{value}</bdi>
              </Line>
            ))}
          </dl>
        </div>
      )}
      <div class="part">
        <h3>In the log</h3>
        <dl class="sum">
          <Line label="Request">{place(request.evidence)}</Line>
          {decision && evidence && (
            <Line label={`Decision ${grouped(decision.sequence)}`}>{place(evidence)}</Line>
          )}
        </dl>
      </div>
    </Card>
  );
}
