import { Counter, Gauge, type Registry } from "prom-client";

/** `known` labels start at 0: a series that appears with its first count shows no increase. */
export function labelledCounter<Label extends string>(
  registry: Registry,
  name: string,
  help: string,
  label: Label,
  known: readonly string[] = [],
): Counter<Label> {
  const counter = new Counter({
    name: `earmark_${name}_total`,
    help,
    labelNames: [label],
    registers: [registry],
  });
  for (const value of known) counter.labels(value).inc(0);
  return counter;
}

/** A gauge that is read when scraped. */
export function addGauge(registry: Registry, name: string, help: string, read: () => number): void {
  const collect = (): void => gauge.set(read());
  const gauge: Gauge = new Gauge({ name: `earmark_${name}`, help, registers: [registry], collect });
}

/** Gauges that are read, when scraped, off the state of each partition that this process owns. */
export class PartitionGauges<State> extends Map<number, State> {
  constructor(private readonly registry: Registry) {
    super();
  }

  gauge(name: string, help: string, read: (state: State) => number): void {
    this.gaugeBy(null, name, help, (state) => ({ "": read(state) }));
  }

  gaugeBy(
    label: string | null,
    name: string,
    help: string,
    read: (state: State) => Record<string, number>,
  ): void {
    const gauge: Gauge = new Gauge({
      name: `earmark_${name}`,
      help,
      labelNames: label ? ["partition", label] : ["partition"],
      registers: [this.registry],
      collect: () => {
        gauge.reset();
        for (const [partition, state] of this) {
          for (const [key, value] of Object.entries(read(state))) {
            gauge.set(label ? { partition, [label]: key } : { partition }, value);
          }
        }
      },
    });
  }
}
