import { sleep } from "@earmark/runtime/pauses";
import { useContext, useEffect, useState } from "preact/hooks";
import { GatewayContext, type Problem, problemOf } from "./gateway.js";
import { type Query, queryString } from "./route.js";
import type * as shapes from "./shapes.js";

interface Answers {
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
}

const REFRESH_MS = 2000;
const LOADING = { value: null, problem: null };

/** An answer of the audit, kept fresh while the page is visible. A null query asks nothing. */
export function useAudit<Path extends keyof Answers>(
  path: Path,
  query: Query | null,
): Resource<Answers[Path]> {
  const gateway = useContext(GatewayContext);
  const key = query && path + queryString(query);
  const [last, setLast] = useState<Resource<Answers[Path]> & { key: string | null }>();
  useEffect(() => {
    if (!query) return;
    const stop = new AbortController();
    const { signal } = stop;
    void (async () => {
      for (let value: Answers[Path] | null = null; !signal.aborted; ) {
        let problem: Problem | null = null;
        try {
          value = await gateway.json<Answers[Path]>(`audit/${path}`, query, signal);
        } catch (error) {
          problem = problemOf(error);
        }
        if (!signal.aborted) setLast({ key, value, problem });
        do await sleep(REFRESH_MS, signal);
        while (document.hidden && !signal.aborted);
      }
    })();
    return () => stop.abort();
  }, [gateway, key]);
  return last?.key === key ? last : LOADING;
}
