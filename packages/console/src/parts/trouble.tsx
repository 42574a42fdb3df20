import { counted, grouped, inWords, sentence } from "../format.js";
import type { AlarmView, RejectionView } from "../shapes.js";
import { Icon } from "./icon.js";
import { Empty } from "./layout.js";
import { Prose } from "./prose.js";
import { AccountLink, Time, WithdrawalLink } from "./text.js";

export function Alarms({ alarms }: { alarms: readonly AlarmView[] }) {
  if (alarms.length === 0) return <Empty icon="check" title="No alarms" />;
  return (
    <ul class="items trouble">
      {alarms.map(({ ledger, code, message, account, id, version, settlementId, at }, index) => (
        <li key={index}>
          <span class={`disc ${code === "doubt_ended" ? "good" : "bad"}`}>
            <Icon name={code === "doubt_ended" ? "check" : "alarms"} />
          </span>
          <h3 title={code}>{inWords(code)}</h3>
          <Time at={at} />
          <p class="message">
            <Prose text={sentence(message)} />
          </p>
          <p class="facts">
            {account !== null && <AccountLink ledger={ledger} account={account} />}
            {id !== null && <WithdrawalLink ledger={ledger} id={id} />}
            {version !== null && <span>version {grouped(version)}</span>}
            {settlementId !== null && (
              <span>
                settlement <bdi>{settlementId}</bdi>
              </span>
            )}
          </p>
        </li>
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
              {origin.topic}, partition {origin.partition}, offset {origin.offset}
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
