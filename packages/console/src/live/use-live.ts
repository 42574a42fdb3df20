import { useContext, useEffect, useState } from "preact/hooks";
import { GatewayContext, type Problem } from "../gateway.js";
import type { DecisionView } from "../shapes.js";
import { useWatched } from "../use-watched.js";
import { type Beat, Feed } from "./feed.js";
import { Follower } from "./follower.js";

export interface Live {
  readonly state: "connecting" | "live" | "offline";
  readonly isLoading: boolean;
  readonly problem: Problem | null;
  /** Newest first. */
  readonly rows: readonly DecisionView[];
  readonly missed: number;
  readonly beats: readonly (Beat | undefined)[];
}

/** The page is drawn this often at most, however fast decisions come. */
const DRAW_MS = 250;

const STARTING: Live = {
  state: "connecting",
  isLoading: true,
  problem: null,
  rows: [],
  missed: 0,
  beats: new Feed().pulse(0),
};

/** A hidden tab lets go of its stream: a browser allows a host only six connections in all. */
export function useLive(ledger: string | null): Live {
  const gateway = useContext(GatewayContext);
  const isVisible = useWatched("visibilitychange", () => !document.hidden);
  const [last, setLast] = useState<Live & { ledger: string }>();
  useEffect(() => {
    if (ledger === null || !isVisible) return;
    const stop = new AbortController();
    const follower = new Follower(gateway, ledger, stop.signal);
    void follower.run();
    let drawn = "";
    const timer = setInterval(() => {
      const { feed, problem, isConnected, hasAskedForHistory } = follower;
      const state = isConnected ? "live" : problem ? "offline" : "connecting";
      const isLoading = !hasAskedForHistory && !problem;
      const rows = feed.latest();
      const now = follower.now();
      const mark = [state, isLoading, feed.first, rows[0]?.sequence, Math.floor(now / 1000)].join();
      if (mark === drawn) return;
      drawn = mark;
      const beats = feed.pulse(now);
      setLast({ ledger, state, isLoading, problem, rows, missed: feed.missed, beats });
    }, DRAW_MS);
    return () => {
      stop.abort();
      clearInterval(timer);
    };
  }, [gateway, ledger, isVisible]);
  return last?.ledger === ledger ? last : STARTING;
}
