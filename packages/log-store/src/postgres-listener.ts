import type { PostgresPool } from "@earmark/postgres";
import { backoffMs, systemClock, within } from "@earmark/runtime";
import { CHANNEL } from "./postgres-sql.js";

export interface ListenerEvents {
  appended(stream: string, revision: number): void;
  /** Notifications start or stop: whatever was appended in between went unannounced. */
  listening(now: boolean): void;
}

/** Keeps a connection listening for appends until `signal` aborts. Never rejects. */
export async function listen(
  pool: PostgresPool,
  events: ListenerEvents,
  signal: AbortSignal,
): Promise<void> {
  for (let attempt = 0; !signal.aborted; attempt++) {
    try {
      await listenOnce(pool, events, signal);
      attempt = 0;
    } catch {
      // A standby never lets us listen, and a stopped server not yet. Polling covers both.
    }
    await systemClock.sleep(backoffMs(attempt, 50, 5000), signal);
  }
}

async function listenOnce(
  pool: PostgresPool,
  events: ListenerEvents,
  signal: AbortSignal,
): Promise<void> {
  const client = pool.newClient();
  const end = (): void => void client.end().catch(() => {});
  const lost = new Promise((resolve) => client.once("end", resolve).once("error", resolve));
  client.on("notification", ({ payload = "" }) => {
    const space = payload.indexOf(" ");
    events.appended(payload.slice(space + 1), Number(payload.slice(0, space)));
  });
  signal.addEventListener("abort", end);
  try {
    await client.connect();
    await within(pool.options.deadlineMs, client.query(`LISTEN ${CHANNEL}`));
    events.listening(true);
    await lost;
    events.listening(false);
  } finally {
    signal.removeEventListener("abort", end);
    end();
  }
}
