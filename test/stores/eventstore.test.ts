import { join } from "node:path";
import { eventStoreMissing, skips, startEventStore } from "@earmark/infra";
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import {
  startEventStoreStandIn,
  startStandInCluster,
} from "../../packages/log-store/test/eventstore-stand-in.js";
import { LOSSES, operator } from "../../packages/log-store/test/eventstore-support.js";
import { cleanUp, eventFile, eventually, start, temporaryDirectory } from "../support/cli.js";
import { verdicts } from "../support/events.js";
import { expectRefusals, FUNDS, SNAPSHOTS, spend, system } from "./support.js";

afterEach(cleanUp);

/** With only a client's calls: for a real server, and for the stand-in. */
function asOperatorsRunIt(url) {
  test("a deleted journal stops the scheduler, and so can still be brought back", async () => {
    const [subject, client] = [system(url()), operator(url())];
    await subject.run([FUNDS, spend("w1", 90)]);
    await LOSSES["soft-deleted"](client, subject.journal);
    await expectRefusals(subject, /was deleted.*without \$tb, twice/, [["verify"], ["scheduler"]]);
    for (const _ of [1, 2]) await client.setStreamMetadata(subject.journal, {});
    expect(await subject.json("verify")).toMatchObject([{ ok: true, decisions: 1 }]);
  });

  test("an expired journal is no other writer's doing, and a tombstoned one can be left behind", async () => {
    const [subject, client] = [system(url()), operator(url())];
    await subject.run([FUNDS, spend("w1", 90)]);
    await LOSSES.expired(client, subject.journal);
    await expectRefusals(subject, /lost every entry to \$maxAge 1/, [["run", eventFile([FUNDS])]]);
    await LOSSES.tombstoned(client, subject.journal);
    expect((await subject.status()).problems).toEqual([
      { code: "log_history_lost", ledger: null, message: expect.stringContaining("tombstone") },
    ]);
    const archive = join(temporaryDirectory(), "left.avro");
    expect(await subject.json("salvage", archive)).toMatchObject([{ cuts: [{ kept: 0 }] }]);
    subject.name += "-anew";
    await subject.json("import", archive);
    // The input topics still have what the journal had folded.
    const scheduler = start(["scheduler", ...subject.flags()]);
    await eventually("the old input", async () => (await subject.available()) === "10");
    await scheduler.stop();
  });

  test("retention is named at a start and while running, and deciding goes on", async () => {
    const [subject, client] = [system(url()), operator(url())];
    await subject.run([FUNDS, spend("w1", 10)], ...SNAPSHOTS);
    await client.setStreamMetadata(subject.journal, { maxCount: 100, truncateBefore: 1 });
    const server = start(["scheduler", "--metrics-port", 0, ...subject.flags()]);
    const { port } = await server.logged("serving metrics");
    const metrics = async () => (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
    await server.logged("deciding");
    expect(server.stderr).toContain(`stream ${subject.journal} has $maxCount 100`);
    const series = `earmark_log_retention{stream="${subject.journal}",setting="$maxCount"} 1`;
    expect(await metrics()).toContain(series);
    expect(await metrics()).toContain(`earmark_log_start_missing{stream="${subject.journal}"} 1`);
    expect(await subject.status()).toMatchObject({
      status: 1,
      problems: [
        { code: "log_retention", message: expect.stringContaining("$maxCount") },
        { code: "log_retention", message: expect.stringContaining("$tb") },
        { code: "log_start_missing" },
      ],
    });

    await client.setStreamMetadata(subject.journal, {});
    await client.setStreamMetadata(`${subject.name}-manifest`, { maxAge: 9999 });
    await subject.json("publish", eventFile([spend("w2", 10)]));
    await eventually("the next look", async () => (await metrics()).includes('"$maxAge"} 1'));
    expect(await metrics()).not.toContain(series);
    expect(server.stderr).toContain(`stream ${subject.name}-manifest has $maxAge 9999`);
    expect(await subject.available()).toBe("80");
    expect((await server.stop()).status).toBe(0);
  });

  test("tombstones on what is derived stop nothing, and snapshots find another place", async () => {
    const [subject, client] = [system(url()), operator(url())];
    await subject.run([FUNDS, spend("w1", 90)], ...SNAPSHOTS);
    for (const suffix of ["snapshots", "snapshot-pointers", "ids"])
      await LOSSES.tombstoned(client, `${subject.journal}-${suffix}`);
    await LOSSES.tombstoned(client, `${subject.name}-manifest-0-scheduler`);
    const decided = await subject.run([spend("w2", 90)], ...SNAPSHOTS);
    expect(verdicts(decided)).toEqual(["w2 InsufficientBalance"]);
    // Now nothing but a snapshot can tell the balance.
    await client.setStreamMetadata(subject.journal, { truncateBefore: 1 });
    expect(await subject.available()).toBe("10");
    await expectRefusals(subject, /entry 0 of \S+ is bad: it is missing/, [["verify"]]);
  });
}

const noServer = skips("The commands on a real EventStoreDB", eventStoreMissing());
describe.skipIf(noServer)("a real EventStoreDB", () => {
  let server;
  beforeAll(async () => {
    server = await startEventStore();
  });
  afterAll(() => server?.stop());
  asOperatorsRunIt(() => server.url);
});

describe("the stand-in", () => {
  let standIn;
  beforeAll(async () => {
    standIn = await startEventStoreStandIn();
  });
  afterAll(() => standIn.stop());
  asOperatorsRunIt(() => standIn.url);

  test("an auditor needs no right to metadata, nor a scheduler to the dispatcher's journal", async () => {
    onTestFinished(() => {
      standIn.denies = () => false;
    });
    const subject = system(standIn.url);
    standIn.denies = (_, stream) => stream.includes("dispatcher");
    await subject.run([FUNDS, spend("w1", 90)]);
    standIn.denies = (right) => right !== "$r";
    expect(await subject.json("verify")).toMatchObject([{ ok: true, decisions: 1 }]);
    const { status, checked, unchecked } = await subject.status();
    expect([status, checked.map(({ check }) => check)]).toEqual([
      0,
      expect.arrayContaining(["history", "source", "rail", "doubt"]),
    ]);
    expect(unchecked[0]).toEqual({ check: "retention", reason: expect.stringContaining("$mr") });

    standIn.streams.softDelete(subject.journal);
    await expectRefusals(subject, /had begun/, [["verify"]]);
  });
});

test("a command ends when it has spoken, though every node is silent", async () => {
  const cluster = await startStandInCluster();
  onTestFinished(() => cluster.stop());
  for (const node of cluster.nodes) node.fallSilent();
  const subject = system(`${cluster.url}&gossipTimeout=3600`);
  const [verified, status] = await Promise.all([subject.earmark("verify"), subject.status()]);
  expect(verified).toMatchObject({ status: 1, stderr: expect.stringContaining("no answer") });
  expect(status).toMatchObject({
    status: 1,
    problems: [{ code: "store_unavailable", message: expect.stringContaining("no answer") }],
    checked: [],
  });
});
