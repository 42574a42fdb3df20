import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { Journals } from "@earmark/journal";
import { openLog } from "@earmark/log-store";
import { silentLogger } from "@earmark/runtime";
import { Bookkeeper, replayCommit } from "@earmark/scheduler-journal";
import { afterAll, expect, test } from "vitest";
import { cleanUp, ROOT, temporaryDirectory } from "../support/cli.js";

// The file of 4/ must never be written again. It ends in a snapshot with packed accounts: balances beyond
// 64 bits and below zero, each kind of term, caps that have counted, and a limit that will lapse.

afterAll(cleanUp);

test("a snapshot of packed accounts loads into the state that its log folds into", async () => {
  const dataDir = temporaryDirectory();
  const sample = readFileSync(join(ROOT, "test/formats/4/log.db.gz"));
  writeFileSync(join(dataDir, "log.db"), gunzipSync(sample));
  const log = await openLog({ dataDir });
  const journal = new Journals(log).journal("scheduler", 0);
  const { state } = await journal.snapshots.restore(() => new Bookkeeper(0), silentLogger);
  const replayed = new Bookkeeper(0);
  for await (const commit of journal.commits(journal.chain()))
    replayCommit(replayed, journal.name, commit);
  await log.close();

  const standing = ({ book }) =>
    ["ann", "Zoë", "margin", "cold", "timed", "plain"].map((account) => ({
      ...book.balance("main", account),
      limits: book.limits("main", account),
    }));
  expect(standing(state)).toEqual(standing(replayed));
  expect(standing(state)).toMatchObject([
    { reserved: 30n, limits: { caps: [{ amountLeft: 470n }, { countLeft: 1 }, { amount: 90n }] } },
    { settled: 2n ** 70n },
    { settled: -40n, reserved: 5n, limits: { overdraft: 100n } },
    { settled: 0n, limits: { frozen: true } },
    { limits: { overdraft: 9n } },
    { settled: 7n, limits: { caps: [{ amountLeft: 998n }] } },
  ]);
});
