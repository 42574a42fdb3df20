import {
  BUNDLE_STATES,
  type Dispatch,
  type DispatchFact,
  PAYOUT_ALARMS,
} from "@earmark/dispatcher-core";
import { labelledCounter, PartitionGauges } from "@earmark/runtime";
import { Counter, type Registry } from "prom-client";

export interface Watched {
  readonly dispatch: Dispatch;
  isRailUp(): boolean;
  /** Entries of the scheduler's journal whose approvals have not been taken in. */
  lag(): number;
}

const OPEN_STATES = BUNDLE_STATES.filter((state) => state !== "finalized" && state !== "failed");

export class DispatcherMetrics {
  readonly watched: PartitionGauges<Watched>;
  readonly railCalls: Counter<"call" | "result">;
  private readonly payouts: Counter;
  private readonly releases: Counter;
  private readonly bundles: Counter;
  private readonly alarms: Counter;

  constructor(registry: Registry) {
    const counter = labelledCounter.bind(null, registry);
    this.payouts = counter("payout_changes", "Payouts that reached a stage.", "stage");
    this.releases = counter("payouts_released", "Payouts that ended unpaid.", "reason");
    this.bundles = counter("bundle_changes", "Bundles that reached a state.", "state");
    this.alarms = counter(
      "payout_alarms",
      "Alarms raised by the dispatcher.",
      "code",
      PAYOUT_ALARMS,
    );
    this.railCalls = new Counter({
      name: "earmark_rail_calls_total",
      help: "Calls to the rail.",
      labelNames: ["call", "result"],
      registers: [registry],
    });

    const watched = new PartitionGauges<Watched>(registry);
    this.watched = watched;
    watched.gaugeBy("stage", "payouts", "Payouts under way.", ({ dispatch }) => dispatch.counts());
    watched.gaugeBy(
      "state",
      "bundles",
      "Open bundles. Any `unknown` needs an operator.",
      ({ dispatch }) => {
        const open = dispatch.openBundles();
        const count = (state: string): number => open.filter((each) => each.state === state).length;
        return Object.fromEntries(OPEN_STATES.map((state) => [state, count(state)]));
      },
    );
    watched.gauge("rail_up", "Whether the rail answered when last asked.", (each) =>
      Number(each.isRailUp()),
    );
    watched.gaugeBy(
      "cause",
      "rail_paused",
      "Pauses that the rail has declared.",
      ({ dispatch }) => {
        const causes = dispatch.pauses.map(({ cause }) => cause);
        const count = (cause: string): number => causes.filter((each) => each === cause).length;
        return Object.fromEntries(causes.map((cause) => [cause, count(cause)]));
      },
    );
    watched.gauge("dispatcher_lag_entries", "Log entries with approvals unread.", (each) =>
      each.lag(),
    );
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
}
