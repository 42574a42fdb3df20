import type { Journals } from "@earmark/journal";
import { EarmarkError, type Environment, hasCode } from "@earmark/runtime";
import type { Stores } from "@earmark/stores";
import { Precheck } from "./precheck.js";
import type { GivenSettings } from "./settings.js";
import type { PrecheckStores } from "./stores.js";

export type PrecheckSetup = GivenSettings & Omit<PrecheckStores, "dataDir">;

export function precheckOver(
  stores: Stores,
  environment: Environment,
  setup: PrecheckSetup,
): Precheck {
  const { data: dataDir, format } = stores.options;
  const open = async () => ({
    journals: await journalsOf(stores),
    layout: await stores.existingLayout(),
  });
  return new Precheck({ ...setup, environment, dataDir, format, open });
}

/** Beside Kafka the log is the scheduler's to create: an empty one made here would only mislead. */
async function journalsOf(stores: Stores): Promise<Journals> {
  if (!stores.options.kafka) return stores.journals();
  try {
    return await stores.readOnlyJournals();
  } catch (cause) {
    if (!hasCode(cause, "bad_configuration")) throw cause;
    const message = `precheck needs the scheduler's log (--log, or its --data). ${cause.message}`;
    throw new EarmarkError("bad_configuration", message, { cause });
  }
}
