import { useRef } from "preact/hooks";
import type { Series, SeriesPoint } from "../shapes.js";
import { useAudit } from "../use-audit.js";

const RECENT_VERSIONS = 50;
/** The window moves in steps, so that the plot holds still between them. */
const WINDOW_STEP = 10;
const MOST_LINES = 1000;

/**
 * Every change of an account's latest versions, for when its whole history comes only as a sample.
 * Null if that is not so, or if even these are too many.
 */
export function useRecentPoints(series: Series | null): readonly SeriesPoint[] | null {
  const latest = series?.points.at(-1)?.version ?? 0;
  const fromVersion = latest - (latest % WINDOW_STEP) - RECENT_VERSIONS;
  const query =
    series?.sampled && fromVersion > 0
      ? { ledger: series.ledger, account: series.account, fromVersion, limit: MOST_LINES }
      : null;
  const { value } = useAudit("statement", query);
  const points = useRef<readonly SeriesPoint[] | null>(null);
  if (value) points.current = value.next === null && value.lines.length > 0 ? value.lines : null;
  return query && points.current;
}
