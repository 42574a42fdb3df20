import { describe, expect, test } from "vitest";
import { PLANTED_BUGS } from "./planted.js";
import { createSimulator, createTrial, type Outcome } from "./simulator.js";

const SEEDS = 278;
/** Each planted bug must show within the seeds that the product has to pass. */
const seeds = Array.from({ length: SEEDS }, (_, index) => index + 1);

/** If the seeds stopped reaching one of these, their passing would say nothing about it. */
const MUST_HAPPEN = [
  ...["journal append", "snapshot append", "output commit", "writer open"].flatMap((call) =>
    ["crash before", "crash after", "refused", "lost", "landed", "late"].map(
      (fault) => `${fault} ${call}`,
    ),
  ),
  ...["pause", "expelled", "journal fenced", "output fenced", "clean stop", "retention"],
  ...["took a snapshot", "snapshot truncate", "passing over a damaged snapshot"],
  ...["commit of several entries", "commit cut short", "expiry by the clock"],
  ...["duplicate publish", "committed transaction", "void transaction", "settlement in parts"],
  ...["malformed", "unknown_schema", "wrong_topic", "wrong_partition", "id_conflict", "not_strict"],
  ...["approved", "balance", "duplicate", "version_settled", "ledger_in_doubt", "too_many_parked"],
  // Each cause of doubt, and its end.
  ...[
    ...["replaced", "replaced part", "stale and unknown", "parked rivals", "another history"],
    ...["turn skipped", "part changed", "id taken while parked", "overtaken", "parts dropped"],
    ...["unreadable", "unreadable, of any ledger", "not_strict", "input lost", "gap", "silence"],
  ].flatMap((cause) => [cause, `end of ${cause}`]),
  ...["evidence of a fault", "true balance of an honest feed", "true balance of a faulty feed"],
  ...[
    "repeat",
    "repeat in another cut",
    "repeat of a settlement by id",
    "repeat of a resync by id",
  ],
  ...["halted by a start", "let go by a start", "commit in doubt", "raise in doubt"],
  ...["payout outlasts a halt", "through spares the unnumbered", "through spares the renumbered"],
  ...["resync to a lower version", "resync in parts", "resync drops the parked"],
  ...["version after its id", "id taken back by a resync", "old revision", "covered", "released"],
  ...["release", "abort", "void"].flatMap((type) => [`${type} overtakes`, `${type} done`]),
  ...["amend done", "amend repeat", "raise without funds", "commit done", "waitMs", "maxWaitMs"],
  ...["live", "committed", "settled", "released", "expired", "voided"].map(
    (state) => `repeat of what is ${state}`,
  ),
  ...["wall", "broker", "both"].flatMap((clock) => [
    `${clock} ahead`,
    `${clock} behind`,
    `alarm of ${clock}`,
  ]),
  ...["log's time set forward", "log's time set back", "stamp ignored", "hold of one second"],
  ...["applied", "duplicate", "lapsed", "of an account", "by default"].map((it) => `limit ${it}`),
  ...["amount", "count", "single"].map((kind) => `cap on the ${kind}`),
  ...["cap_exceeded", "account_frozen", "limit refuses one that waited", "raise beyond a limit"],
  ...["approved on credit", "approved in part", "priority passes the waiting", "paid in part"],
  ...["share given back", "commit while frozen", "commit on an overdraft since lowered"],
  ...[
    "applied",
    "duplicate",
    "too early",
    "of what was not paid",
    "with other amounts",
    "too large",
  ].map((it) => `return ${it}`),
  ...["call through the door", "given back", "closed on a call"],
  ...["recall", "ids read", "ids fenced", "late ids append", "crash after ids append"],
  ...[
    "passing over a damaged index of ids",
    "folding the whole journal once, to index its old ids",
  ],
];

const simulate = createSimulator();
const outcomes = new Map();

async function outcomeOf(seed: number): Promise<Outcome> {
  if (!outcomes.has(seed)) outcomes.set(seed, await simulate(seed));
  return outcomes.get(seed);
}

test(`${SEEDS} seeds agree with the model, and between them meet every kind of fault`, async () => {
  const happened = new Set();
  for (const seed of seeds) {
    const { violations, counts } = await outcomeOf(seed);
    expect(violations, `npm run simulate -- --seed ${seed}`).toEqual([]);
    for (const what of Object.keys(counts)) happened.add(what);
  }
  expect(MUST_HAPPEN.filter((what) => !happened.has(what)).join("; ")).toBe("");
}, 600_000);

test("a crash before or after any one call loses nothing, and spoils no snapshot", async () => {
  const [seed, events] = [4, 8];
  const calm = await simulate(seed, { events, crashAt: Number.POSITIVE_INFINITY });
  expect(calm.counts["took a snapshot"]).toBeGreaterThan(0);
  for (let crashAt = 0; crashAt < calm.points; crashAt++) {
    const { violations, counts } = await simulate(seed, { events, crashAt });
    const repeat = `npm run simulate -- --seed ${seed} --events ${events} --crash-at ${crashAt}`;
    expect(violations, repeat).toEqual([]);
    const mishaps = Object.keys(counts).filter((what) => /^crash|damaged/.test(what));
    expect(mishaps, repeat).toEqual([expect.stringMatching(/^crash/)]);
  }
}, 600_000);

test("a seed repeats exactly, whatever ran before it", async () => {
  const digests = [];
  for (const seed of seeds.slice(0, 10)) digests.push((await outcomeOf(seed)).digest);
  const fresh = createSimulator();
  for (const seed of seeds.slice(0, 10).reverse())
    expect((await fresh(seed)).digest, `seed ${seed}`).toBe(digests[seed - 1]);
  expect(new Set(digests).size).toBe(10);
});

/** Gives whether a seed shows the bug to its check. */
async function judgeOf(bug): Promise<(seed: number) => Promise<boolean>> {
  if (bug.isInFold) {
    const catches = await createTrial(bug);
    return async (seed) => catches(await outcomeOf(seed));
  }
  const buggy = createSimulator(bug);
  return async (seed) => (await buggy(seed)).violations[0]?.check === bug.caughtBy;
}

describe("a planted bug is caught", () => {
  test.each(Object.entries(PLANTED_BUGS))(
    "%s",
    async (_, bug) => {
      const isShownBy = await judgeOf(bug);
      const tried = bug.needs ? seeds.filter(bug.needs) : seeds;
      for (const seed of new Set([bug.seed ?? tried[0], ...tried]))
        if (await isShownBy(seed)) return;
      expect.fail(`no seed shows it to the check "${bug.caughtBy}"`);
    },
    600_000,
  );
});
