import { Bookmark, type ChainedStream, type Journals } from "@earmark/journal";
import { hasCode } from "@earmark/runtime";

export const SERVICES = ["scheduler", "projector", "dispatcher", "follower"] as const;

export interface Role {
  readonly service: (typeof SERVICES)[number];
  /** A follower's. Null for the others. */
  readonly ledger: string | null;
}

/** `idle`: a copy of a follower that is not the one at work. */
export type Troubles = Partial<Record<"unready" | "idle" | "behind" | "rail", string>>;

/** What a process says of itself. */
export interface Pulse {
  readonly format: typeof PULSE_FORMAT;
  readonly process: string;
  readonly host: string;
  readonly at: number;
  readonly roles: readonly (Role & { readonly troubles: Troubles })[];
  /** Its last word. */
  readonly stopped?: true;
}

export const PULSE_FORMAT = 3;
export const PULSE_EVERY_MS = 5000;
/** Two pulses, and clocks that differ by as much as they may. */
export const SILENT_MS = 20_000;
/** Enough for that long from a hundred processes. */
export const MOST_READ = 512;
const READ_AT_ONCE = 32;

/** Who should be running, and who was heard from last. */
export interface Roll {
  readonly expected: readonly Role[];
  /** The latest of each process, newest first. */
  readonly pulses: readonly Pulse[];
}

export const isSameRole = (one: Role, other: Role): boolean =>
  one.service === other.service && one.ledger === other.ledger;

export const isAlive = ({ stopped, at }: Pulse, now: number): boolean =>
  !stopped && Math.abs(now - at) <= SILENT_MS;

export const pulsesOf = (log: Journals): ChainedStream => log.beside("pulses");
const rosterOf = (log: Journals) => new Bookmark<{ roles: Role[] }>(log.beside("roster"));

export async function readRoll(log: Journals, now: number): Promise<Roll> {
  const stream = pulsesOf(log);
  const latest = new Map<string, Pulse>();
  const length = await stream.length();
  for (let end = length; end > Math.max(0, length - MOST_READ); end -= READ_AT_ONCE) {
    const from = Math.max(0, end - READ_AT_ONCE);
    const pulses = (await stream.entries(from, end - from)).flatMap(pulseIn).reverse();
    for (const pulse of pulses) if (!latest.has(pulse.process)) latest.set(pulse.process, pulse);
    if (pulses.every(({ at }) => now - at > SILENT_MS)) break;
  }
  return { expected: (await rosterOf(log).load())?.roles ?? [], pulses: [...latest.values()] };
}

/** One that cannot be read says nothing. */
function pulseIn(bytes: Buffer): Pulse[] {
  try {
    const pulse: Pulse = JSON.parse(String(bytes));
    return pulse.format === PULSE_FORMAT ? [pulse] : [];
  } catch {
    return [];
  }
}

/** Says whether that changed anything. */
export async function setExpected(
  log: Journals,
  role: Role,
  isExpected: boolean,
): Promise<boolean> {
  for (const roster = rosterOf(log); ; ) {
    const roles = (await roster.load())?.roles ?? [];
    const others = roles.filter((each) => !isSameRole(each, role));
    if (isExpected === others.length < roles.length) return false;
    try {
      await roster.save({ roles: isExpected ? [...others, role] : others });
      return true;
    } catch (error) {
      if (!hasCode(error, "fenced")) throw error;
    }
  }
}
