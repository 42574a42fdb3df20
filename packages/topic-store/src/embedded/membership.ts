import { createHash } from "node:crypto";
import { join } from "node:path";
import { Database, isBusy } from "@earmark/sqlite";
import type { GroupListener, Membership } from "../port.js";
import { storeError, whenUnlocked } from "./database.js";

const STANDBY_POLL_MS = 200;

/**
 * One member owns every partition: the one with a transaction open on the group's lock file. SQLite
 * takes that lock from the operating system, which frees it however the process ends.
 */
export async function joinByLock(
  dataDir: string,
  group: string,
  partitions: number,
  listener: GroupListener,
): Promise<Membership> {
  const name = createHash("sha256").update(group).digest("hex").slice(0, 16);
  const path = join(dataDir, `group-${name}.lock`);
  const lock = await whenUnlocked(() => new Database(path, { blockingWaitMs: 0 })).catch(
    (error) => {
      throw storeError(error, path);
    },
  );
  let timer: NodeJS.Timeout | undefined;
  const attempt = (isFirst: boolean): void => {
    let owns: boolean;
    try {
      owns = tryLock(lock);
    } catch (error) {
      lock.close();
      listener.failed(storeError(error, path) as Error);
      return;
    }
    if (!owns) timer = setTimeout(attempt, STANDBY_POLL_MS, false);
    if (owns) listener.assigned(Array.from({ length: partitions }, (_, number) => number));
    else if (isFirst) listener.assigned([]);
  };
  attempt(true);
  return {
    commit: async () => {},
    leave: async () => {
      clearTimeout(timer);
      lock.close();
    },
  };
}

function tryLock(lock: Database): boolean {
  try {
    // With no journal on disk, the lock can be taken on a full one.
    lock.exec("PRAGMA journal_mode = MEMORY; BEGIN IMMEDIATE");
    return true;
  } catch (error) {
    if (isBusy(error)) return false;
    throw error;
  }
}
