import { randomUUID } from "node:crypto";
import { eventStoreMissing, skips, startEventStore, waitUntil } from "@earmark/infra";
import { binaryEvent, EventStoreDBClient, NO_STREAM } from "@eventstore/db-client";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { logContract } from "./contract.js";
import { eventStoreAnswers } from "./eventstore-answers.js";
import { startEventStoreStandIn } from "./eventstore-stand-in.js";
import { bytes, FOREVER_MS, fault, fill, open, persist, readAll, texts } from "./support.js";

const noServer = skips("The EventStoreDB log's contract on a real server", eventStoreMissing());
describe.skipIf(noServer)("a real EventStoreDB", () => {
  let server;
  beforeAll(async () => {
    server = await startEventStore();
  });
  afterAll(() => server?.stop());
  logContract(() => ({ url: server.url }));
  eventStoreAnswers(() => server.url);
});

describe("the EventStoreDB client against a stand-in", () => {
  let standIn;
  let url;
  beforeEach(async () => {
    standIn = await startEventStoreStandIn();
    url = standIn.url;
    return () => standIn.stop();
  });
  logContract(() => ({ url }));
  eventStoreAnswers(() => url);

  const hasty = () => persist(() => open({ url, deadlineMs: 300 }));
  const event = (type, data, contentType = "application/octet-stream") => ({
    id: randomUUID(),
    type,
    contentType,
    data: bytes(data),
  });

  test("the stand-in has the traps: BatchAppend by default, and repeats told by id", async () => {
    const client = EventStoreDBClient.connectionString(url);
    onTestFinished(() => client.dispose());
    const append = (id, data) =>
      client.appendToStream("s", binaryEvent({ id, type: "T", data: bytes(data) }), {
        expectedRevision: NO_STREAM,
      });
    const id = randomUUID();
    await append(id, "mine");
    expect(await append(id, "a rival's")).toMatchObject({ success: true });
    await expect(append(randomUUID(), "x")).rejects.toMatchObject({
      type: "wrong-expected-version",
    });
    expect(standIn.calls).toMatchObject({ append: 0, batchAppend: 3 });
  });

  test("the adapter keeps off BatchAppend, and its stored form is fixed", async () => {
    await fill(await open({ url }), "s", ["a"]);
    expect(standIn.calls).toMatchObject({ append: 1, batchAppend: 0 });
    expect(standIn.streams.get("s")).toMatchObject([
      { id: "814b0065-f12a-8a50-81d7-ef7a1c5178b3", type: "EarmarkEntry.v1" },
    ]);
  });

  test.each(["fail-after-write", "drop-reply", "hang"])(
    "an append that meets %s is unknown, and a repeat settles it",
    async (appendFault) => {
      const log = await hasty();
      standIn.appendFaults.push(appendFault);
      await expect(log.append("s", 0, bytes("a"))).rejects.toMatchObject(fault("outcome_unknown"));
      await persist(() => log.append("s", 0, bytes("a")));
      expect(texts(await readAll(await open({ url }), "s"))).toEqual(["a"]);
    },
  );

  test("an unknown append that a rival overtook is fenced on repeat", async () => {
    const [log, rival] = [await open({ url }), await open({ url })];
    standIn.appendFaults.push("fail");
    await expect(log.append("s", 0, bytes("a"))).rejects.toMatchObject(fault("outcome_unknown"));
    await rival.append("s", 0, bytes("b"));
    await expect(persist(() => log.append("s", 0, bytes("a")))).rejects.toMatchObject(
      fault("fenced"),
    );
  });

  test("one log's failure does not fail another's append", async () => {
    const [failing, healthy] = [await open({ url }), await open({ url })];
    standIn.appendFaults.push("fail-after-write");
    const results = await Promise.allSettled([
      failing.append("a", 0, bytes("a")),
      healthy.append("b", 0, bytes("b")),
    ]);
    expect(results.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
  });

  test.each(["fail", "hang"])(
    "a read that meets %s is unavailable, and ends",
    async (readFault) => {
      await fill(await open({ url }), "s", ["a", "b"]);
      const log = await hasty();
      standIn.readFaults.push(readFault);
      await expect(log.read("s", 0, 10)).rejects.toMatchObject(fault("unavailable"));
      await waitUntil("the read to end", () => standIn.openCalls.size === 0);
      expect(texts(await persist(() => log.read("s", 0, 10)))).toEqual(["a", "b"]);
    },
  );

  test("a wait outlives a subscription's end and a restart", async () => {
    const [log, writer] = [await open({ url }), await open({ url })];
    const waiting = log.waitFor("s", 0, FOREVER_MS);
    await waitUntil("a subscription", () => standIn.calls.subscribe === 1);
    standIn.endSubscriptions();
    await waitUntil("another subscription", () => standIn.calls.subscribe === 2);

    await standIn.stop();
    await expect(writer.length("s")).rejects.toMatchObject(fault("unavailable"));
    await standIn.restart();
    await persist(() => writer.append("s", 0, bytes("a")));
    await waiting;
    await log.close();
    await waitUntil("the subscription to end", () => standIn.openCalls.size === 0);
  });

  test("a stream that is followed has one subscription, however many waits", async () => {
    const [log, writer] = [await open({ url }), await open({ url })];
    for (let revision = 0; revision < 100; revision++) {
      const waiting = log.waitFor("s", revision, FOREVER_MS);
      await writer.append("s", revision, bytes("a"));
      await waiting;
      await log.waitFor("s", revision + 1, 1);
    }
    await log.waitFor("s", 0, FOREVER_MS);
    expect(standIn.calls.subscribe).toBe(1);
  });

  test("a missing right is named with its stream", async () => {
    const log = await open({ url });
    await fill(log, "s", ["a", "b"]);
    for (const [right, call] of [
      ["$r", () => log.read("s", 0, 1)],
      ["$w", () => log.append("s", 2, bytes("c"))],
      ["$mr", () => log.truncate("s", 1)],
      ["$mw", () => log.truncate("s", 1)],
    ]) {
      standIn.denies = (asked) => asked === right;
      const named = new RegExp(`denied access.*\\(\\${right}\\).* stream s\\b`);
      await expect(call()).rejects.toMatchObject(fault("bad_configuration", named));
    }
  });

  test("without rights to metadata, streams are read and written, but a deleted one is not", async () => {
    await fill(await open({ url }), "deleted", ["a"]);
    standIn.streams.softDelete("deleted");
    standIn.denies = (right, stream) => right.startsWith("$m") || stream === "earmark-probe";
    const [writer, auditor] = [await open({ url }), await open({ url, readOnly: true })];
    expect([await writer.length("s"), await auditor.length("s")]).toEqual([0, 0]);
    await fill(writer, "s", ["a"]);
    expect(texts(await readAll(auditor, "s"))).toEqual(["a"]);
    expect(await auditor.retention("s")).toBeNull();
    await expect(writer.append("deleted", 0, bytes("b"))).rejects.toMatchObject(fault("corrupt"));
    expect(standIn.streams.get("deleted").length).toBe(1);
  });

  test.each([
    "kurrentdb://HOST?tls=False",
    "kurrentdb+discover://HOST?TLS=FALSE&tlsVerifyCert=True",
  ])("%s is taken", async (form) => {
    await fill(await open({ url: form.replace("HOST", new URL(url).host) }), "s", ["a"]);
  });

  test("a follower's address, or discovery, leads to the leader", async () => {
    const follower = await startEventStoreStandIn();
    onTestFinished(() => follower.stop());
    follower.leader = standIn;
    await (await open({ url: follower.url })).append("s", 0, bytes("a"));
    const discovering = await open({ url: follower.url.replace("esdb:", "esdb+discover:") });
    await discovering.append("s", 1, bytes("b"));
    expect([follower.streams.size, standIn.streams.get("s").length]).toEqual([0, 2]);
  });

  test("a cluster that cannot be discovered is unavailable", async () => {
    await standIn.stop();
    const discovery = `${url.replace("esdb:", "esdb+discover:")}&maxDiscoverAttempts=1`;
    await expect(open({ url: discovery })).rejects.toMatchObject(fault("unavailable", /discover/));
  });

  test("the same bytes under another id count as a repeat", async () => {
    standIn.streams.set("s", [event("EarmarkEntry.v1", "a")]);
    await (await open({ url })).append("s", 0, bytes("a"));
    expect(standIn.streams.get("s").length).toBe(1);
  });

  test("truncation keeps a stream's access list", async () => {
    const log = await open({ url });
    standIn.streams.set("$$s", [event("$metadata", '{"$acl":{"$r":"audit"}}', "application/json")]);
    await fill(log, "s", ["a", "b"]);
    await log.truncate("s", 1);
    const metadata = JSON.parse(`${bytes(standIn.streams.get("$$s").at(-1).data)}`);
    expect(metadata).toEqual({ $acl: { $r: "audit" }, $tb: 1 });
  });

  test("a later format and a foreign event are named", async () => {
    const log = await open({ url });
    standIn.streams.set("later", [event("EarmarkEntry.v2", "a")]);
    standIn.streams.set("foreign", [event("OrderPlaced", "{}", "application/json")]);
    await expect(log.length("later")).rejects.toMatchObject(fault("unsupported_format"));
    await expect(log.read("foreign", 0, 1)).rejects.toMatchObject(fault("corrupt", /OrderPlaced/));
  });

  test("a lowered size limit and a missing tls=false are named", async () => {
    standIn.maxAppendBytes = 100;
    await expect((await open({ url })).append("s", 0, Buffer.alloc(100))).rejects.toMatchObject(
      fault("too_large", /MaxAppendSize/),
    );
    await expect(open({ url: url.replace("?tls=false", "") })).rejects.toMatchObject(
      fault("bad_configuration", /tls=false/),
    );
  });
});
