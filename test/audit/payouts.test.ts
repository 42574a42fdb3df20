import { join } from "node:path";
import {
  exportArchive,
  findingOf,
  openAudit,
  readerOf,
  verifyLog,
  withArchive,
} from "@earmark/audit";
import { startSimulatedChain } from "@earmark/dispatcher";
import { encodePayoutSteps, payoutStepsIn } from "@earmark/dispatcher-journal";
import { Journals, sealCommit } from "@earmark/journal";
import { connect } from "@earmark/library";
import { openLog } from "@earmark/log-store";
import { createEnvironment, silentLogger } from "@earmark/runtime";
import { Stores } from "@earmark/stores";
import avro from "avsc";
import { afterAll, beforeAll, expect, test } from "vitest";
import { cleanUp, earmarkJson, eventually, start, temporaryDirectory } from "../support/cli.js";
import { collect } from "./support.js";

const SECRET = "a secret of the test's own";
let data;
let log;
let reader;
let explained;
let returned;

beforeAll(async () => {
  data = temporaryDirectory();
  const chain = await startSimulatedChain({ secret: SECRET, isBank: true, slotMs: 30 });
  const flags = ["--port", 0, "--rail", chain.url, "--rail-poll-ms", 30, "--bundle-wait-ms", 0];
  const served = start(["serve", "--data", data, ...flags], {
    env: { EARMARK_RAIL_SECRET: SECRET },
  });
  try {
    const client = await connect({ url: (await served.logged("listening")).url });
    await client.settle({ id: "funds", changes: [{ account: "al", delta: 100n }], covers: {} });
    await client.withdraw({
      id: "pay",
      reservations: [{ account: "al", amount: 60n }],
      payout: { destination: "there", sender: "hot", feeRate: 10n ** 9n, gasLimit: 21_000 },
    });
    explained = await eventually("the payout to end", async () => {
      const explanation = await client.explain("pay");
      const isPaid = explanation.payout.some(({ stage }) => stage === "paid");
      return isPaid && explanation.reservation.endedBy && explanation;
    });
    const back = (amount) =>
      client
        .returnPayout({ id: "pay", amounts: [{ account: "al", amount }], note: "account closed" })
        .then(
          ({ status }) => status,
          ({ code }) => code,
        );
    const answers = [await back(61n), await back(55n), await back(55n)];
    returned = await eventually("the return to be indexed", async () => {
      const explanation = await client.explain("pay");
      const { lines } = await client.statement("al");
      return (
        explanation.story.some(({ kind }) => kind === "repeat") && { answers, explanation, lines }
      );
    });
    await client.close();
  } finally {
    await served.stop();
    await chain.close();
  }
  log = await openLog({ dataDir: data, readOnly: true });
  reader = await readerOf(new Journals(log));
});
afterAll(async () => {
  await log?.close();
  cleanUp();
});

test("explain follows a payout to its end", () => {
  const stages = explained.payout.map(({ stage }) => stage);
  const expected = ["pending", "bundled", "committed", "paid"];
  expect(stages.filter((stage) => expected.includes(stage))).toEqual(expected);
  expect(explained.reservation).toMatchObject({
    state: "settled",
    endedBy: { kind: "settlement" },
  });
  expect(explained.story).toContainEqual(
    expect.objectContaining({ kind: "payout", text: "The rail paid it, taking 60 from al." }),
  );
});

test("a return is in the payout's story, and in the account's statement", () => {
  const { answers, explanation, lines } = returned;
  expect(answers).toEqual(["return_too_large", "applied", "duplicate"]);
  const text = 'It came back, which credited 55 on "al". Note: "account closed".';
  expect(explanation.payout.at(-1)).toMatchObject({ stage: "returned", text });
  expect(explanation.summary.endsWith(text)).toBe(true);
  expect(
    explanation.story.map((line) => line.text).filter((each) => /return|came back/.test(each)),
  ).toEqual([
    expect.stringContaining("return_too_large"),
    text,
    "Its return was reported again, which changed nothing.",
  ]);
  expect(lines.at(-1)).toMatchObject({
    kind: "return",
    id: "pay",
    settledChange: "55",
    settled: "95",
  });
});

test("a returned payout is listed as one, in the index that followed and in one built anew", async () => {
  for (const isAnew of [false, true]) {
    if (isAnew) await earmarkJson(["reindex", "--data", data]);
    const stores = new Stores({ data, format: "avro" }, silentLogger);
    const audit = openAudit(stores, createEnvironment(silentLogger), {});
    const { payouts } = await audit.sorted("payouts", { state: "returned" });
    await Promise.all([audit.close(), stores.close()]);
    expect(payouts).toMatchObject([{ id: "pay" }]);
  }
});

test("an archive has the dispatcher's journal, and the schema that reads it", async () => {
  const path = join(temporaryDirectory(), "log.avro");
  await exportArchive(reader, path);
  expect(await withArchive(path, verifyLog)).toEqual(await verifyLog(reader));

  const [{ start }, ...rest] = await collect(avro.createFileDecoder(path));
  const schema = start.schemas
    .map((text) => JSON.parse(text))
    .find(({ name }) => name === "PayoutStep");
  const payload = Buffer.concat(
    rest
      .filter(({ entry }) => entry?.kind === "dispatcher")
      .map(({ entry }) => entry.bytes.subarray(80)),
  );
  const type = avro.Type.forSchema(schema);
  const counts = [];
  for (let offset = 0; offset >= 0 && offset < payload.length; ) {
    const step = type.decode(payload, offset);
    counts.push(step.value.facts.length);
    offset = step.offset;
  }
  expect(counts.length).toBeGreaterThan(4);
  expect(counts).toEqual(payoutStepsIn(payload).map(({ facts }) => facts.length));
});

test("verify derives the dispatcher's facts anew", async () => {
  const dispatcher = reader.journals[1];
  let head = new Journals(log).journal("dispatcher", 0).chain().head;
  const withoutFacts = async function* () {
    for await (const entry of reader.entries(dispatcher)) {
      const steps = payoutStepsIn(entry.subarray(80)).map((step) => ({ ...step, facts: [] }));
      const [sealed] = sealCommit(head, encodePayoutSteps(steps));
      head = sealed.after;
      yield sealed.bytes;
    }
  };
  const entries = (journal) => (journal === dispatcher ? withoutFacts() : reader.entries(journal));
  expect(await verifyLog({ ...reader, entries }).catch(findingOf)).toMatchObject({
    journal: "earmark-dispatcher-0",
    cause: expect.stringContaining("it records nothing"),
  });
});

test("verify notices a scheduler's journal that ends before what the dispatcher has read", async () => {
  const journals = [{ ...reader.journals[0], length: 1 }, reader.journals[1]];
  expect(await verifyLog({ ...reader, journals }).catch(findingOf)).toMatchObject({
    journal: "earmark-scheduler-0",
    entry: 1,
  });
});
