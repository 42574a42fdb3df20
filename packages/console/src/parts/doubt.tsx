import { counted, sentence } from "../format.js";
import { href } from "../route.js";
import type { DoubtView, LedgerSummary } from "../shapes.js";
import { Icon } from "./icon.js";
import { Prose } from "./prose.js";
import { Time } from "./text.js";

/** After that, only the list of alarms tells of it. */
const ENDED_SHOWN_MS = 900_000;
const MOST_OTHERS = 5;

function InDoubt({ ledger, doubt }: { ledger: string; doubt: DoubtView }) {
  const { since, halted, alarms } = doubt;
  return (
    <section class={`doubt ${halted ? "bad" : "wait"}`} role="alert" aria-label="Doubt">
      <span class="disc">
        <Icon name="alarms" />
      </span>
      <div>
        <h2>
          {halted
            ? "This ledger is in doubt, and approves nothing"
            : "This ledger is in doubt, and still approves"}
        </h2>
        <p>
          Since <Time at={since} />.{" "}
          {halted
            ? "New withdrawals are turned away and can be sent again later. Releases and settlements go on."
            : "Its scheduler runs without --fail-closed, so approvals may rest on wrong balances."}
        </p>
        <ul>
          {alarms.map(({ cause, at, message }) => (
            <li key={cause}>
              <Time at={at} /> <Prose text={`${sentence(message)}.`} />
            </li>
          ))}
        </ul>
        <p>
          <strong>What to do:</strong> mend each cause as its{" "}
          <a href={href("alarms", { ledger })}>alarm</a> says. To end every doubt at once, send the
          ledger's true balances with <code>earmark resync</code>.
        </p>
      </div>
    </section>
  );
}

/** Above every view: whether this ledger is in doubt or lately was, and which others are. */
export function Doubts({ ledger, ledgers }: { ledger: string; ledgers: readonly LedgerSummary[] }) {
  const { doubt, doubtEndedAt } = ledgers.find((each) => each.ledger === ledger) ?? {};
  const others = ledgers.filter((each) => each.doubt && each.ledger !== ledger);
  return (
    <>
      {doubt && <InDoubt ledger={ledger} doubt={doubt} />}
      {doubtEndedAt && Math.abs(Date.now() - Date.parse(doubtEndedAt)) < ENDED_SHOWN_MS && (
        <p class="doubt brief good" role="status">
          <Icon name="check" />
          <span>
            This ledger's doubt ended at <Time at={doubtEndedAt} />. Withdrawals that were turned
            away can be sent again.
          </span>
        </p>
      )}
      {others.length > 0 && (
        <p class="doubt brief wait" role="status">
          <Icon name="alarms" />
          <span>
            {counted(others.length, "other ledger is", "other ledgers are")} in doubt:{" "}
            {others.slice(0, MOST_OTHERS).map((other, index) => (
              <bdi key={other.ledger}>
                {index > 0 && ", "}
                <a href={href("alarms", { ledger: other.ledger })}>{other.ledger}</a>
              </bdi>
            ))}
            {others.length > MOST_OTHERS && " and more"}
          </span>
        </p>
      )}
    </>
  );
}
