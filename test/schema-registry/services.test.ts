import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import {
  kafkaMissing,
  QUICK_JVM,
  schemaRegistryMissing,
  skips,
  startKafka,
  startSchemaRegistry,
} from "@earmark/infra";
import { connect } from "@earmark/library";
import { decodeEvent } from "@earmark/protocol";
import { silentLogger } from "@earmark/runtime";
import { Stores } from "@earmark/stores";
import { afterEach, expect, onTestFinished, test } from "vitest";
import {
  cleanUp,
  earmark,
  earmarkJson,
  eventFile,
  eventually,
  ROOT,
  start,
  temporaryDirectory,
} from "../support/cli.js";
import { settlement, verdicts, withdrawal } from "../support/events.js";
import { avsc, bodyOf, frame, standIn } from "./support.js";

afterEach(cleanUp);

test.skipIf(skips("a real schema registry", kafkaMissing(), schemaRegistryMissing()))(
  "Java's serializers and Earmark read each other through a real registry, which no reader of ours needs",
  async () => {
    const stopped = async (starting) => {
      const server = await starting;
      onTestFinished(() => server.stop());
      return server;
    };
    const [broker, registry] = await Promise.all(
      [startKafka(), startSchemaRegistry()].map(stopped),
    );
    const topicPrefix = `framed-${process.pid}`;
    const stores = [
      "--kafka",
      broker.address,
      "--topic-prefix",
      topicPrefix,
      "--data",
      temporaryDirectory(),
    ];
    const framing = ["--schema-registry", registry.url, "--format", "confluent"];
    const ask = async (path, request) => (await fetch(registry.url + path, request)).json();
    const headers = { "content-type": "application/json" };
    const strictest = JSON.stringify({ compatibility: "FULL_TRANSITIVE" });
    await ask("/config", { method: "PUT", headers, body: strictest });
    const server = start(["serve", "--port", 0, ...stores, ...framing]);
    await server.logged("deciding");

    const client = await connect({
      kafka: broker.address,
      topicPrefix,
      format: "confluent",
      schemaRegistry: registry.url,
    });
    onTestFinished(() => client.close());
    const request = { id: "ours", waitMs: 0, reservations: [{ account: "bob", amount: 7n }] };
    expect(await client.withdraw(request)).toMatchObject({ outcome: "InsufficientBalance" });
    const subject = `${topicPrefix}.withdrawals-earmark.Withdrawal`;
    const versions = await Promise.all(
      [1, 2].map((n) => ask(`/subjects/${subject}/versions/${n}`)),
    );
    expect(versions.map(({ schema }) => JSON.parse(schema))).toEqual([
      avsc("Withdrawal"),
      avsc("2/Withdrawal"),
    ]);
    expect(await ask("/subjects")).toHaveLength(12);

    const amount = 2n ** 200n + 1n;
    const { java, classpath } = registry.serializers;
    const program = [
      ...QUICK_JVM,
      "-cp",
      classpath,
      join(ROOT, "test/schema-registry/Serializers.java"),
    ];
    const args = [
      broker.address,
      topicPrefix,
      registry.ownUrl,
      join(ROOT, "schemas"),
      `${amount}`,
      "8",
    ];
    const { stdout } = await promisify(execFile)(java, [...program, ...args], { timeout: 90_000 });
    const lines = stdout.trim().split("\n").sort();
    expect(lines).toEqual(
      [
        /^BalancesChanged /,
        new RegExp(`^Decision .*"j1".*"SufficientBalance".*"amount": ${amount}`),
        /^Decision .*"j2".*"InsufficientBalance"/,
        /^Decision .*"ours"/,
        /^SettlementRecorded .*"applied"/,
        /^Withdrawal .*"j1"/,
        /^Withdrawal .*"j2"/,
        /^Withdrawal .*"ours".*"waitMs": 0/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );

    await registry.stop();
    expect(await client.withdraw({ ...request, id: "after" })).toMatchObject({ sequence: 4 });
    const [decisions, replay, [verified]] = await Promise.all(
      [["decisions"], ["replay"], ["verify", "--topics"]].map((command) =>
        earmarkJson([...command, ...stores]),
      ),
    );
    expect(decisions).toEqual(replay);
    expect(verified).toMatchObject({ ok: true, topics: { compared: 4 } });
    expect((await server.stop()).status).toBe(0);
  },
);

test("a registry that refuses us is a stall with its cause, and nothing is rejected or overtaken", async () => {
  const registry = await standIn();
  const password = "open-sesame-42";
  registry.add(1, avsc("Settlement"));
  registry.add(2, avsc("Withdrawal"));
  registry.add(3, "message A {}", { schemaType: "PROTOBUF" });
  let isOpen = false;
  registry.fault = ({ headers }) =>
    !(isOpen && headers.authorization === `Basic ${btoa(`key:${password}`)}`) && [
      401,
      { message: password },
    ];
  const data = temporaryDirectory();
  const stores = new Stores({ data, format: "avro" }, silentLogger);
  onTestFinished(() => stores.close());
  const { topics, names } = await stores.layout();
  const send = (topic, value) => topics.publish(names[topic], 0, [{ key: "main", value }]);
  const json = (event) => Buffer.from(JSON.stringify(event));
  const strictly = (version) => ({ previous: version === 1 ? null : 1, covers: {} });
  await send("settlements", json(settlement(1, { alice: 10 }, strictly(1))));
  await send("withdrawals", json(withdrawal("before", null, { alice: 1 })));
  await send("settlements", frame(1, bodyOf(settlement(2, { alice: -9 }, strictly(2)))));
  await send("withdrawals", json(withdrawal("behind", null, { alice: 9 })));

  const flags = [
    "--schema-registry",
    registry.url,
    "--schema-registry-username",
    "key",
    "--format",
    "confluent",
  ];
  const serve = () =>
    start(
      [
        "serve",
        "--port",
        0,
        "--metrics-port",
        0,
        "--fail-closed",
        "--log-level",
        "debug",
        "--data",
        data,
        ...flags,
      ],
      {
        env: { EARMARK_SCHEMA_REGISTRY_PASSWORD: password },
      },
    );
  const server = serve();
  const { port } = await server.logged("serving metrics");
  const get = async (path) => (await fetch(`http://127.0.0.1:${port}${path}`)).text();
  const stalls = await eventually("both stalls", async () => {
    const text = await get("/readyz");
    return text.split("refuses our credentials").length === 3 && text;
  });
  expect(stalls).toMatch(
    /scheduler 0 input.*offset 1 of the settlements topic needs the schema with the id 1/,
  );
  expect(stalls).toMatch(
    /projector 0 input.*401 to POST \/subjects\/earmark\.decisions-earmark\.Decision/,
  );
  expect(await get("/metrics")).toMatch(/^earmark_scheduler_stalled\{partition="0"\} 1/m);
  const read = (command) => earmarkJson([command, "--data", data]);
  expect(verdicts(await read("replay"))).toEqual(["before SufficientBalance"]);
  const { status, stderr } = await server.stop();
  expect([status, stalls + stderr]).toEqual([0, expect.not.stringContaining(password)]);

  const again = serve();
  await again.logged("waiting for the schema registry");
  isOpen = true;
  const conflict = withdrawal("before", null, { alice: 2 });
  const [invalid, foreign] = [withdrawal("zero", null, { alice: 1 }), frame(3, Buffer.from("?"))];
  await send("withdrawals", frame(2, bodyOf(conflict)));
  await send(
    "withdrawals",
    frame(2, Buffer.from(bodyOf(invalid).toString("hex").replace("000201", "000200"), "hex")),
  );
  await send("settlements", foreign);
  await send("withdrawals", frame(2, bodyOf(withdrawal("doubted", null, { alice: 1 }))));
  const rejections = await eventually("four rejections", async () => {
    const all = await read("rejected");
    return all.length >= 4 && all;
  });
  expect(rejections.map(({ code, id }) => [code, id])).toEqual([
    ["id_conflict", "before"],
    ["invalid_field", "zero"],
    ["unknown_schema", null],
    ["ledger_in_doubt", "doubted"],
  ]);
  // The dispatcher reads these from the log, with no registry.
  expect(decodeEvent(Buffer.from(rejections[0].bytes, "base64")).id).toBe("before");
  expect(rejections[2]).toMatchObject({
    bytes: foreign.toString("base64"),
    settlement: { ledger: "main" },
  });
  expect(verdicts(await read("decisions"))).toEqual([
    "before SufficientBalance",
    "behind InsufficientBalance",
  ]);
  await again.stop();
  registry.requests.length = 0;
  expect(
    await earmarkJson(["verify", "--topics", "--data", data, ...flags.slice(0, 2)]),
  ).toMatchObject([{ ok: true }]);
  expect(registry.requests).toEqual([]);
});

test("`run` writes and reads the framing", async () => {
  const registry = await standIn();
  const file = eventFile([settlement(1, { alice: 5 }), withdrawal("w", null, { alice: 5 })]);
  const args = ["run", file, "--data", temporaryDirectory(), "--format", "confluent"];
  expect(await earmark(args)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("needs --schema-registry"),
  });
  const decisions = await earmarkJson([...args, "--schema-registry", registry.url]);
  expect([verdicts(decisions), registry.subjects.size]).toEqual([["w SufficientBalance"], 13]);
});
