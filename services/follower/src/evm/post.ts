import { randomUUID } from "node:crypto";
import { EarmarkError } from "@earmark/runtime";
import { Draft, type Posting } from "../draft.js";
import { checkFollows, type Feed } from "../feed.js";
import type { Changes } from "./tally.js";
import type { Page } from "./trail.js";

/** Sends a page. That can be done any number of times. */
export async function post(feed: Feed, page: Page, signal: AbortSignal): Promise<void> {
  const { version, previous, mend } = page;
  if (mend) {
    // A resync alone can end the doubt and lower the version, and it takes no deltas.
    await send(feed, mend.changes, { id: mend.id, version: null, previous: null }, signal);
    const { previous: _, ...empty } = new Draft(feed.ledger).settlement(version, null);
    await feed.send({ ...empty, type: "resync", id: `${mend.id} mended`, whole: false }, signal);
    return;
  }
  const answer = await send(feed, page.changes, { id: null, version, previous }, signal);
  checkFollows(answer, version, version);
  if (answer.settledVersion !== version)
    throw new EarmarkError("fenced", "someone else has moved the ledger's version");
}

/** The ledger once the scheduler has read all that the topic holds: after a restore, that is more than the log has. */
export async function standingOf(feed: Feed, signal: AbortSignal) {
  await send(feed, [], { id: `follower ${randomUUID()}`, version: null, previous: null }, signal);
  return feed.standing();
}

async function send(
  feed: Feed,
  changes: Changes,
  place: { id: string | null; version: number | null; previous: number | null },
  signal: AbortSignal,
) {
  const draft = new Draft(feed.ledger);
  async function* postings(): AsyncGenerator<Posting> {
    for await (const posting of draft.postings(0, null, ""))
      if (posting.type === "settlement") yield { ...posting, ...place };
  }
  try {
    for (const [account, delta] of changes) {
      draft.add(account, BigInt(delta));
      if (draft.isFull) await draft.spill();
    }
    return await feed.sendParts(postings(), signal);
  } finally {
    await draft.close();
  }
}
