import { useContext } from "preact/hooks";
import { counted, grouped, inWords, sentence } from "../format.js";
import type { ListedAlarm, RejectionView } from "../shapes.js";
import { Acknowledge, Acknowledged, isOpen } from "./acknowledge.js";
import { Icon } from "./icon.js";
import { Empty } from "./layout.js";
import { Prose } from "./prose.js";
import { AccountLink, Amount, DecimalsContext, Time, WithdrawalLink } from "./text.js";

function Alarm({ alarm, shown }: { alarm: ListedAlarm; shown: string | null }) {
  const { ledger, code, message, account, id, version, settlementId, at, acknowledged } = alarm;
  const hasMajorUnits = !!useContext(DecimalsContext) && alarm.shortfall !== null;
  const tone = code === "doubt_ended" ? "good" : acknowledged ? "plain" : "bad";
  return (
    <li>
      <span class={`disc ${tone}`}>
        <Icon name={isOpen(alarm) ? "alarms" : "check"} />
      </span>
      <h3 title={code}>{inWords(code)}</h3>
      <Time at={at} />
      <p class="message">
        <Prose text={sentence(message)} />
        {hasMajorUnits && " (in minor units)"}
      </p>
      <p class="facts">
        {ledger !== shown && <bdi>{ledger ? `ledger ${ledger}` : "every ledger"}</bdi>}
        {account !== null && <AccountLink ledger={ledger} account={account} />}
        {id !== null && <WithdrawalLink ledger={ledger} id={id} />}
        {hasMajorUnits && ledger === shown && (
          <span>
            shortfall <Amount of={alarm.shortfall ?? "0"} />
          </span>
        )}
        {version !== null && <span>version {grouped(version)}</span>}
        {settlementId !== null && (
          <span>
            settlement <bdi>{settlementId}</bdi>
          </span>
        )}
      </p>
      {acknowledged && <Acknowledged {...acknowledged} />}
      {isOpen(alarm) && <Acknowledge label="Acknowledge" keys={[alarm.key]} />}
    </li>
  );
}

/** `ledger` is null if they are of all. */
export function Alarms({
  alarms,
  ledger,
}: {
  alarms: readonly ListedAlarm[];
  ledger: string | null;
}) {
  if (alarms.length === 0) return <Empty icon="check" title="No alarms" />;
  return (
    <ul class="items trouble">
      {alarms.map((alarm) => (
        <Alarm key={alarm.key} alarm={alarm} shown={ledger} />
      ))}
    </ul>
  );
}

export function Rejections({ rejections }: { rejections: readonly RejectionView[] }) {
  if (rejections.length === 0) return <Empty icon="check" title="No rejections" />;
  return (
    <ul class="items trouble">
      {rejections.map(({ ledger, id, code, message, origin, excerpt, size, at, settlement }) => (
        <li key={JSON.stringify([origin, id, code])}>
          <span class="disc wait">
            <Icon name="rejections" />
          </span>
          <h3 title={code}>{inWords(code)}</h3>
          <Time at={at} />
          <p class="message">{message}</p>
          <p class="facts">
            {ledger !== null && id !== null && <WithdrawalLink ledger={ledger} id={id} />}
            <span>
              {ledger === null ? "no ledger" : "ledger "}
              <bdi>{ledger}</bdi>
            </span>
            {settlement && <span>may be a settlement, so it causes doubt</span>}
            <span>
              {origin.topic}, partition {origin.partition},{" "}
              {origin.offset < 0 ? "handed over directly" : `offset ${origin.offset}`}
            </span>
          </p>
          <details>
            <summary>The record, {counted(size, "byte")}</summary>
            <pre>{excerpt}</pre>
          </details>
        </li>
      ))}
    </ul>
  );
}
