import { expect, test } from "vitest";
import { LinkError } from "../src/faults.js";
import { Witnesses } from "../src/witnesses.js";

const lead = {
  topic: "t",
  partition: 0,
  leader: 1,
  epoch: 5,
  replicas: [1, 2, 3],
  inSync: [1, 2, 3],
};
const [DOWN, HUNG] = ["down", "hung"];
const AGREES = {};
const KNOWS_SUCCESSOR = { leader: 3, epoch: 6 };

/** Stand-ins for three brokers. Each answers with these changes to what we knew. */
function witnessesOf(views, minInSync) {
  const brokers = {
    areSeveral: true,
    async metadataFrom(id) {
      const view = await views[id - 1];
      if (view === HUNG) return new Promise(() => {});
      if (view === DOWN) throw new LinkError("it is down", false);
      const brokers = (view.listed ?? [1, 2, 3]).map((each) => ({ id: each }));
      return { brokers, topics: [{ errorCode: 0, name: "t", partitions: [{ ...lead, ...view }] }] };
    },
    async ask() {
      const errorCode = minInSync ? 0 : 29;
      return [{ resources: [{ errorCode, configEntries: [{ configValue: `${minInSync}` }] }] }];
    },
  };
  return new Witnesses(brokers, { learn() {} });
}
const late = (view) => new Promise((resolve) => setTimeout(resolve, 300, view));

test.each([
  ["all replicas agree", [AGREES, AGREES, AGREES], 1],
  ["one lags behind", [AGREES, { leader: 2, epoch: 4 }, AGREES], 1],
  ["one is down, and could not acknowledge alone", [AGREES, AGREES, DOWN], 2],
  ["one hangs, and could not acknowledge alone", [AGREES, HUNG, AGREES], 2],
  ["the one that is down is out of sync", [{ inSync: [1, 2] }, AGREES, DOWN], 1],
  ["the one that hangs is fenced", [{ inSync: [1, 2], listed: [1, 2] }, AGREES, HUNG], 1],
])("a leader is believed when %s", async (_, views, minInSync) => {
  await expect(witnessesOf(views, minInSync).confirm(lead)).resolves.toBeUndefined();
});

test.each([
  ["a replica knows a successor", () => [AGREES, KNOWS_SUCCESSOR, HUNG], 2, /FENCED/],
  ["only the slowest does", () => [AGREES, AGREES, late(KNOWS_SUCCESSOR)], 1, /FENCED/],
  [
    "it thinks itself alone in sync",
    () => [{ inSync: [1] }, late(KNOWS_SUCCESSOR), DOWN],
    2,
    /FENCED/,
  ],
  [
    "a replica that we did not know of does",
    () => [{ replicas: [1, 2, 3, 4], listed: [1, 2, 3, 4] }, AGREES, AGREES, KNOWS_SUCCESSOR],
    1,
    /FENCED/,
  ],
  [
    "nobody else answers",
    () => [AGREES, DOWN, DOWN],
    2,
    /broker 1 cannot show that it still leads/,
  ],
  [
    "one that could acknowledge alone is down",
    () => [AGREES, AGREES, DOWN],
    1,
    /replica 3 does not answer/,
  ],
  ["one is down, and the setting may not be read", () => [AGREES, AGREES, DOWN], null, /replica 3/],
])("a leader is not believed when %s", async (_, views, minInSync, message) => {
  await expect(witnessesOf(views(), minInSync).confirm(lead)).rejects.toThrow(message);
});

test("an answer that was asked for before the call does not count", async () => {
  const views = [AGREES, late(AGREES), late(AGREES)];
  const witnesses = witnessesOf(views, 1);
  const earlier = witnesses.confirm(lead);
  views[2] = KNOWS_SUCCESSOR;
  const later = expect(witnesses.confirm(lead)).rejects.toThrow(/FENCED/);
  await Promise.all([earlier, later]);
});
