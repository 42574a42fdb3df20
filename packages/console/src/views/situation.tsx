import { grouped } from "../format.js";
import { Card } from "../parts/layout.js";
import { LimitLines, ReachedLines } from "../parts/limits.js";
import { AmountLines, Line } from "../parts/lines.js";
import { Split } from "../parts/meters.js";
import { AccountLink, Amount, WithdrawalLink } from "../parts/text.js";
import type { InTheWay, Situation } from "../shapes.js";

const SHORT = { class: "asked short", mark: "short" };
const MET = { class: "asked", mark: "plain" };

/** The balances that a withdrawal met, and what stood in its way. */
export function SituationCard(props: {
  title: string;
  ledger: string;
  situation: Situation;
  /** It was refused for something other than the balances. */
  isBlameless?: boolean;
}) {
  const { title, ledger } = props;
  const { settledVersion, balances, inTheWay, inDoubt } = props.situation;
  const shortfall = props.isBlameless ? null : props.situation.shortfall;
  const when = settledVersion === null ? "Before any version" : `At v${grouped(settledVersion)}`;
  return (
    <Card title={title} aside={when}>
      {inDoubt && <p class="notice">The ledger was in doubt, so these may have been wrong.</p>}
      {balances.map((balance) => (
        <div class="balance" key={balance.account}>
          <AccountLink ledger={ledger} account={balance.account} />
          <Split amounts={balance} requested={balance.requested} />
          <dl class="sum">
            <AmountLines of={balance} />
            <LimitLines limits={balance.limits} />
            <Line label="Requested" {...(shortfall?.account === balance.account ? SHORT : MET)}>
              <Amount of={balance.requested} />
            </Line>
            {shortfall?.account === balance.account && <ReachedLines limit={shortfall.limit} />}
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
          <Line key={id} label={[<WithdrawalLink key="id" ledger={ledger} id={id} />, ` ${note}`]}>
            <Amount of={amount} />
          </Line>
        ))}
        {otherReserved !== "0" && (
          <Line label="Further reservations">
            <Amount of={otherReserved} />
          </Line>
        )}
      </dl>
      {moreWaiting && <p class="faint">More are waiting.</p>}
    </>
  );
}
