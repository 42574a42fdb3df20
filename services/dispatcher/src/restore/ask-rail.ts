import {
  type FoundPayout,
  keyOf,
  type Marks,
  type PayoutResult,
  type RailStatus,
} from "@earmark/dispatcher-core";
import type { RailPoller } from "../rail-poller.js";

// What a rail can tell of the time that a restore has lost.

const AT_ONCE = 16;
/** A rail that is up, and fails this often to answer about a key that it never saw, never will. */
const MOST_FAULTS = 8;

export type Asker = Pick<RailPoller, "insist">;

async function askEach<Answer>(
  keys: readonly string[],
  ask: (key: string) => Promise<Answer>,
): Promise<Answer[]> {
  const answers: Answer[] = [];
  for (let from = 0; from < keys.length; from += AT_ONCE)
    answers.push(...(await Promise.all(keys.slice(from, from + AT_ONCE).map(ask))));
  return answers;
}

/** Asks about a key that was never sent. Null if the rail is up and will not answer; undefined if the turn ends. */
async function askOfUnsent(
  asker: Asker,
  call: "status" | "cancel",
  key: string,
  onSetback = (): void => {},
): Promise<RailStatus | null | undefined> {
  let faults = 0;
  const isUp = () =>
    asker.insist(
      "head",
      async (rail, signal) => [await rail.head(signal)],
      () => false,
    );
  const status = await asker.insist(
    call,
    (rail, signal) => rail[call](key, signal),
    async (isFault) => {
      onSetback();
      if (isFault) faults = (await isUp()) ? faults + 1 : 0;
      return faults < MOST_FAULTS;
    },
  );
  return status ?? (faults < MOST_FAULTS ? undefined : null);
}

const markOf = ({ origin, count }: Marks): string => `${origin}-restored-${count + 1}`;

/**
 * Whether the rail has seen any of `keys`, or the next mark. Null if it cannot tell them from a key that
 * nobody uses; undefined if the turn ends.
 */
export async function hasSeenMore(
  asker: Asker,
  keys: readonly string[],
  marks: Marks,
  onSetback: () => void,
): Promise<boolean | null | undefined> {
  const control = await askOfUnsent(asker, "status", keyOf(marks.origin, 0), onSetback);
  if (control?.state !== "absent") return control === undefined ? undefined : null;
  const goesOn = (): boolean => {
    onSetback();
    return true;
  };
  const statuses = await askEach([markOf(marks), ...keys], (key) =>
    asker.insist("status", (rail, signal) => rail.status(key, signal), goesOn),
  );
  if (statuses.includes(undefined)) return undefined;
  return statuses.some((status) => status?.state !== "absent");
}

/** Bars the first mark that no restore has, if the rail will. Undefined if the turn ends. */
export async function leaveMark(asker: Asker, before: Marks): Promise<Marks | undefined> {
  for (let marks = before; ; marks = { ...marks, count: marks.count + 1 }) {
    const status = await askOfUnsent(asker, "status", markOf(marks));
    if (status?.state === "dead") continue;
    const barred = status && (await askOfUnsent(asker, "cancel", markOf(marks)));
    return barred === undefined ? undefined : { ...marks, count: marks.count + 1 };
  }
}

export function find(
  asker: Asker,
  ledger: string,
  ids: readonly string[],
  goesOn?: () => boolean,
): Promise<readonly FoundPayout[] | null | undefined> {
  return asker.insist(
    "find",
    async (rail, signal) => (await rail.find?.(ledger, ids, signal)) ?? null,
    goesOn,
  );
}

/** What became of each payout, as far as that is settled: its result, or null if it was never sent. */
export async function fatesOf(
  asker: Asker,
  ledger: string,
  ids: readonly string[],
): Promise<Map<string, PayoutResult | null>> {
  const found = (await find(asker, ledger, ids, () => false)) ?? [];
  const keys = [...new Set(found.flatMap((each) => each.keys))];
  const ask = (call: "status" | "cancel", key: string): Promise<RailStatus | undefined> =>
    asker.insist(
      call,
      (rail, signal) => rail[call](key, signal),
      () => false,
    );
  const statuses = new Map(
    await askEach(keys, async (key) => {
      const status = await ask("status", key);
      // Nobody will send it again, so only barring the key can end it.
      const isLoose = status?.state === "pending" || status?.state === "absent";
      return [key, isLoose ? await ask("cancel", key) : status] as const;
    }),
  );

  const fates = new Map<string, PayoutResult | null>();
  for (const { id, keys } of found) {
    const results = keys.map((key) => resultIn(statuses.get(key), id));
    if (!results.every((result) => result !== undefined)) continue;
    const chief = results.find(({ paid }) => paid) ?? results.at(-1);
    fates.set(id, chief ? { ...chief, debits: results.flatMap(({ debits }) => debits) } : null);
  }
  return fates;
}

function resultIn(status: RailStatus | undefined, id: string): PayoutResult | undefined {
  if (status?.state === "dead")
    return { id, paid: false, debits: [], reason: "its bundle was barred before it was paid" };
  const result = status?.state === "accumulated" && status.results?.find((each) => each.id === id);
  return result
    ? { id, paid: result.paid, debits: result.debits, reason: result.reason ?? null }
    : undefined;
}
