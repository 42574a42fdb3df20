import { useState } from "preact/hooks";
import { counted, grouped, sentence } from "../format.js";
import { MAX_ROWS } from "../live/feed.js";
import { Pulse } from "../live/pulse.js";
import type { Live } from "../live/use-live.js";
import { DecisionTable } from "../parts/decision-table.js";
import { Icon } from "../parts/icon.js";
import { Card, Empty, Heading, Loaded, Skeleton } from "../parts/layout.js";
import { CountTile } from "../parts/meters.js";
import { Alarms } from "../parts/trouble.js";
import { WaitingList } from "../parts/waiting-list.js";
import { href } from "../route.js";
import type { DecisionView } from "../shapes.js";
import { useAudit } from "../use-audit.js";
import { Busiest } from "./busiest.js";
import type { ViewProps } from "./view.js";

export function LiveView({ ledger, summary, live }: ViewProps & { live: Live }) {
  const waiting = useAudit("waiting", { ledger, limit: 5, decimals: summary?.decimals });
  const alarms = useAudit("alarms", { ledger, limit: 2 });

  return (
    <>
      <div class="unseen">
        <Heading title="Live" />
      </div>
      <dl class="tiles four">
        <Pulse beats={live.beats} />
        <CountTile
          label="Approved"
          mark="good"
          count={summary?.decisions.SufficientBalance ?? null}
        />
        <CountTile
          label="Refused"
          mark="bad"
          count={summary?.decisions.InsufficientBalance ?? null}
        />
        <CountTile label="Settled version" count={summary?.settledVersion ?? null} />
      </dl>
      <div class="columns">
        <div class="stack">
          <Busiest ledger={ledger} live={live} />
          <LiveList ledger={ledger} live={live} />
        </div>
        <div class="stack">
          <Card title="Waiting" aside={<a href={href("waiting", { ledger })}>See all</a>}>
            <Loaded resource={waiting}>
              {({ waiting }) =>
                waiting.length === 0 ? (
                  <Empty icon="check" title="Nothing waits" />
                ) : (
                  <WaitingList ledger={ledger} summary={summary} waiting={waiting} />
                )
              }
            </Loaded>
          </Card>
          <Card title="Latest alarms" aside={<a href={href("alarms", { ledger })}>See all</a>}>
            <Loaded resource={alarms}>
              {({ alarms }) => <Alarms alarms={alarms} ledger={ledger} />}
            </Loaded>
          </Card>
        </div>
      </div>
    </>
  );
}

function LiveList({ ledger, live }: { ledger: string; live: Live }) {
  const [paused, setPaused] = useState<readonly DecisionView[] | null>(null);
  // A link must not slide away from under the pointer or the focus.
  const [held, setHeld] = useState<readonly DecisionView[] | null>(null);
  const rows = paused ?? held ?? live.rows;
  const newer = (live.rows[0]?.sequence ?? 0) - (rows[0]?.sequence ?? 0);
  const hold = ({ target }: Event): void =>
    setHeld(target instanceof Element && target.closest("td:has(a)") ? rows : null);

  const controls = (
    <>
      {newer > 0 && <span class="count wait">{grouped(newer)} newer</span>}
      <button type="button" onClick={() => setPaused(paused ? null : rows)}>
        <Icon name={paused ? "play" : "pause"} />
        {paused ? "Resume" : "Pause"}
      </button>
    </>
  );
  return (
    <Card title="Live decisions" aside={controls}>
      {live.problem && live.problem.status !== 0 && (
        <p class="notice">{sentence(live.problem.message)}</p>
      )}
      {live.missed > 0 && (
        <p class="notice">
          {counted(live.missed, "decision")} went by unseen.{" "}
          <a href={href("decisions", { ledger })}>The history has them.</a>
        </p>
      )}
      {rows.length > 0 ? (
        <div
          class="flowing"
          onPointerOver={hold}
          onFocusIn={hold}
          onPointerLeave={() => setHeld(null)}
          onFocusOut={() => setHeld(null)}
        >
          <DecisionTable decisions={rows} />
        </div>
      ) : live.isLoading ? (
        <Skeleton />
      ) : live.problem ? (
        <Empty icon="alarms" title="No stream of decisions" />
      ) : (
        <Empty icon="live" title="No decisions yet">
          They appear here as they are made. For something to look at, start{" "}
          <code>earmark serve --demo</code>.
        </Empty>
      )}
      {rows.length === MAX_ROWS && (
        <nav class="pager" aria-label="Pages">
          <a href={href("decisions", { ledger })}>The whole history</a>
        </nav>
      )}
    </Card>
  );
}
