import { EarmarkError } from "@earmark/runtime";
import type { Log } from "./port.js";
import { checked, type StoreOptions } from "./store.js";

export interface LogOptions {
  /** `esdb://`, `esdb+discover://`, `postgres://` or `postgresql://`. Embedded when absent. */
  url?: string | undefined;
  /** Where the embedded log lives. */
  dataDir: string;
  /** Creates nothing, and refuses writes. */
  readOnly?: boolean | undefined;
  /** How long a store may take to answer. Default 10 s. */
  deadlineMs?: number | undefined;
}

export async function openLog(options: LogOptions): Promise<Log> {
  const { readOnly = false, deadlineMs = 10_000 } = options;
  return checked(await openStore(options, { readOnly, deadlineMs }), readOnly);
}

// Drivers load on demand: each takes longer to load than a short command takes to run.
async function openStore({ url, dataDir }: LogOptions, options: StoreOptions): Promise<Log> {
  if (url === undefined) return (await import("./embedded.js")).openEmbedded(dataDir, options);
  // Only the scheme is ever quoted, since the rest may hold a password.
  const scheme = /^[a-z][a-z\d+.-]*:\/\//i.exec(url)?.[0];
  throw new EarmarkError(
    "bad_configuration",
    `The log's URL must start with esdb://, esdb+discover://, postgres:// or postgresql://${scheme ? `, not ${scheme}` : ""}. Leave it out for the embedded log.`,
  );
}
