import { grouped } from "../format.js";
import { Card } from "../parts/layout.js";
import { Split } from "../parts/meters.js";
import { AccountLink, Amount, WithdrawalLink } from "../parts/text.js";
import type { InTheWay, Situation } from "../shapes.js";

/** The balances that a withdrawal met, and what stood in its way. */
export function SituationCard(props: { title: string; ledger: string; situation: Situation }) {
  const { title, ledger } = props;
  const { settledVersion, balances, shortfall, inTheWay } = props.situation;
  const when = settledVersion === null ? "Before any version" : `At v${grouped(settledVersion)}`;
  return (
    <Card title={title} aside={when}>
      {balances.map((balance) => (
        <div class="balance" key={balance.account}>
          <AccountLink ledger={ledger} account={balance.account} />
          <Split amounts={balance} requested={balance.requested} />
          <dl class="sum">
            {(["settled", "reserved", "available"] as const).map((key) => (
              <div key={key}>
                <dt class={`key ${key}`}>{key}</dt>
                <dd>
                  <Amount of={balance[key]} />
                </dd>
              </div>
            ))}
            <div class={shortfall?.account === balance.account ? "asked short" : "asked"}>
              <dt class={shortfall?.account === balance.account ? "key short" : "key plain"}>
                Requested
              </dt>
              <dd>
                <Amount of={balance.requested} />
              </dd>
            </div>
          </dl>
          {inTheWay?.account === balance.account && <Obstacles ledger={ledger} found={inTheWay} />}
        </div>
      ))}
    </Card>
  );
}

function Obstacles({ ledger, found }: { ledger: string; found: InTheWay }) {
  const { reservations, otherReserved, waiting, moreWaiting } = found;
  const lines = [
    ...waiting.map((each) => ({ ...each, note: "waiting ahead" })),
    ...reservations.map((each) => ({ ...each, note: each.isHold ? "hold" : "reserved" })),
  ];
  if (lines.length === 0 && otherReserved === "0") return null;
  return (
    <>
      <h3>In the way</h3>
      <dl class="sum">
        {lines.map(({ id, amount, note }) => (
          <div key={id}>
            <dt>
              <WithdrawalLink ledger={ledger} id={id} /> {note}
            </dt>
            <dd>
              <Amount of={amount} />
            </dd>
          </div>
        ))}
        {otherReserved !== "0" && (
          <div>
            <dt>Further reservations</dt>
            <dd>
              <Amount of={otherReserved} />
            </dd>
          </div>
        )}
      </dl>
      {moreWaiting && <p class="faint">More are waiting.</p>}
    </>
  );
}
