import { randomUUID } from "node:crypto";
import { hostname } from "node:os";
import type { Journals } from "@earmark/journal";
import {
  type Environment,
  hasCode,
  hideSecrets,
  messageOf,
  whenAborted,
  within,
} from "@earmark/runtime";
import {
  MOST_READ,
  PULSE_EVERY_MS,
  PULSE_FORMAT,
  type Pulse,
  pulsesOf,
  type Role,
  setExpected,
  type Troubles,
} from "./roll.js";

const LOOK_EVERY_MS = 1000;
/** While the log and the services come up. */
const FIRST_LOOKS = 30;
const FIRST_LOOKS_MS = 100;
/** A trouble that passes sooner, as at a start or a hand-over, is not told. */
const LASTING_MS = 5000;
const FAREWELL_MS = 1000;
const FOLLOWER_LAG_SECONDS = 10;
const LONGEST_TEXT = 500;
const MOST_RIVALS = 20;

export interface Pulsing {
  readonly log: () => Promise<Journals>;
  /** Besides a dispatcher and a follower, which are known by their metrics. */
  readonly services: readonly ("scheduler" | "projector")[];
  /** The one that a follower would follow. */
  readonly ledger?: string | undefined;
  /** It comes and goes with an application, so nobody misses it. */
  readonly isGuest?: boolean;
}

/** Tells the log's store that this process runs, and how it fares, until `signal` aborts. Never fails. */
export async function sendPulses(
  environment: Environment,
  options: Pulsing,
  signal: AbortSignal,
): Promise<void> {
  const { clock, logger } = environment;
  const pulser = new Pulser(environment, options);
  const beating = (async () => {
    for (let looks = 0, hasWarned = false; !signal.aborted; looks++) {
      await pulser.beat().catch((error: unknown) => {
        const isNews = pulser.hasLog && hasCode(error, "bad_configuration") && !hasWarned;
        hasWarned ||= isNews;
        logger[isNews ? "warn" : "debug"]({ cause: messageOf(error) }, "cannot report its health");
      });
      await clock.sleep(looks > FIRST_LOOKS ? LOOK_EVERY_MS : FIRST_LOOKS_MS, signal);
    }
    await pulser.farewell();
  })();
  beating.catch(() => {});
  await whenAborted(signal);
  // A stop does not wait long for a store that is silent.
  await within(FAREWELL_MS, beating).catch(() => {});
}

class Pulser {
  private log: Journals | undefined;
  private readonly process = randomUUID();
  private readonly enlisted = new Set<string>();
  private troubledSince = new Map<string, number>();
  private last: { roles: Pulse["roles"]; at: number } | undefined;

  constructor(
    private readonly environment: Environment,
    private readonly options: Pulsing,
  ) {}

  get hasLog(): boolean {
    return this.log !== undefined;
  }

  async beat(): Promise<void> {
    const now = this.environment.clock.monotonic();
    const seen = await rolesIn(this.environment, this.options);
    const roles = this.lasting(seen, now);
    if (roles.length === 0) return;
    if (!this.log) {
      const log = await this.options.log();
      if (!(await log.manifest())) return;
      this.log = log;
    }
    const isSame = JSON.stringify(roles) === JSON.stringify(this.last?.roles);
    if (!isSame || now - (this.last?.at ?? 0) >= PULSE_EVERY_MS) {
      await this.send(this.log, { roles });
      this.last = { roles, at: now };
    }
    for (const { service, ledger, troubles } of this.options.isGuest ? [] : seen) {
      // A follower that was started by a slip, and never got to work, is not missed.
      if (this.enlisted.has(service) || (ledger !== null && troubles.unready)) continue;
      await setExpected(this.log, { service, ledger }, true);
      this.enlisted.add(service);
    }
  }

  async farewell(): Promise<void> {
    if (this.log && this.last) await this.send(this.log, { roles: this.last.roles, stopped: true });
  }

  private lasting(seen: Pulse["roles"], now: number): Pulse["roles"] {
    const before = this.troubledSince;
    this.troubledSince = new Map();
    return seen.map(({ troubles, ...role }) => {
      const lasting = Object.entries(troubles).filter(([kind]) => {
        const since = before.get(role.service + kind) ?? now;
        this.troubledSince.set(role.service + kind, since);
        return now - since >= LASTING_MS;
      });
      return { ...role, troubles: Object.fromEntries(lasting) };
    });
  }

  private async send(log: Journals, said: Pick<Pulse, "roles" | "stopped">): Promise<void> {
    const stream = pulsesOf(log);
    const [process, at] = [this.process, this.environment.clock.now()];
    const pulse: Pulse = { format: PULSE_FORMAT, process, host: hostname(), at, ...said };
    for (let rivals = 0; ; rivals++) {
      const revision = await stream.length();
      try {
        await stream.appendEntry(revision, Buffer.from(JSON.stringify(pulse)));
        if (revision % MOST_READ === 0) await stream.drop(2 * MOST_READ);
        return;
      } catch (error) {
        if (!hasCode(error, "fenced") || rivals === MOST_RIVALS) throw error;
      }
    }
  }
}

/** From what `/readyz` and `/metrics` would say. */
async function rolesIn(
  { health, metrics }: Environment,
  { services, ledger }: Pulsing,
): Promise<Pulse["roles"]> {
  const gauge = async (name: string): Promise<number[] | undefined> =>
    (await metrics.getSingleMetric(`earmark_${name}`)?.get())?.values.map(({ value }) => value);
  const role = (service: Role["service"], more: Troubles = {}, of: string | null = null) => {
    const [, cause] =
      Object.entries(health.describe()).find(
        ([part]) => part.startsWith(service) && !part.includes("standby"),
      ) ?? [];
    const unready = cause && hideSecrets(cause).slice(0, LONGEST_TEXT).toWellFormed();
    return { service, ledger: of, troubles: { ...(unready && { unready }), ...more } };
  };
  const roles = services.map((service) => role(service));
  const rails = await gauge("rail_up");
  if (rails) roles.push(role("dispatcher", rails.includes(0) ? { rail: "down" } : {}));
  const [active] = (await gauge("follower_active")) ?? [];
  if (active === undefined || ledger === undefined) return roles;
  const [lag = 0] = (await gauge("follower_lag_seconds")) ?? [];
  const troubles = {
    ...(active === 0 && { idle: "it follows nothing" }),
    ...(lag > FOLLOWER_LAG_SECONDS && { behind: `over ${FOLLOWER_LAG_SECONDS} s` }),
  };
  return [...roles, role("follower", troubles, ledger)];
}
