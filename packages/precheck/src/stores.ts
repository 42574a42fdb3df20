import { createHash } from "node:crypto";
import { type Logger, misconfigured } from "@earmark/runtime";
import { MemoryCache } from "./cache/memory.js";
import { type Cache, noCache } from "./cache/port.js";
import type { ReadModel } from "./model/port.js";

export interface PrecheckStores {
  /** Where the embedded read model lives. */
  readonly dataDir: string;
  /** The shared read model, as `postgres://…`. Embedded, in the data directory, when absent. */
  readonly postgres?: string | undefined;
  /** The shared estimates, as `redis://…` or `rediss://…`. Needs `postgres`. */
  readonly redis?: string | undefined;
}

export function checkStores({ postgres, redis }: PrecheckStores): void {
  if (postgres !== undefined) checkUrl("read model", postgres, ["postgres://", "postgresql://"]);
  if (redis === undefined) return;
  checkUrl("Redis", redis, ["redis://", "rediss://"]);
  if (postgres !== undefined) return;
  const message =
    "precheck takes Redis only beside PostgreSQL: shared estimates need a shared read model";
  misconfigured(message);
}

/** The URL is never quoted, since it may hold a password. */
function checkUrl(what: string, url: string, schemes: readonly string[]): void {
  const refuse = (problem: string): never => {
    misconfigured(`precheck's ${what} URL ${problem}`);
  };
  const scheme = schemes.find((each) => url.startsWith(each));
  if (!scheme) return refuse(`must start with ${schemes.join(" or ")}`);
  if (/^[^@]*:[^@]*[/?#].*@|@.*@/s.test(url.slice(scheme.length))) {
    refuse("is ambiguous: in a password, write @ as %40, / as %2F, ? as %3F and # as %23");
  }
  // PostgreSQL's may list several hosts.
  const oneHost = url.replace(/^([^@]*@|\w+:\/\/)(?:[^/?]*,)/, "$1");
  if (!URL.canParse(oneHost.replace("@/", "@host/"))) refuse("is malformed");
}

/** Drivers load on demand, and a store that is down is not a failure yet. `system` names the log and topics. */
export async function openStores(
  { dataDir, postgres, redis }: PrecheckStores,
  system: readonly string[],
  entryLifeMs: number,
  logger: Logger,
): Promise<{ model: ReadModel; cache: Cache }> {
  if (postgres === undefined) {
    const model = (await import("./model/embedded.js")).openEmbeddedModel(dataDir);
    return { model, cache: new MemoryCache(model.foreignWrites) };
  }
  const model = (await import("./model/postgres.js")).openPostgresModel(postgres);
  if (redis === undefined) return { model, cache: noCache };
  const name = createHash("sha256").update(JSON.stringify(system)).digest("hex").slice(0, 16);
  const { RedisCache } = await import("./cache/redis.js");
  return { model, cache: await RedisCache.open(redis, name, entryLifeMs, logger) };
}
