import { BadEntry, type Commit, type Journals } from "@earmark/journal";
import { EarmarkError, hasCode } from "@earmark/runtime";

const FORMAT = 3;
const MOST_RIVALS = 20;

/** A commit of the operators' journal, in JSON. */
export interface Acknowledged {
  readonly type: "Acknowledged";
  readonly at: number;
  readonly by: string | null;
  readonly note: string | null;
  readonly alarms: readonly { key: string; ledger: string; code: string }[];
}

/** Any number of gateways may append at once. */
export async function appendAcknowledged(log: Journals, word: Acknowledged): Promise<void> {
  const payload = Buffer.from(JSON.stringify({ format: FORMAT, ...word }));
  for (let rivals = 0; ; rivals++) {
    try {
      await log.operators.append(await log.operators.latest(), payload);
      return;
    } catch (error) {
      if (!hasCode(error, "fenced") || rivals === MOST_RIVALS) throw error;
    }
  }
}

export function acknowledgedIn(journal: string, { revision, payload }: Commit): Acknowledged {
  let word: Partial<Acknowledged> & { format?: number } = {};
  try {
    word = Object(JSON.parse(String(payload)));
  } catch {
    // Reported below, like any other record that is not ours.
  }
  const { format = 0, type, at, alarms } = word;
  if (format > FORMAT) {
    const message = `entry ${revision} of ${journal} is from a later release; upgrade Earmark`;
    throw new EarmarkError("unsupported_format", message);
  }
  if (format === FORMAT && type === "Acknowledged" && Number.isInteger(at) && Array.isArray(alarms))
    return word as Acknowledged;
  throw new BadEntry(journal, revision, "it is no acknowledgement");
}
