import { join } from "node:path";
import { postgresMissing, skips, startPostgres } from "@earmark/infra";
import { afterEach, expect, onTestFinished, test } from "vitest";
import { startStandInCluster } from "../../packages/log-store/test/eventstore-stand-in.js";
import { admin } from "../../packages/log-store/test/postgres-support.js";
import { cleanUp, eventually, temporaryDirectory } from "../support/cli.js";
import { FUNDS, spend, system } from "./support.js";

afterEach(cleanUp);

/** `leaveBehind` gives the URL of a replica that has all so far, and gets no more. */
async function readReplica(url, leaveBehind) {
  const subject = system(url);
  const [first] = await subject.run([FUNDS, spend("w1", 10)]);
  const replicaUrl = await leaveBehind();
  const leftAt = Date.now();
  await subject.run([spend("w2", 80)]);
  const [{ head }] = await subject.json("verify");
  expect(await subject.earmark("balance", "alice")).toMatchObject({
    stdout: expect.stringContaining('"available":"10"'),
    stderr: "",
  });

  subject.url = replicaUrl;
  const ask = async (...command) => {
    const result = await subject.earmark(...command);
    const [, time] = /replica.* newest entry from (\S+Z)/.exec(result.stderr) ?? [];
    expect(Date.parse(time), result.stderr).toBeGreaterThanOrEqual(+new Date(first.decidedAt));
    expect(Date.parse(time)).toBeLessThanOrEqual(leftAt);
    return result;
  };
  expect((await ask("balance", "alice")).stdout).toContain('"available":"90"');
  expect((await ask("export", join(temporaryDirectory(), "short.avro"))).status).toBe(0);
  for (const command of [
    ["explain", "w2"],
    ["verify", "--head", head, "--json"],
    ["verify", "--topics"],
  ]) {
    const { status, stdout, stderr } = await ask(...command);
    expect({ status, stdout }).toEqual({ status: 1, stdout: "" });
    expect(stderr).toMatch(/^earmark: .*may be lag/m);
    expect(stderr).not.toMatch(/is bad/);
  }
  expect(await subject.status()).toMatchObject({ status: 1, problems: [{ code: "log_replica" }] });
}

test.skipIf(skips("reading a standby", postgresMissing({ own: true })))(
  "what a PostgreSQL standby answers says so",
  async () => {
    const primary = await startPostgres({ own: true });
    onTestFinished(() => primary.stop());
    await readReplica(primary.url, async () => {
      const standby = await primary.startStandby();
      onTestFinished(() => standby.stop());
      const database = await admin(standby.url);
      await database.query("SELECT pg_wal_replay_pause()");
      await eventually("the pause", async () => {
        const { rows } = await database.query("SELECT pg_get_wal_replay_pause_state() AS state");
        return rows[0].state === "paused";
      });
      return standby.url;
    });
  },
);

test("what a stand-in follower that is cut off answers says so", async () => {
  const cluster = await startStandInCluster(2);
  onTestFinished(() => cluster.stop());
  const [leader, follower] = cluster.nodes;
  await readReplica(leader.url, async () => {
    follower.cutOff();
    return follower.url;
  });
});
