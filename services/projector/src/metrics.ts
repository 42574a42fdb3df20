import type { OutputTopic } from "@earmark/topics";
import { Counter, Gauge, type Registry } from "prom-client";

export class ProjectorMetrics {
  /** By partition, while it is ours. */
  readonly lags = new Map<number, () => Promise<number>>();
  private readonly records: Counter<"topic">;

  constructor(registry: Registry) {
    const { lags } = this;
    this.records = new Counter({
      name: "earmark_projected_records_total",
      help: "Records committed to the output topics.",
      labelNames: ["topic"],
      registers: [registry],
    });
    new Gauge({
      name: "earmark_projector_lag_entries",
      help: "Entries of the log that are not yet published.",
      labelNames: ["partition"],
      registers: [registry],
      async collect() {
        // A log that is down must not take the other metrics with it.
        const read = [...lags].map(async ([partition, lag]) => ({
          partition,
          value: await lag().catch(() => null),
        }));
        const values = await Promise.all(read);
        this.reset();
        for (const { partition, value } of values)
          if (value !== null) this.set({ partition }, value);
      },
    });
  }

  published(topic: OutputTopic, records: number): void {
    this.records.inc({ topic }, records);
  }
}
