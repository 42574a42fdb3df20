import { sentence } from "../format.js";
import { href } from "../route.js";
import type { DoubtView, LedgerSummary } from "../shapes.js";
import { Icon } from "./icon.js";
import { Prose } from "./prose.js";
import { Time } from "./text.js";

/** After that, only the list of alarms tells of it. */
const ENDED_SHOWN_MS = 900_000;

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

/** Above every view: whether this ledger is in doubt or lately was. */
export function Doubts({
  ledger,
  summary,
}: {
  ledger: string;
  summary: LedgerSummary | undefined;
}) {
  const { doubt, doubtEndedAt } = summary ?? {};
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
    </>
  );
}
