import type { ComponentType } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { type Live, useLive } from "./live/use-live.js";
import { Doubts } from "./parts/doubt.js";
import { Empty, Heading, Loaded } from "./parts/layout.js";
import { TopBar } from "./parts/top-bar.js";
import { href, useRoute } from "./route.js";
import { useAudit } from "./use-audit.js";
import { AccountView } from "./views/account.js";
import { DecisionsView } from "./views/decisions.js";
import { AlarmsView, RejectionsView, WaitingView } from "./views/lists.js";
import { LiveView } from "./views/live.js";
import { AccountsView, SearchView } from "./views/search.js";
import type { ViewProps } from "./views/view.js";
import { WithdrawalView } from "./views/withdrawal.js";

const VIEWS = new Map<string, ComponentType<ViewProps & { live: Live }>>([
  ["live", LiveView],
  ["decisions", DecisionsView],
  ["accounts", AccountsView],
  ["account", AccountView],
  ["search", SearchView],
  ["withdrawal", WithdrawalView],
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
  const isKnown = named !== null || list.value !== null;
  const live = useLive(isKnown ? ledger : null);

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

  const props = { route, ledger, summary: ledgers.find((each) => each.ledger === ledger) };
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
      <main ref={main} tabIndex={-1}>
        <Doubts ledger={ledger} ledgers={ledgers} />
        {isKnown ? (
          <View key={page} {...props} live={live} />
        ) : (
          <Loaded resource={list}>{() => null}</Loaded>
        )}
      </main>
    </>
  );
}
