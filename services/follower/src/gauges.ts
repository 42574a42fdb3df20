import { addGauge, type Environment } from "@earmark/runtime";

export interface FollowerReadings {
  isActive(): boolean;
  isBroken(): boolean;
  lagMs(): number;
}

/** Those that every follower has, and the alerts watch. */
export function addFollowerGauges(metrics: Environment["metrics"], read: FollowerReadings): void {
  const gauge = (name: string, help: string, value: () => number | boolean): void =>
    addGauge(metrics, `follower_${name}`, help, () => Number(value()));
  gauge("active", "1 while this copy follows its source.", read.isActive);
  gauge("broken", "1 while the ledger must be loaded anew.", read.isBroken);
  gauge(
    "lag_seconds",
    "Since the source committed the oldest transaction that has been read, but not settled.",
    () => read.lagMs() / 1000,
  );
}
