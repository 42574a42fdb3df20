import { grouped } from "../format.js";
import type { Live } from "../live/use-live.js";
import { href } from "../route.js";
import type { LedgerSummary } from "../shapes.js";
import { switchTheme } from "../theme.js";
import type { ViewProps } from "../views/view.js";
import { Icon } from "./icon.js";
import { SearchBox } from "./search-box.js";

const TABS = [
  "ledgers",
  "live",
  "decisions",
  "accounts",
  "reservations",
  "waiting",
  "payouts",
  "parked",
  "limits",
  "alarms",
  "rejections",
] as const;
const COUNTS: Partial<Record<string, "waiting" | "parked" | "unacknowledged" | "rejections">> = {
  waiting: "waiting",
  parked: "parked",
  alarms: "unacknowledged",
  rejections: "rejections",
};
const TAB_OF: Readonly<Record<string, string>> = {
  account: "accounts",
  holds: "reservations",
  bundles: "payouts",
};
const STATES = { connecting: "Connecting", live: "Connected", offline: "Reconnecting" };

interface Props extends ViewProps {
  readonly ledgers: readonly LedgerSummary[];
  readonly state: Live["state"];
  readonly onForgetToken: (() => void) | null;
}

export function TopBar({ route, ledger, summary, ledgers, state, onForgetToken }: Props) {
  const current = TABS.find((tab) => tab === (TAB_OF[route.view] ?? route.view));
  const names = [...new Set([...ledgers.map((each) => each.ledger), ledger])];
  const doubted = new Set(ledgers.filter(({ doubt }) => doubt).map((each) => each.ledger));
  return (
    <header class="top">
      <div class="bar">
        <a class="brand" href={href("live", { ledger })}>
          <img src="console/icon.svg" alt="" width="26" height="26" />
          Earmark
        </a>
        <select
          aria-label="Ledger"
          value={ledger}
          onChange={({ currentTarget }) =>
            location.assign(
              href(current === "ledgers" ? "live" : (current ?? "live"), {
                ledger: currentTarget.value,
              }),
            )
          }
        >
          {names.map((name) => (
            <option key={name} value={name}>
              {doubted.has(name) ? `${name} (in doubt)` : name}
            </option>
          ))}
        </select>
        <SearchBox key={ledger} route={route} ledger={ledger} />
        <span class={`connection ${state}`} role="status">
          <span>{STATES[state]}</span>
        </span>
        <button type="button" class="quiet" aria-label="Light or dark" onClick={switchTheme}>
          <Icon name="theme" />
        </button>
        {onForgetToken && (
          <button
            type="button"
            class="quiet"
            aria-label="Forget the token"
            title="Forget the token"
            onClick={onForgetToken}
          >
            <Icon name="lock" />
          </button>
        )}
      </div>
      <nav class="tabs" aria-label="Views">
        {TABS.map((tab) => {
          const counter = COUNTS[tab];
          const count = (counter && summary?.[counter]) ?? 0;
          return (
            <a key={tab} href={href(tab, { ledger })} aria-current={tab === current && "page"}>
              <span class="label">{tab}</span>
              {count > 0 && (
                <span class={`count ${tab === "alarms" || tab === "parked" ? "bad" : "plain"}`}>
                  {grouped(count)}
                </span>
              )}
            </a>
          );
        })}
      </nav>
    </header>
  );
}
