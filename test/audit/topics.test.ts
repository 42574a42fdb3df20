import { compareWithTopics, findingOf, replay } from "@earmark/audit";
import { avroOutputs, recordOfOutput } from "@earmark/protocol";
import { openEmbeddedTopics } from "@earmark/topic-store";
import { encodeCheckpoint, ensureLayout, topicNames } from "@earmark/topics";
import { afterAll, beforeAll, expect, test } from "vitest";
import { cleanUp } from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";
import { collect, TestLog } from "./support.js";

let log;
let topics;
let decisions;
let systems = 0;
/** The head after each entry. */
const heads = [];

beforeAll(async () => {
  log = await TestLog.create();
  heads.push(log.head);
  for (const id of ["a", "b", "c"])
    heads.push((await log.add(withdrawal(id, null, { al: 1 }))).head);
  heads.push((await log.add(settlement(1))).head);
  decisions = (await collect(replay(log.journals))).flat();
  topics = await openEmbeddedTopics(log.data);
});
afterAll(async () => {
  await Promise.all([topics.close(), log.close()]);
  cleanUp();
});

/** Publishes as a projector would. `first` stands in for retention, which the embedded topics lack. */
async function compare(published, { checkpoint = heads[4], format = "avro", first = 0 } = {}) {
  const layout = await ensureLayout(topics, topicNames({ topicPrefix: `system${systems++}` }));
  const writer = await topics.exclusiveWriter(layout.names.checkpoints, 0);
  const records = published.map((each) => recordOfOutput(avroOutputs.encode(each), format));
  await writer.commit([{ topic: layout.names.decisions, records }], encodeCheckpoint(checkpoint));
  await writer.close();
  const retained = {
    checkpoint: (...args) => topics.checkpoint(...args),
    reader: (...args) => topics.reader(...args),
    offset: (topic, partition, kind) =>
      kind === "first" ? first : topics.offset(topic, partition, kind),
  };
  return compareWithTopics(log.journals, { ...layout, topics: retained }).catch(findingOf);
}

test("a topic in JSON, one that lags and one that retention has trimmed all agree", async () => {
  const counts = (compared, expired, unpublished) => ({ compared, expired, unpublished });
  expect(await compare(decisions, { format: "json" })).toEqual(counts(3, 0, 0));
  expect(await compare(decisions.slice(0, 1), { checkpoint: heads[1] })).toEqual(counts(1, 0, 2));
  expect(await compare(decisions, { first: 2 })).toEqual(counts(1, 2, 0));
});

const approved = (decision) => ({ ...decision, outcome: "SufficientBalance" });

test.each([
  ["altered", ([a, b, c]) => [a, approved(b), c], {}, 2, "they differ in outcome"],
  ["altered, just after retention", ([a, b, c]) => [a, approved(b), c], { first: 1 }, 2, "outcome"],
  ["lost", ([a, , c]) => [a, c], {}, 2, "has decision 3"],
  ["lost at the end", ([a, b]) => [a, b], {}, 3, "lacks"],
  ["repeated", ([a, b, c]) => [a, a, b, c], {}, 2, "has decision 1"],
  ["added", ([a, b, c]) => [a, b, c, { ...c, sequence: 4 }], {}, 5, "the log ends here"],
])("a decision %s is found", async (_, change, options, entry, cause) => {
  expect(await compare(change(decisions), options)).toMatchObject({
    entry,
    cause: expect.stringContaining(cause),
  });
});

test("the checkpoint shows a loss or a rewrite that no decision does", async () => {
  const at = (revision) => ({ checkpoint: { revision, hash: "0".repeat(64) } });
  expect(await compare(decisions, at(6))).toMatchObject({ entry: 5 });
  expect(await compare(decisions, at(5))).toMatchObject({ entry: 4 });
});
