import { findNonce, resetNonce } from "@earmark/dispatcher";
import type { NoncePlace } from "@earmark/dispatcher-core";
import { DEFAULT_LEDGER, isName, LIMITS } from "@earmark/protocol";
import { misconfigured } from "@earmark/runtime";
import type { CommandSpec } from "../context.js";
import { flag, wholeFlag } from "../flags.js";
import { counted, printResult } from "../terminal.js";
import { noteOf } from "./bundles.js";

interface NonceFlags {
  readonly ledger: string;
  readonly reset?: number;
  readonly note?: string;
}

function describe(place: NoncePlace | null): string {
  if (!place) return "The dispatcher knows no nonce of this sender.";
  const { next, lowest, queued } = place;
  const used = lowest > 0 ? `, and any below ${lowest} is too low` : "";
  const waiting =
    queued.length > 0
      ? ` Behind a gap: ${counted(queued.length, "payout")}, from nonce ${queued[0]}.`
      : "";
  return `The next nonce is ${next}${used}.${waiting}`;
}

export const nonceCommand: CommandSpec<NonceFlags> = {
  usage: "nonce <sender>",
  summary: "show where a sender's nonces stand, or reset them",
  examples: ["earmark nonce hot-1", 'earmark nonce hot-1 --reset 42 --note "4200 was a typo"'],
  details:
    "A reset goes into the log, and the dispatcher acts on it wherever it runs. Payouts that failed stay failed: send them again under new ids.",
  flags: [
    flag("--ledger <name>", "the sender's ledger").default(DEFAULT_LEDGER),
    wholeFlag("--reset <nonce>", "go on from this nonce, even if it was passed", 0, LIMITS.integer),
    flag("--note <text>", "why; recorded with a reset"),
  ],
  async run({ flags, stores, environment }, sender = "") {
    const { ledger, reset: next } = flags;
    if (!isName(sender) || !isName(ledger))
      misconfigured(`a sender and a ledger each have from 1 to ${LIMITS.nameBytes} bytes`);
    const whose = { ledger, sender };
    // Also so that a slip in --data is reported, and leaves no empty store behind.
    const place = await findNonce(await stores.readOnlyJournals(), environment, whose);
    if (next === undefined) {
      const unknown = { next: null, lowest: null, queued: [] };
      await printResult(flags.json, { ...whose, ...(place ?? unknown) }, describe(place));
      return 0;
    }
    const reset = { ...whose, next, note: noteOf(flags) };
    const was = (await resetNonce(await stores.journals(), environment, reset))?.next ?? null;
    const text = `Recorded. The next nonce is ${next}; ${was === null ? "none was known before" : `it was ${was}`}.`;
    await printResult(flags.json, { ...whose, next, was }, text);
    return 0;
  },
};
