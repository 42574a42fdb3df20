import { type Failure, PostgresPool, storedFormat } from "@earmark/postgres";
import { backoffMs, EarmarkError, misconfigured, systemClock, within } from "@earmark/runtime";
import type { Log } from "./port.js";
import { CHANNEL, HAS_EARLY_NOTIFY, REPLACE_APPEND, SCHEMA, STATEMENTS } from "./postgres-sql.js";
import { closed, fenced, laterFormat, notBelowLength, Page, type StoreOptions } from "./store.js";
import { Waiters } from "./waiters.js";

/** Even while listening we poll, because a connection can die in silence. */
const POLL_LISTENING_MS = 1000;
const POLL_DEAF_MS = 50;

const FAULTS = {
  unusable_url: ["bad_configuration", "cannot be used as its URL says"],
  refused: ["bad_configuration", "refused us"],
  bad_value: ["bad_configuration", "refused us"],
  damaged: ["corrupt", "is damaged"],
  unconfirmed: ["outcome_unknown", "did not confirm a write"],
  unavailable: ["unavailable", "is unavailable"],
} as const;

function fault(failure: Failure, cause: string, place: string): EarmarkError {
  if (failure === "closed") return closed();
  if (failure === "malformed_url") {
    const message = `The log's URL is not of the form postgres://USER:PASSWORD@HOST:PORT/DATABASE: ${cause}.`;
    return new EarmarkError("bad_configuration", message);
  }
  const [code, what] = FAULTS[failure];
  return new EarmarkError(code, `The log at ${place} ${what}: ${cause}.`);
}

export async function openPostgres(url: string, options: StoreOptions): Promise<Log> {
  const { deadlineMs, readOnly, onReplica: onStandby } = options;
  const pool = new PostgresPool(url, { applicationName: "earmark", deadlineMs, onStandby, fault });
  try {
    const format = await storedFormat(pool, SCHEMA, !readOnly);
    if (format === null) misconfigured(`There is no log at ${pool.place}.`);
    if (format > SCHEMA.format) throw laterFormat(pool.place, format, SCHEMA.format);
    if (!readOnly && (await pool.query("read", { text: HAS_EARLY_NOTIFY })).length > 0)
      await pool.query("write", { text: REPLACE_APPEND });
    return new PostgresLog(pool);
  } catch (error) {
    await pool.close();
    throw error;
  }
}

class PostgresLog implements Log {
  private readonly waiters = new Waiters();
  private readonly closing = new AbortController();
  private listener: "unstarted" | "deaf" | "listening" = "unstarted";
  private pollTimer: NodeJS.Timeout | undefined;

  constructor(private readonly pool: PostgresPool) {}

  async length(stream: string): Promise<number> {
    return Number((await this.lengths([stream]))[0]?.length);
  }

  async append(stream: string, revision: number, entry: Buffer): Promise<void> {
    const [row] = await this.run<{ done: boolean }>("write", "append", [stream, revision, entry]);
    if (!row?.done) throw fenced(stream, revision);
    this.waiters.reached(stream, revision + 1);
  }

  async read(stream: string, from: number, limit: number): Promise<Buffer[]> {
    type Row = { revision: string; entry: string };
    const page = new Page(stream, from);
    for (const row of await this.run<Row>("read", "read", [stream, from, limit])) {
      if (!page.add(Number(row.revision), Buffer.from(row.entry, "base64"))) break;
    }
    return page.entries;
  }

  waitFor(stream: string, revision: number, waitMs: number, signal?: AbortSignal): Promise<void> {
    const woken = this.waiters.wait(stream, revision, waitMs, signal);
    if (this.listener === "unstarted") void this.keepListening();
    void this.look([stream]);
    if (!this.pollTimer) this.schedulePoll();
    return woken;
  }

  async truncate(stream: string, before: number): Promise<void> {
    const [row] = await this.run<{ done: boolean }>("write", "truncate", [stream, before]);
    if (!row?.done) throw notBelowLength(stream, before);
  }

  async close(): Promise<void> {
    this.closing.abort();
    clearTimeout(this.pollTimer);
    this.waiters.wakeAll();
    await this.pool.close();
  }

  private run<Row extends object>(
    kind: "read" | "write",
    name: keyof typeof STATEMENTS,
    values: unknown[],
  ): Promise<Row[]> {
    return this.pool.query<Row>(kind, { name, text: STATEMENTS[name], values });
  }

  private lengths(streams: string[]): Promise<{ name: string; length: string }[]> {
    return this.run("read", "lengths", [streams]);
  }

  /** Wakes whoever can be woken. A failure is left for the waiter's next read to report. */
  private async look(streams: string[]): Promise<void> {
    if (streams.length === 0) return;
    for (const { name, length } of await this.lengths(streams).catch(() => [])) {
      this.waiters.reached(name, Number(length));
    }
  }

  private schedulePoll(): void {
    const poll = async (): Promise<void> => {
      await this.look(this.waiters.streams());
      this.pollTimer = undefined;
      if (this.waiters.size > 0 && !this.closing.signal.aborted) this.schedulePoll();
    };
    const pauseMs = this.listener === "listening" ? POLL_LISTENING_MS : POLL_DEAF_MS;
    this.pollTimer = setTimeout(poll, pauseMs).unref();
  }

  /** Until the log is closed. Never rejects. */
  private async keepListening(): Promise<void> {
    const { signal } = this.closing;
    this.listener = "deaf";
    for (let attempt = 0; !signal.aborted; attempt++) {
      try {
        await this.listen(signal);
        attempt = 0;
      } catch {
        // A standby never lets us listen, and a stopped server not yet. Polling covers both.
      }
      await systemClock.sleep(backoffMs(attempt, 50, 5000), signal);
    }
  }

  private async listen(signal: AbortSignal): Promise<void> {
    const client = await this.pool.newClient();
    const end = (): void => void client.end().catch(() => {});
    const lost = new Promise((resolve) => client.once("end", resolve).once("error", resolve));
    client.on("notification", ({ payload = "" }) => {
      const space = payload.indexOf(" ");
      this.waiters.reached(payload.slice(space + 1), Number(payload.slice(0, space)) + 1);
    });
    signal.addEventListener("abort", end);
    try {
      signal.throwIfAborted();
      await within(this.pool.options.deadlineMs, client.query(`LISTEN ${CHANNEL}`));
      this.become("listening");
      await lost;
      this.become("deaf");
    } finally {
      signal.removeEventListener("abort", end);
      end();
    }
  }

  /** Whatever was appended in between went unannounced. */
  private become(listener: "deaf" | "listening"): void {
    this.listener = listener;
    void this.look(this.waiters.streams());
  }
}
