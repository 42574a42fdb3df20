import { misconfigured } from "@earmark/runtime";
import type { Log } from "./port.js";
import { checked, type StoreOptions } from "./store.js";

const REPLICA_MS = 5000;

export interface LogOptions {
  /** `esdb://` or `kurrentdb://`, also with `+discover`; `postgres://` or `postgresql://`. Embedded when absent. */
  url?: string | undefined;
  /** Where the embedded log lives. */
  dataDir: string;
  /** Creates nothing, and refuses writes. */
  readOnly?: boolean | undefined;
  /** How long a store may take to answer. Default 10 s. */
  deadlineMs?: number | undefined;
  /** Called with its host each time that a replica has answered, which may lack the newest entries. */
  onReplica?: ((host: string) => void) | undefined;
}

export async function openLog(options: LogOptions): Promise<Log> {
  const { readOnly = false, deadlineMs = 10_000 } = options;
  let last = { host: "", at: Number.NEGATIVE_INFINITY };
  const onReplica = (host: string): void => {
    last = { host, at: performance.now() };
    options.onReplica?.(host);
  };
  const store = await openStore(options, { readOnly, deadlineMs, onReplica });
  const replica = () => (performance.now() - last.at < REPLICA_MS ? last.host : null);
  return { ...checked(store, readOnly), replica };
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
  if (scheme && /^(esdb|kurrentdb)(\+discover)?:/.test(scheme)) {
    checkPassword(url.slice(scheme.length));
    return (await import("./eventstore.js")).openEventStore(url, options);
  }
  misconfigured(
    `The log's URL must start with esdb://, esdb+discover://, kurrentdb://, kurrentdb+discover://, postgres:// or postgresql://${scheme ? `, not ${scheme}` : ""}. Leave it out for the embedded log.`,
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
