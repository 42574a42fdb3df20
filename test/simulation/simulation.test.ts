import { beforeAll, describe, expect, test } from "vitest";
import { PLANTED_BUGS } from "./planted.js";
import { createSimulator } from "./simulator.js";

const SEEDS = 200;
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
  ...["malformed", "unknown_schema", "wrong_topic", "wrong_partition", "id_conflict"],
  ...["SufficientBalance", "InsufficientBalance", "AlreadyExecuted"],
];

let simulate;
beforeAll(async () => {
  simulate = await createSimulator();
});

test(`${SEEDS} seeds agree with the model, and between them meet every kind of fault`, async () => {
  const happened = new Set();
  for (const seed of seeds) {
    const { violations, counts } = await simulate(seed);
    expect(violations, `npm run simulate -- --seed ${seed}`).toEqual([]);
    for (const what of Object.keys(counts)) happened.add(what);
  }
  expect(MUST_HAPPEN.filter((what) => !happened.has(what))).toEqual([]);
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
  for (const seed of seeds.slice(0, 10)) digests.push((await simulate(seed)).digest);
  const fresh = await createSimulator();
  for (const seed of seeds.slice(0, 10).reverse())
    expect((await fresh(seed)).digest, `seed ${seed}`).toBe(digests[seed - 1]);
  expect(new Set(digests).size).toBe(10);
});

describe("a planted bug is caught", () => {
  test.each(Object.entries(PLANTED_BUGS))(
    "%s",
    async (_, bug) => {
      const buggy = await createSimulator(bug);
      let check;
      for (const seed of seeds) {
        check = (await buggy(seed)).violations[0]?.check;
        if (check === bug.caughtBy) break;
      }
      expect(check).toBe(bug.caughtBy);
    },
    600_000,
  );
});
