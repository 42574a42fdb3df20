import { copyFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { eventFrom } from "@earmark/protocol";
import { silentLogger } from "@earmark/runtime";
import { Database } from "@earmark/sqlite";
import { Stores } from "@earmark/stores";
import { Publisher } from "@earmark/topics";
import { afterAll, expect, test } from "vitest";
import {
  cleanUp,
  DIST,
  earmark,
  earmarkJson,
  eventFile,
  eventually,
  temporaryDirectory,
} from "../support/cli.js";
import { settlement } from "../support/events.js";
import { all, failure, on, serve } from "./support.js";

// The built library, whose scheduler has a thread. The other suites here run it from its source, without one.
const { connect } = await import(pathToFileURL(join(DIST, "library.js")).href);

afterAll(cleanUp);

const deposit = (id, delta) => ({ id, changes: [{ account: "alice", delta }], covers: {} });
const requests = (count, prefix = "w") =>
  Array.from({ length: count }, (_, n) => ({ id: `${prefix}${n}`, reservations: on("alice", 1) }));

function inDatabase(data, name, work) {
  const database = new Database(join(data, name));
  try {
    return work(database);
  } finally {
    database.close();
  }
}

const storedOn = (data, topic) =>
  inDatabase(data, "topics.db", (database) =>
    database.value(
      "SELECT count(*) FROM batches JOIN partitions ON partitions.id = partition_id WHERE topic = ?",
      `earmark.${topic}`,
    ),
  );

/** Its first calls may take the topics, while its services start. */
async function started(options) {
  const client = await connect(options);
  await client.settle(deposit("first", 0));
  await eventually("the door", async () => {
    const before = storedOn(options.data, "withdrawals");
    await client.balance("alice");
    return storedOn(options.data, "withdrawals") === before;
  });
  return client;
}

test("a decision is stored in the log alone, and a stream goes on from any position", async () => {
  const data = temporaryDirectory();
  const client = await started({ data });
  const inputs = storedOn(data, "withdrawals");
  await client.settle(deposit("s", 30_000));
  for (const prefix of "abcd") await client.withdrawMany(requests(10_000, prefix));
  await failure(client.withdraw({ id: "a0", reservations: on("bob", 1) }));
  expect([storedOn(data, "withdrawals"), storedOn(data, "decisions")]).toEqual([inputs, 0]);
  const marks = () =>
    inDatabase(data, "log.db", (log) =>
      log.value("SELECT count(*) FROM entries WHERE stream LIKE '%-offsets'"),
    );
  await eventually("the marks", () => marks() >= 3);
  await client.close();

  const expectReadable = async () => {
    await using reader = await connect({ data, services: false });
    for (const offset of [39_999, 31_234, 12_345]) {
      const rest = await all(reader.decisions({ from: `d1.0-${offset}`, follow: false }));
      expect([rest[0].sequence, rest.length]).toEqual([offset + 1, 40_000 - offset]);
    }
    expect(await all(reader.rejections({ follow: false }))).toMatchObject([
      { code: "id_conflict", origin: { offset: -1 }, position: "r1.0-1" },
    ]);
    const beyond = all(reader.decisions({ from: "d1.0-40001" }));
    expect((await failure(beyond)).code).toBe("offset_out_of_range");
  };
  await expectReadable();
  inDatabase(data, "log.db", (log) =>
    log.run("UPDATE entries SET entry = x'00' WHERE stream LIKE '%-offsets' AND revision > 0"),
  );
  await expectReadable();
  expect(await earmarkJson(["verify", "--data", data, "--topics"])).toMatchObject([
    { decisions: 40_000 },
  ]);
});

test("a call through the door is folded after what another process has published", async () => {
  const data = temporaryDirectory();
  await using client = await started({ data });
  const stores = new Stores({ data, format: "avro" }, silentLogger);
  const publisher = new Publisher(await stores.layout());
  for (let round = 0; round < 50; round++) {
    await publisher.publish([eventFrom(settlement(`s${round}`, { alice: 1 }))]);
    expect((await client.withdraw(requests(1, `${round}-`)[0])).outcome).toBe("SufficientBalance");
  }
  await stores.close();
});

test("input that the log has taken is trimmed, and a restart goes on", async () => {
  const data = temporaryDirectory();
  const metadata = { note: "x".repeat(8000) };
  const heavy = (prefix) =>
    requests(700, prefix).map((each) => ({ type: "withdrawal", ...each, metadata }));
  for (const prefix of "abc") await earmarkJson(["run", eventFile(heavy(prefix)), "--data", data]);
  expect(statSync(join(data, "topics.db")).size).toBeLessThan(9e6);
  expect(await earmarkJson(["verify", "--data", data])).toMatchObject([{ decisions: 2100 }]);
});

test("a log that is older than its topics answers nobody", async () => {
  const data = temporaryDirectory();
  const older = join(temporaryDirectory(), "log.db");
  for (const step of ["before", "after"]) {
    const client = await started({ data });
    await (step === "before" ? client.settle(deposit("s", 1)) : client.withdraw(requests(1)[0]));
    await client.close();
    if (step === "before") copyFileSync(join(data, "log.db"), older);
  }
  copyFileSync(older, join(data, "log.db"));
  await using client = await connect({ data });
  expect((await failure(client.withdraw(requests(1, "again")[0]))).message).toMatch(
    /no longer has/,
  );
  expect((await earmark(["decisions", "--data", data])).stderr).toMatch(/no longer has/);
});

test("positions hold when the topics are kept whole for a time", async () => {
  const data = temporaryDirectory();
  let expected = 0;
  for (const keepTopics of [true, false, true, false]) {
    await using client = await connect({ data, keepTopics });
    await eventually(
      "the projector",
      () =>
        inDatabase(data, "topics.db", (topics) => topics.header().format) === (keepTopics ? 1 : 2),
    );
    await client.withdrawMany(requests(3, `${expected}-`));
    expected += 3;
    const decisions = await all(client.decisions({ follow: false }));
    expect(decisions.map(({ sequence, position }) => [sequence, position])).toEqual(
      Array.from({ length: expected }, (_, n) => [n + 1, `d1.0-${n + 1}`]),
    );
  }
});

test("what was answered through the door outlives kill -9", async () => {
  const data = temporaryDirectory();
  const server = await serve(["--data", data, "--port", 0]);
  await using client = await connect({ url: server.url });
  await client.settle(deposit("s", 1e9));
  const answered = [];
  const flood = async (lane) => {
    for (let round = 0; ; round++) {
      const results = await client.withdrawMany(requests(200, `${lane}.${round}.`));
      answered.push(...results.filter(({ outcome }) => outcome));
      if (results.some(({ code }) => code)) return;
      if (answered.length > 5000) server.child.kill("SIGKILL");
    }
  };
  await Promise.all([0, 1, 2].map(flood));
  const kept = await earmarkJson(["decisions", "--data", data]);
  expect(answered.length).toBeGreaterThan(5000);
  expect(answered.filter(({ id, sequence }) => kept[sequence - 1]?.id !== id)).toEqual([]);
});
