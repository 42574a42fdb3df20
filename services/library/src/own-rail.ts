import { checkWhole } from "@earmark/client";
import { DEFAULT_DISPATCHER_OPTIONS, dispatchSettingsOf, runDispatcher } from "@earmark/dispatcher";
import type { DispatchSettings, Rail } from "@earmark/dispatcher-core";
import { misconfigured, runTogether } from "@earmark/runtime";
import { sendPulses } from "@earmark/status/pulses";
import type { EmbeddedConnectOptions, KafkaConnectOptions } from "./options.js";
import { openStores } from "./over-stores.js";

export type DispatchPayoutsOptions = (
  | KafkaConnectOptions
  | Omit<EmbeddedConnectOptions, "settings" | "services">
) & {
  readonly rail: Rail;
  readonly dispatch?: Partial<DispatchSettings> | undefined;
  readonly pollMs?: number | undefined;
  readonly adoptRail?: boolean | undefined;
  readonly signal: AbortSignal;
};

export async function runOwnRail(options: DispatchPayoutsOptions): Promise<void> {
  const defaults = DEFAULT_DISPATCHER_OPTIONS;
  const { rail, signal, adoptRail = false, pollMs = defaults.pollMs, format = "avro" } = options;
  const settings = dispatchSettingsOf(options.dispatch);
  checkWhole("pollMs", pollMs, 10, 3_600_000);
  if (typeof rail?.name !== "string") misconfigured("the dispatcher needs a rail, with a name");
  if (!options.log && !options.data)
    misconfigured("the dispatcher needs the scheduler's log or data");
  const { connection, close } = await openStores({ ...options, services: false });
  try {
    const { layout, journals } = await connection.stores.both();
    const environment = { ...connection.environment, attempts: Number.POSITIVE_INFINITY };
    const all = { ...defaults, rail, settings, pollMs, adoptRail, format };
    await runTogether(signal, [
      (stop) => runDispatcher(environment, layout, journals, all, stop),
      (stop) => sendPulses(environment, { log: async () => journals, services: [] }, stop),
    ]);
  } finally {
    await close();
  }
}
