import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { openEmbeddedModel } from "../src/model/embedded.js";

test("a charge or a wait that ends is taken off its own account, though the name has a NUL", async () => {
  const directory = mkdtempSync(join(tmpdir(), "earmark-model-"));
  const model = openEmbeddedModel(directory);
  onTestFinished(() => model.close().then(() => rmSync(directory, { recursive: true })));
  const shard = await model.shard("log", 0);
  const account = "a\0b";
  const place = (revision) => ({ revision, hash: `${revision}`, ids: 0, idWindow: 10 });
  const none = { accounts: [], seen: [], rejected: [], stoppedWaiting: [], beganWaiting: [] };
  const apply = (revision, changes) => {
    const all = { ...none, ...changes };
    const from = revision > 1 ? place(revision - 1) : null;
    return shard.apply(from, place(revision), { ...all, accounts: new Map(all.accounts) });
  };
  const figures = async () =>
    (await shard.figures([account, "a"])).map(({ difference, block }) => [difference, block]);

  await apply(1, { accounts: [[account, { settled: 100n, reserved: 0n }]] });
  await shard.record([{ id: "c", account, amount: 30n, digest: "d", isOld: false }], 0, true);
  await shard.reset();
  await apply(1, { beganWaiting: [["w", [account]]] });
  expect(await figures()).toEqual([
    [-30n, "behind_waiting"],
    [0n, null],
  ]);
  await apply(2, { stoppedWaiting: ["w"] });
  await shard.abandon(["c"]);
  expect(await figures()).toEqual([
    [0n, null],
    [0n, null],
  ]);
});
