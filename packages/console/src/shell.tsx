import type { ComponentType } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { type Live, useLive } from "./live/use-live.js";
import { Doubts } from "./parts/doubt.js";
import { Health } from "./parts/health.js";
import { Empty, Heading, Loaded } from "./parts/layout.js";
import { DecimalsContext } from "./parts/text.js";
import { TopBar } from "./parts/top-bar.js";
import { href, useRoute } from "./route.js";
import type { Status } from "./shapes.js";
import { type Resource, useAudit, useStatus } from "./use-audit.js";
import { AccountView } from "./views/account.js";
import { AccountsView, LimitsView } from "./views/accounts.js";
import { DecisionsView } from "./views/decisions.js";
import { LedgersView } from "./views/ledgers.js";
import { AlarmsView, RejectionsView, WaitingView } from "./views/lists.js";
import { LiveView } from "./views/live.js";
import { ParkedView } from "./views/parked.js";
import { PayoutsView } from "./views/payouts.js";
import { ReservationsView } from "./views/reservations.js";
import { SearchView } from "./views/search.js";
import type { ViewProps } from "./views/view.js";
import { WithdrawalView } from "./views/withdrawal.js";

const VIEWS = new Map<string, ComponentType<ViewProps & { live: Live; health: Resource<Status> }>>([
  ["ledgers", LedgersView],
  ["live", LiveView],
  ["decisions", DecisionsView],
  ["accounts", AccountsView],
  ["account", AccountView],
  ["search", SearchView],
  ["withdrawal", WithdrawalView],
  ["reservations", ReservationsView],
  ["holds", ReservationsView],
  ["payouts", PayoutsView],
  ["bundles", PayoutsView],
  ["parked", ParkedView],
  ["limits", LimitsView],
  ["waiting", WaitingView],
  ["alarms", AlarmsView],
  ["rejections", RejectionsView],
]);

/** A ledger beyond these is still reached by its link. */
const MAX_LEDGERS = 1000;

function NoSuchView({ ledger }: ViewProps) {
  return (
    <>
      <Heading title="Not found" />
      <Empty icon="search" title="The console has no such view">
        <a href={href("live", { ledger })}>Go to the live decisions</a>
      </Empty>
    </>
  );
}

export function Shell({ onForgetToken }: { onForgetToken: (() => void) | null }) {
  const route = useRoute();
  const list = useAudit("ledgers", { limit: MAX_LEDGERS });
  const ledgers = list.value?.ledgers ?? [];
  const usual = ledgers.find((each) => each.ledger === "main") ?? ledgers[0];
  const named = route.query.get("ledger") || null;
  const ledger = named ?? usual?.ledger ?? "main";
  const listed = ledgers.find((each) => each.ledger === ledger);
  const isBeyond = !listed && !!list.value?.next;
  const own = useAudit("ledgers", isBeyond ? { ledger } : null);
  const summary = listed ?? own.value?.ledgers[0];
  // No amount is shown before its decimals have been asked for.
  const source = isBeyond ? own : list;
  const isKnown = source.value !== null || (named !== null && source.problem !== null);
  const live = useLive(isKnown ? ledger : null);
  const health = useStatus();

  useEffect(() => {
    // So that the address can be passed on, and a new ledger does not take the view over.
    if (named === null && usual)
      location.replace(href(route.view, { ...Object.fromEntries(route.query), ledger }));
  }, [named, usual?.ledger]);

  const main = useRef<HTMLElement>(null);
  const page = JSON.stringify([
    route.view,
    ledger,
    route.query.get("id"),
    route.query.get("account"),
  ]);
  useEffect(() => {
    // The link that led here is gone, and the keyboard must not start from the top again.
    if (document.activeElement === document.body) main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [page]);

  const props = { route, ledger, summary };
  const View = VIEWS.get(route.view) ?? NoSuchView;
  const isOffline = list.problem?.status === 0 || live.problem?.status === 0;
  return (
    <>
      <TopBar
        {...props}
        ledgers={ledgers}
        state={isOffline ? "offline" : live.state}
        onForgetToken={onForgetToken}
      />
      {isOffline && (
        <p class="offline" role="alert">
          The gateway does not answer, so this page may be out of date. It will catch up by itself.
        </p>
      )}
      <Health resource={health} />
      <main ref={main} tabIndex={-1}>
        <Doubts {...props} />
        {isKnown ? (
          <DecimalsContext.Provider value={summary?.decimals}>
            <View key={page} {...props} live={live} health={health} />
            <p class="units" hidden={route.view === "ledgers"}>
              {summary?.decimals
                ? `Amounts are in major units, with ${summary.decimals} decimals. Those in the sentences of alarms and rejections are in minor units.`
                : "Amounts are in minor units."}
            </p>
          </DecimalsContext.Provider>
        ) : (
          <Loaded resource={source}>{() => null}</Loaded>
        )}
      </main>
    </>
  );
}
