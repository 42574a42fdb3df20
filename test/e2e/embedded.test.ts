import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { Database } from "@earmark/sqlite";
import { openEmbeddedTopics } from "@earmark/topic-store";
import avsc from "avsc";
import { afterAll, expect, test } from "vitest";
import { startEventStoreStandIn } from "../../packages/log-store/test/eventstore-stand-in.js";
import { singleObjectHeader } from "../../packages/protocol/src/avro/fingerprint.js";
import {
  cleanUp,
  earmark,
  earmarkJson,
  eventFile,
  eventually,
  jsonLines,
  ROOT,
  start,
  temporaryDirectory,
} from "../support/cli.js";
import { settlement, verdicts, withdrawal } from "../support/events.js";
import { resultsOf, SCENARIO_EVENTS, SCENARIO_RESULTS } from "./scenarios.js";

afterAll(cleanUp);

const fresh = () => ["--data", temporaryDirectory()];
const run = (events, ...args) => earmarkJson(["run", eventFile(events), ...args]);
const blocked = [
  settlement(1, { a: 50 }),
  withdrawal("big", 2, { a: 100 }),
  withdrawal("small", 2, { a: 30 }),
  settlement(2),
];

test("npm start decides the sample and verifies it, the same way twice", () => {
  const [first, second] = [1, 2].map(() =>
    spawnSync("npm", ["start", "--silent"], { cwd: ROOT, encoding: "utf8" }),
  );
  expect([first.status, second.status], first.stderr).toEqual([0, 0]);
  const table = ({ stdout }) => stdout.split("$ earmark verify")[0];
  expect(table(first)).toMatch(/SufficientBalance[\s\S]*InsufficientBalance[\s\S]*AlreadyExecuted/);
  expect(table(second)).toBe(table(first));
  expect(second.stdout).toMatch(/verified/i);
});

test.each(["avro", "json"])(
  "run, decisions and replay agree over several partitions, in %s",
  async (format) => {
    const data = fresh();
    const ran = await run(SCENARIO_EVENTS, ...data, "--partitions", 3, "--format", format);
    expect(resultsOf(ran)).toEqual(SCENARIO_RESULTS);
    expect(await earmarkJson(["decisions", ...data])).toEqual(ran);
    expect(await earmarkJson(["replay", ...data])).toEqual(ran);
  },
);

test("state carries over, and a run prints only what it caused", async () => {
  const data = fresh();
  const first = await earmark([
    "run",
    eventFile([settlement(1, { a: 5 }), withdrawal("w", 2, { a: 9 })]),
    ...data,
    "--json",
  ]);
  expect(first).toEqual({
    status: 0,
    stdout: "",
    stderr: 'waiting: "w", until funds come or version 2 settles\n',
  });
  await earmarkJson(["publish", eventFile([withdrawal("earlier", null, { b: 1 })]), ...data]);
  expect(await run([settlement("deposit", { a: 5 })], ...data)).toMatchObject([
    { id: "w", outcome: "SufficientBalance", sequence: 2 },
  ]);
  expect(await earmarkJson(["balance", "a", ...data])).toEqual([
    { settled: "10", reserved: "9", available: "1" },
  ]);
});

test("a malformed line stops a run before anything is published", async () => {
  const data = fresh();
  const { status, stdout, stderr } = await earmark([
    "run",
    eventFile([settlement(1), withdrawal("w", 1, { a: "1.5" })]),
    ...data,
  ]);
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(/line 2.*reservations\[0\]\.amount/);
  expect(readdirSync(data[1])).toEqual([]);
});

test("a rejected event gives status 1 and its cause, and the rest is still decided", async () => {
  const data = fresh();
  const events = [
    withdrawal("w", null, { a: 1 }),
    withdrawal("w", null, { a: 2 }),
    withdrawal("next", null, { a: 1 }),
  ];
  const { status, stdout, stderr } = await earmark(
    ["run", "-", ...data, "--json", "--format", "json"],
    { input: JSON.stringify(events) },
  );
  expect([status, jsonLines(stdout).map(({ id }) => id)]).toEqual([1, ["w", "next"]]);
  expect(stderr).toContain("id_conflict");
  const [rejection] = await earmarkJson(["rejected", ...data]);
  expect(rejection).toMatchObject({
    id: "w",
    code: "id_conflict",
    origin: { topic: "earmark.withdrawals", partition: 0, offset: 1 },
  });
  expect(JSON.parse(Buffer.from(rejection.bytes, "base64"))).toMatchObject(events[1]);
  expect((await earmark(["verify", ...data])).status).toBe(0);
});

test("settings come from flags or variables, and replay takes them from the log", async () => {
  const data = fresh();
  const env = { EARMARK_AFTER_REFUSAL: "retry", EARMARK_STRICT_SETTLEMENTS: "false" };
  const retried = await earmarkJson(["run", eventFile(blocked), ...data], { env });
  const refused = await run(
    blocked.map((event) => ({ ...event, ledger: "second" })),
    ...data,
  );
  expect(verdicts([retried[1], refused[1]])).toEqual([
    "small SufficientBalance",
    "small InsufficientBalance",
  ]);
  expect(await earmarkJson(["replay", ...data])).toEqual([...retried, ...refused]);
  expect(
    await run(
      [settlement(1, { a: 5 }), withdrawal("w", 2, { a: 1 })],
      ...fresh(),
      "--scheduler",
      "naive",
    ),
  ).toEqual([]);
});

test.each([
  [["run"], {}, "missing required argument"],
  [["rnu"], {}, "Did you mean run?"],
  [["serve", "--partitions", "0"], {}, "from 1 to 4096"],
  [["serve"], { EARMARK_AFTER_REFUSAL: "again" }, "refuse, retry"],
  [["serve"], { EARMARK_STRICT_SETTLEMENTS: "maybe" }, "must be true or false"],
  [["scheduler", "--topic-prefix", "a b"], {}, "cannot be in a topic's name"],
  [
    ["scheduler", "--log", "mysql://user:hunter2hunter2@127.0.0.1/x"],
    {},
    "must start with esdb://",
  ],
  [["scheduler", "--kafka-password", "hunter2hunter2"], {}, "go together"],
  [["decisions"], { EARMARK_KAFAK: "x" }, 'did you mean "EARMARK_KAFKA"?'],
])("bad usage gives status 2 and the cause: %j %j", async (args, env, message) => {
  const { status, stdout, stderr } = await earmark([...args, ...fresh()], { env });
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toContain(message);
  expect(stderr).not.toContain("hunter2");
});

test("an id cannot drive the terminal", async () => {
  const { stdout } = await earmark([
    "run",
    eventFile([withdrawal("\u001b[2J\nx", null, { a: 1 })]),
    ...fresh(),
  ]);
  expect(stdout).toContain("\\u001b[2J\\u000ax");
});

test("a record in another version of a schema is decided once that is given, and replays without it", async () => {
  const data = fresh();
  const claim = {
    type: "record",
    name: "Claim",
    fields: [
      { name: "account", type: "string" },
      { name: "amount", type: "long" },
    ],
  };
  const fields = [
    { name: "reservations", type: { type: "array", items: claim } },
    { name: "id", type: "string" },
  ];
  const schema = { type: "record", name: "earmark.Withdrawal", fields };
  const type = avsc.Type.forSchema(schema);
  const value = Buffer.concat([
    singleObjectHeader(type),
    type.toBuffer({ id: "old", reservations: [{ account: "a", amount: 4 }] }),
  ]);
  await run([settlement(1, { a: 5 })], ...data);
  const topics = await openEmbeddedTopics(data[1]);
  await topics.publish("earmark.withdrawals", 0, [{ key: "main", value }]);
  await topics.close();
  await run([withdrawal("new", null, { a: 4 })], ...data, "--writer-schema", eventFile([schema]));
  expect(verdicts(await earmarkJson(["replay", ...data]))).toEqual([
    "old SufficientBalance",
    "new InsufficientBalance",
  ]);
});

test("the two input topics may be one", async () => {
  const one = ["--withdrawals-topic", "in", "--settlements-topic", "in"];
  expect(resultsOf(await run(SCENARIO_EVENTS, ...fresh(), ...one))).toEqual(SCENARIO_RESULTS);
});

test("serve decides what others publish, expires a hold unprompted, shows metrics and stops cleanly", async () => {
  const data = fresh();
  const server = start(["serve", ...data, "--port", 0, "--metrics-port", 0]);
  const get = async (path) =>
    fetch(`http://127.0.0.1:${(await server.logged("serving metrics")).port}${path}`);
  await eventually("readiness", async () => (await get("/readyz")).ok);
  expect((await get("/healthz")).status).toBe(200);
  const follower = start(["decisions", "--follow", "--json", ...data]);

  const events = [
    settlement(1, { a: 9, owing: -1 }),
    withdrawal("h", null, { a: 9 }, { holdMs: 300 }),
    withdrawal("w", 5, { a: 9 }),
    withdrawal("stuck", 5, { b: 1 }),
    settlement(9, {}, { previous: 8 }),
    withdrawal("h", null, { a: 1 }),
  ];
  await earmarkJson(["publish", eventFile(events), ...data]);
  await eventually("the hold's expiry", () => follower.stdout.includes('"id":"w"'));
  expect(verdicts(await run([withdrawal("beside", null, { a: 1 })], ...data))).toEqual([
    "beside InsufficientBalance",
  ]);

  const lines = (await (await get("/metrics")).text()).split("\n");
  expect(lines).toEqual(
    expect.arrayContaining([
      'earmark_schedule_outcomes_total{outcome="SufficientBalance"} 2',
      'earmark_schedule_outcomes_total{outcome="InsufficientBalance"} 1',
      'earmark_settlements_processed_total{status="applied"} 1',
      'earmark_tracked_accounts{partition="0"} 2',
      'earmark_active_reservations{partition="0",type="amount"} 1',
      'earmark_waiting_withdrawals{partition="0"} 1',
      'earmark_parked_settlements{partition="0"} 1',
      'earmark_alarms_total{code="negative_balance"} 1',
      'earmark_rejections_total{code="id_conflict"} 1',
      'earmark_input_lag_records{partition="0",topic="earmark.withdrawals"} 0',
      'earmark_projector_lag_entries{partition="0"} 0',
      expect.stringMatching(/^earmark_decision_latency_seconds_count [1-9]/),
    ]),
  );
  expect(await server.stop()).toMatchObject({ status: 0, stdout: "" });
  expect((await follower.stop()).status).toBe(0);
});

test("a restart uses the snapshot, and falls back to the log when it is damaged", async () => {
  const data = fresh();
  const args = [...data, "--snapshot-bytes", 1];
  const restartWith = async (id, sequence) => {
    const { stdout, stderr } = await earmark([
      "run",
      eventFile([withdrawal(id, null, { a: 1 })]),
      ...data,
      "--json",
    ]);
    expect(jsonLines(stdout)).toMatchObject([{ outcome: "SufficientBalance", sequence }]);
    return stderr;
  };
  await run([settlement(1, { a: 9 }), withdrawal("1", null, { a: 1 })], ...args);
  const log = new Database(join(data[1], "log.db"));
  const first = "stream = 'earmark-scheduler-0' AND revision = 0";
  const { entry } = log.prepare(`SELECT entry FROM entries WHERE ${first}`).get();

  // With the log's first entry spoiled, only a snapshot can bring the scheduler up, or give a balance.
  log.exec(`UPDATE entries SET entry = x'00' WHERE ${first}`);
  expect(await restartWith("2", 2)).toBe("");
  expect(await earmarkJson(["balance", "a", ...data])).toEqual([
    { settled: "9", reserved: "2", available: "7" },
  ]);
  log.prepare(`UPDATE entries SET entry = ? WHERE ${first}`).run(entry);
  log.exec(
    "UPDATE entries SET entry = substr(entry, 1, length(entry) - 1) WHERE stream LIKE '%-snapshots'",
  );
  log.close();
  expect(await restartWith("3", 3)).toContain("passing over a damaged snapshot");
});

test("a projector refuses topics that another log has filled", async () => {
  const data = fresh();
  await run(blocked, ...data);
  for (const file of readdirSync(data[1]))
    if (file.startsWith("log.db")) rmSync(join(data[1], file));
  const { status, stderr } = await earmark(["projector", ...data]);
  expect(status).toBe(2);
  expect(stderr).toContain("was written from another log");
});

test("the pipeline runs on the EventStoreDB client, against a stand-in that loses answers", async () => {
  const standIn = await startEventStoreStandIn();
  try {
    standIn.appendFaults.push("fail-after-write", "fail", "fail-after-write");
    const args = [...fresh(), "--log", `esdb://127.0.0.1:${standIn.port}?tls=false`];
    const ran = await run(SCENARIO_EVENTS, ...args);
    expect(resultsOf(ran)).toEqual(SCENARIO_RESULTS);
    expect(await earmarkJson(["replay", ...args])).toEqual(ran);
    expect(existsSync(join(args[1], "log.db"))).toBe(false);
  } finally {
    await standIn.stop();
  }
});
