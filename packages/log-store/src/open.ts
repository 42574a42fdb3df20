import { misconfigured } from "@earmark/runtime";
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
  if (scheme === "postgres://" || scheme === "postgresql://") {
    checkPassword(url.slice(scheme.length));
    return (await import("./postgres.js")).openPostgres(url, options);
  }
  if (scheme === "esdb://" || scheme === "esdb+discover://") {
    checkPassword(url.slice(scheme.length));
    return (await import("./eventstore.js")).openEventStore(url, options);
  }
  misconfigured(
    `The log's URL must start with esdb://, esdb+discover://, postgres:// or postgresql://${scheme ? `, not ${scheme}` : ""}. Leave it out for the embedded log.`,
  );
}

/** A driver would take part of such a password for the host or database, and quote it in errors. */
function checkPassword(afterScheme: string): void {
  if (/^[^@]*:[^@]*[/?#].*@|@.*@/s.test(afterScheme)) {
    misconfigured(
      "The log's URL is ambiguous. In a user name, password or option, write @ as %40, / as %2F, ? as %3F and # as %23.",
    );
  }
}
