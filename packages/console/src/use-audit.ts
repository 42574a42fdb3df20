import { sleep } from "@earmark/runtime/pauses";
import { useContext, useEffect, useState } from "preact/hooks";
import { type Gateway, GatewayContext, type Problem, problemOf } from "./gateway.js";
import { type Query, queryString } from "./route.js";
import type * as shapes from "./shapes.js";

type SortedLists = { [Name in shapes.ListName]: shapes.ListPage<Name> };

export interface Answers extends SortedLists {
  reservations: shapes.ReservationPage;
  ledgers: shapes.LedgerList;
  search: shapes.SearchResult;
  decisions: shapes.DecisionList;
  waiting: shapes.WaitingList;
  alarms: shapes.AlarmList;
  rejections: shapes.RejectionList;
  balance: shapes.PastBalance;
  series: shapes.Series;
  explain: shapes.Explanation;
  statement: shapes.StatementPage;
}

/** Neither: loading. Both: the last good answer, and why there is no newer one. */
export interface Resource<Answer> {
  readonly value: Answer | null;
  readonly problem: Problem | null;
  /** When `value` came. */
  readonly receivedAt?: number;
}

const REFRESH_MS = 2000;
/** Under a filter, the gateway searches only so far for each page. */
const MOST_JOINED = 60;
const LOADING = { value: null, problem: null };

/** An answer of the audit, kept fresh while the page is visible. A null query asks nothing. */
export function useAudit<Path extends keyof Answers>(
  path: Path,
  query: Query | null,
): Resource<Answers[Path]> {
  return useFetched(query && path + queryString(query), (gateway, signal) =>
    fullPage(gateway, path, query ?? {}, signal),
  );
}

export const useStatus = (): Resource<shapes.Status> =>
  useFetched("status", (gateway, signal) => gateway.json("status", {}, signal));

/** Joins the pages of a list that come back short. */
async function fullPage(gateway: Gateway, path: string, query: Query, signal: AbortSignal) {
  const ask = async (more: Query) =>
    Object(await gateway.json(`audit/${path}`, { ...query, ...more }, signal));
  let page = await ask({});
  for (let asked = 1; asked < MOST_JOINED && page[path] && page.next; asked++) {
    const limit = Number(query.limit) - page[path].length;
    if (!(limit > 0)) break;
    const rest = await ask({ [path === "decisions" ? "before" : "after"]: page.next, limit });
    page = { ...rest, [path]: [...page[path], ...rest[path]] };
  }
  return page;
}

function useFetched<Answer>(
  key: string | null,
  fetch: (gateway: Gateway, signal: AbortSignal) => Promise<Answer>,
): Resource<Answer> {
  const gateway = useContext(GatewayContext);
  const [last, setLast] = useState<Resource<Answer> & { key: string | null }>();
  const [changes, setChanges] = useState(0);
  useEffect(() => {
    if (key === null) return;
    const stop = new AbortController();
    const { signal } = stop;
    gateway.changes.addEventListener("change", () => setChanges(changes + 1), { signal });
    void (async () => {
      while (!signal.aborted) {
        const began = performance.now();
        const news = await fetch(gateway, signal).then(
          (value) => ({ value, problem: null, receivedAt: Date.now() }),
          (error) => ({ problem: problemOf(error) }),
        );
        if (!signal.aborted)
          setLast((old) => ({ ...(old?.key === key ? old : LOADING), ...news, key }));
        // A long search is repeated less often.
        const tookMs = key === "status" ? 0 : performance.now() - began;
        do await sleep(REFRESH_MS + Math.min(4 * tookMs, 4 * REFRESH_MS), signal);
        while (document.hidden && !signal.aborted);
      }
    })();
    return () => stop.abort();
  }, [gateway, key, changes]);
  return last?.key === key ? last : LOADING;
}
