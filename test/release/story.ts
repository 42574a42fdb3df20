import { eventFile, jsonLines } from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";

// Only what the first release knows. BEFORE leaves something of each sort open, which AFTER ends.

const HOUR_MS = 3_600_000;
const LEDGERS = ["main", "other"];
const TOPICS = ["decisions", "activity", "rejected"];

const inEachLedger = (events) =>
  LEDGERS.flatMap((ledger) => events.map((event) => ({ ...event, ledger })));
const item = (id, amount) => ({ id, reservations: [{ account: "ann", amount }] });
const first = withdrawal("first", 2, { Zoë: 2n ** 70n }, { metadata: { note: "🐝" } });
const amendment = { type: "amend", id: "live", amendmentId: "1", ...item("live", "30") };

export const BEFORE = inEachLedger([
  settlement(1, { Zoë: 2n ** 71n, ann: 100 }, { covers: { ids: ["nobody"] } }),
  first,
  first,
  withdrawal("too much", null, { ann: 101 }),
  { type: "batch", withdrawals: [item("batched", "5"), item("first", "1")] },
  ...["live", "committed", "released", "aborted"].map((id) =>
    withdrawal(id, null, { ann: 10 }, { holdMs: HOUR_MS }),
  ),
  amendment,
  { type: "commit", id: "committed", balances: [{ account: "ann", balance: "90" }] },
  { type: "release", id: "released", note: "not needed" },
  { type: "abort", id: "aborted" },
  withdrawal("waits", 3, { late: "all" }),
  settlement(3, {}, { previous: 2, covers: {} }),
  settlement("in parts", { late: 6 }, { part: { index: 0, count: 2 } }),
  { type: "inquiry", account: "ann" },
]);

export const AFTER = inEachLedger([
  first,
  withdrawal("batched", null, { ann: 6 }),
  amendment,
  { type: "commit", id: "committed" },
  { type: "commit", id: "live" },
  settlement("in parts", { late: 1 }, { part: { index: 1, count: 2 } }),
  settlement(2, { ann: -15 }, { previous: 1, covers: { ids: ["batched", "committed"] } }),
  withdrawal("the rest", null, { ann: "all" }),
]);

/** Has `product` decide the events and stop cleanly. Gives its log lines. */
export async function tell(product, events, flags, serveFlags = []) {
  const server = await product.serve([...flags, ...serveFlags]);
  await product.earmarkJson(["publish", eventFile(events), ...flags]);
  // An answer to a later question shows that all before it is published.
  for (const ledger of LEDGERS) {
    const response = await fetch(`${server.url}/v1/balance?account=ann&ledger=${ledger}`);
    if (!response.ok) throw new Error(`${await response.text()}\n${server.stderr}`);
  }
  const { status, stderr } = await server.stop();
  if (status !== 0) throw new Error(`earmark serve exited with ${status}:\n${stderr}`);
  return jsonLines(stderr);
}

export const byLedger = (records) => records.toSorted((a, b) => a.ledger.localeCompare(b.ledger));

/** The three output topics, as `product` prints them. */
export async function outputs(product, flags) {
  const topics = TOPICS.map((topic) => product.earmarkJson([topic, ...flags]).then(byLedger));
  return Object.fromEntries((await Promise.all(topics)).map((records, n) => [TOPICS[n], records]));
}

/** Without what differs from run to run, and without prose. */
export function timeless(records) {
  const varies = /^(at|\w+At|correlationId|origin|bytes|size|message)$/;
  return JSON.parse(
    JSON.stringify(records, (name, value) => (varies.test(name) ? undefined : value)),
  );
}
