import { checkWhole } from "@earmark/client";
import { present } from "@earmark/core";
import { DEFAULT_DISPATCHER_OPTIONS, dispatchSettingsOf, runDispatcher } from "@earmark/dispatcher";
import type { DispatchSettings, Rail } from "@earmark/dispatcher-core";
import { EVM_ACCUMULATE_TIMEOUT_MS, type EvmRailOptions, openEvmRail } from "@earmark/evm";
import { misconfigured, runTogether } from "@earmark/runtime";
import { sendPulses } from "@earmark/status/pulses";
import type { EmbeddedConnectOptions, KafkaConnectOptions } from "./options.js";
import { openStores } from "./over-stores.js";

export type DispatchPayoutsOptions = (
  | KafkaConnectOptions
  | Omit<EmbeddedConnectOptions, "settings" | "services">
) & {
  /** Exactly one of these two. */
  readonly rail?: Rail | undefined;
  readonly evm?: EvmRailOptions | undefined;
  readonly dispatch?: Partial<DispatchSettings> | undefined;
  readonly pollMs?: number | undefined;
  readonly adoptRail?: boolean | undefined;
  readonly signal: AbortSignal;
};

export async function runOwnRail(options: DispatchPayoutsOptions): Promise<void> {
  const defaults = DEFAULT_DISPATCHER_OPTIONS;
  const { evm, signal, adoptRail = false, pollMs = defaults.pollMs, format = "avro" } = options;
  const settings = dispatchSettingsOf(
    evm
      ? { accumulateTimeoutMs: EVM_ACCUMULATE_TIMEOUT_MS, ...options.dispatch }
      : options.dispatch,
  );
  checkWhole("pollMs", pollMs, 10, 3_600_000);
  if (evm && options.rail) misconfigured("the dispatcher takes rail or evm, not both");
  if (!evm && typeof options.rail?.name !== "string")
    misconfigured("the dispatcher needs a rail, with a name");
  if (!options.log && !options.data)
    misconfigured("the dispatcher needs the scheduler's log or data");
  const { connection, close } = await openStores({ ...options, services: false });
  try {
    const { layout, journals } = await connection.stores.both();
    const environment = { ...connection.environment, attempts: Number.POSITIVE_INFINITY };
    const rail = evm ? await openEvmRail(environment, journals, evm) : present(options.rail);
    const all = { ...defaults, rail, settings, pollMs, adoptRail, format };
    await runTogether(signal, [
      (stop) => runDispatcher(environment, layout, journals, all, stop),
      (stop) => sendPulses(environment, { log: async () => journals, services: [] }, stop),
    ]);
  } finally {
    await close();
  }
}
