import { BUNDLE_STATES, type Dispatch, type DispatchFact, PAYOUT_ALARMS } from "@earmark/dispatch";
import { Counter, Gauge, type Registry } from "prom-client";

export interface Watched {
  readonly dispatch: Dispatch;
  isRailUp(): boolean;
  /** Entries of the scheduler's journal whose approvals have not been taken in. */
  lag(): number;
}

const OPEN_STATES = BUNDLE_STATES.filter((state) => state !== "finalized" && state !== "failed");

export class DispatcherMetrics {
  /** By partition, while it is ours. Gauges are read off these when scraped. */
  readonly watched = new Map<number, Watched>();
  readonly railCalls: Counter<"call" | "result">;
  private readonly payouts: Counter<"stage">;
  private readonly releases: Counter<"reason">;
  private readonly bundles: Counter<"state">;
  private readonly alarms: Counter<"code">;

  constructor(private readonly registry: Registry) {
    this.payouts = this.counter("payout_changes", "Payouts that reached a stage.", "stage");
    this.releases = this.counter("payouts_released", "Payouts that ended unpaid.", "reason");
    this.bundles = this.counter("bundle_changes", "Bundles that reached a state.", "state");
    this.alarms = this.counter("payout_alarms", "Alarms raised by the dispatcher.", "code");
    this.railCalls = this.counter("rail_calls", "Calls to the rail.", "call", "result");
    // A series that appears with its first alarm shows no increase, and nobody is called.
    for (const code of PAYOUT_ALARMS) this.alarms.inc({ code }, 0);
    this.gauge("payouts", "Payouts under way.", "stage", ({ dispatch }) => ({
      ...dispatch.counts(),
    }));
    this.gauge("bundles", "Open bundles. Any `unknown` needs an operator.", "state", (watched) => {
      const open = watched.dispatch.openBundles();
      const count = (state: string): number => open.filter((each) => each.state === state).length;
      return Object.fromEntries(OPEN_STATES.map((state) => [state, count(state)]));
    });
    this.gauge("rail_up", "Whether the rail answered when last asked.", null, (watched) => ({
      "": Number(watched.isRailUp()),
    }));
    this.gauge("dispatcher_lag_entries", "Log entries with approvals unread.", null, (watched) => ({
      "": watched.lag(),
    }));
  }

  /** Once it is durable. */
  count(fact: DispatchFact): void {
    if (fact.type === "BundleChanged") this.bundles.inc({ state: fact.state });
    else if (fact.type === "PayoutAlarm") this.alarms.inc({ code: fact.code });
    else if (fact.type === "PayoutChanged") {
      this.payouts.inc({ stage: fact.stage });
      if (fact.stage === "released") this.releases.inc({ reason: fact.reason ?? "" });
    }
  }

  private counter<Label extends string>(name: string, help: string, ...labelNames: Label[]) {
    const registers = [this.registry];
    return new Counter<Label>({ name: `earmark_${name}_total`, help, labelNames, registers });
  }

  private gauge(
    name: string,
    help: string,
    label: string | null,
    read: (watched: Watched) => Record<string, number>,
  ): void {
    const { watched } = this;
    new Gauge({
      name: `earmark_${name}`,
      help,
      labelNames: label ? ["partition", label] : ["partition"],
      registers: [this.registry],
      collect() {
        this.reset();
        for (const [partition, each] of watched) {
          for (const [key, value] of Object.entries(read(each)))
            this.set(label ? { partition, [label]: key } : { partition }, value);
        }
      },
    });
  }
}
