import { setTimeout as sleep } from "node:timers/promises";
import { makeCertificate, opensslMissing, skips, waitUntil } from "@earmark/infra";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { startStandInCluster } from "./eventstore-stand-in.js";
import {
  bytes,
  FOREVER_MS,
  fault,
  fill,
  open,
  readAll,
  startWriter,
  tempDir,
  texts,
} from "./support.js";

/** Longer than a test may take: whatever ends has not waited for a timeout. */
const patient = (url) => ({
  url: `${url}&gossipTimeout=3600&keepAliveInterval=-1`,
  deadlineMs: FOREVER_MS,
});

describe("three stand-ins", () => {
  let cluster;
  let leader;
  let follower;
  beforeEach(async () => {
    cluster = await startStandInCluster();
    [leader, follower] = cluster.nodes;
    await fill(await open({ url: leader.url }), "s", ["a"]);
    return () => cluster.stop();
  });

  async function reader(options) {
    const replicas = new Set();
    const log = await open({ ...options, readOnly: true, onReplica: (at) => replicas.add(at) });
    return { log, read: async () => [texts(await readAll(log, "s")).join(""), ...replicas] };
  }
  const hostOf = (node) => new URL(node.url).host;
  async function leaveBehind(...nodes) {
    for (const node of nodes) node.streams = node.streams.copy();
    await (await open({ url: leader.url })).append("s", 1, bytes("b"));
  }

  test.each([
    ["its own address", () => follower.url],
    ["discovery", () => follower.url.replace("esdb:", "esdb+discover:")],
    ["every address", () => cluster.url],
  ])("a reader is led from a follower that lags to the leader, given %s", async (_, url) => {
    await leaveBehind(follower);
    expect(await (await reader(patient(url()))).read()).toEqual(["ab"]);
    leader.denies = follower.denies = (_, stream) => stream === "earmark-probe";
    expect(await (await reader(patient(url()))).read()).toEqual(["ab"]);
  });

  test("nodePreference leads a reader to a replica, which is told, and never a writer", async () => {
    await leaveBehind(...cluster.nodes.slice(1));
    const { read } = await reader(patient(`${cluster.url}&nodePreference=follower`));
    expect(await read()).toEqual(["a", expect.toBeOneOf(cluster.nodes.slice(1).map(hostOf))]);
    const options = patient(`${follower.url}&nodePreference=follower`);
    expect(await (await reader(options)).read()).toEqual(["a", hostOf(follower)]);
    expect(await (await open(options)).length("s")).toBe(2);
  });

  test("a follower that is cut off is read as a replica, until it knows a leader again", async () => {
    follower.cutOff();
    await leaveBehind();
    const { read } = await reader({ url: follower.url });
    expect(await read()).toEqual(["a", hostOf(follower)]);
    await expect(open({ url: follower.url, deadlineMs: 500 })).rejects.toMatchObject(
      fault("unavailable"),
    );
    follower.leader = leader;
    await waitUntil("the leader", async () => (await read())[0] === "ab");
  });

  test("a reader does not wait out a silent leader", async () => {
    leader.fallSilent();
    const { read } = await reader({ url: `${follower.url}&gossipTimeout=3600` });
    expect(await read()).toEqual(["a", hostOf(follower)]);
  });

  test.each([
    ["every address", () => cluster.url],
    ["only the leader's", () => leader.url],
  ])("a write and a wait go on with a silent leader's successor, given %s", async (_, url) => {
    const [log, waiter] = [await open(patient(url())), await open(patient(url()))];
    const waiting = waiter.waitFor("s", 1, FOREVER_MS);
    await waitUntil("a subscription", () => leader.calls.subscribe === 1);
    leader.fallSilent();
    const appending = log.append("s", 1, bytes("b"));
    cluster.elect(null);
    await sleep(2000);
    cluster.elect(follower);
    await Promise.all([appending, waiting]);
    expect(texts(await readAll(log, "s"))).toEqual(["a", "b"]);
  });

  test("a leader that is only slow keeps its connection", async () => {
    const log = await open({ url: cluster.url, deadlineMs: 2500 });
    const before = leader.calls.append;
    leader.appendFaults.push("hang");
    await expect(log.append("s", 1, bytes("b"))).rejects.toMatchObject(fault("outcome_unknown"));
    expect(leader.calls.append).toBe(before + 1);
  });

  test.each(["?tls=false&", "?"])(
    "a process ends though every node is silent (%s)",
    async (tls) => {
      for (const node of cluster.nodes) node.fallSilent();
      const url = `${cluster.url.replace(/\?.*/, tls)}gossipTimeout=3600`;
      const writer = startWriter({
        dataDir: "unused",
        url,
        deadlineMs: 300,
        stream: "s",
        until: 3,
      });
      await writer.exited;
      expect(writer.output()).toMatch(/unavailable/);
    },
  );
});

describe.skipIf(skips("EventStoreDB over TLS", opensslMissing()))("stand-ins with TLS", () => {
  async function secure() {
    const files = await makeCertificate(tempDir());
    const cluster = await startStandInCluster(3, files);
    onTestFinished(() => cluster.stop());
    return { ...cluster, trust: `?tlsCAFile=${encodeURIComponent(files.cert)}` };
  }

  test("an address by IP is checked, and not sent as a server's name", async () => {
    const { url, trust, nodes } = await secure();
    const warn = vi.spyOn(process, "emitWarning");
    await fill(await open({ url: url + trust }), "s", ["a"]);
    expect(warn).not.toHaveBeenCalled();
    await expect(
      open({ url: nodes[0].url.replace("127.0.0.1", "localhost") + trust }),
    ).rejects.toMatchObject(fault("bad_configuration", /certificate.*localhost/s));
  });

  test("an untrusted certificate, tls=false and a wrong password are named", async () => {
    const { url, trust, nodes } = await secure();
    for (const hosts of [url, nodes[0].url]) {
      await expect(open({ url: hosts })).rejects.toMatchObject(
        fault("bad_configuration", /tlsCAFile.*self-signed certificate/s),
      );
      await expect(open({ url: `${hosts}?tls=false` })).rejects.toMatchObject(
        fault("unavailable", /expects TLS.*tls=false/),
      );
    }
    for (const node of nodes) node.login = "admin:right";
    await open({ url: url.replace("//", "//admin:right@") + trust });
    const error = await open({ url: url.replace("//", "//admin:pw17@") + trust }).catch((e) => e);
    expect(error).toMatchObject(fault("bad_configuration", /denied access.*user name or password/));
    expect(error.message).not.toContain("pw17");
  });
});
