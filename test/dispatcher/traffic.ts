import { payout } from "./support.js";

export const FUNDS = 1500n;
/** The rail refuses any bundle that pays to it. */
export const BAD = "nowhere";
/** What a mistyped nonce is too high by. */
export const TYPO = 1000;
export const LEDGERS = ["main", "other"];
/** More with EARMARK_TEST_PAYOUT_SEEDS. A failure's title has the seed that repeats it. */
export const SEEDS = Array.from(
  { length: Number(process.env.EARMARK_TEST_PAYOUT_SEEDS ?? 8) },
  (_, n) => n,
);

/** Returns what sends a few payouts and releases, and returns those. */
export function traffic(world) {
  const pick = (count) => Math.floor(world.random() * count);
  const nonces = new Map();
  let count = 0;
  const draft = () => {
    const [ledger, sender] = [LEDGERS[pick(2)], `s${pick(8)}`];
    const next = nonces.get(ledger + sender) ?? 0;
    nonces.set(ledger + sender, next + (pick(12) === 0 ? 2 : 1));
    const fields = {
      destination: pick(12) === 0 ? BAD : "there",
      sender: sender < "s7" ? sender : null,
      nonce: sender < "s5" ? next + (pick(40) === 0 ? TYPO : 0) : null,
      gasLimit: pick(15) === 0 ? 0 : 1,
      footprint: pick(3) === 0 ? { [pick(2) ? "nodeReads" : "nodeWrites"]: [`k${pick(3)}`] } : null,
    };
    const amount = pick(15) === 0 ? 9999 : 2 + pick(20);
    return payout(`w${count++}`, { alice: amount }, fields, {
      ledger,
      createdAt: world.clock.time,
      holdMs: pick(6) === 0 ? 1 + pick(8000) : null,
    });
  };
  return () => {
    const events = Array.from({ length: pick(6) }, draft).reverse();
    if (pick(6) === 0) events.push(...events);
    if (pick(3) === 0)
      events.push({ type: "release", ledger: LEDGERS[pick(2)], id: `w${count - pick(9)}` });
    if (events.length > 0) world.send(...events);
    return events;
  };
}
