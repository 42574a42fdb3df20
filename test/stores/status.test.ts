import { existsSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, test } from "vitest";
import { cleanUp, eventFile } from "../support/cli.js";
import { settlement } from "../support/events.js";
import { FUNDS, system } from "./support.js";

afterEach(cleanUp);

test("status says what it checked, and follows a ledger into doubt and out of it", async () => {
  const subject = system();
  expect(await subject.status()).toMatchObject({
    status: 1,
    problems: [{ code: "store_unusable", message: expect.stringContaining("no log at") }],
  });
  expect(existsSync(join(subject.data, "log.db"))).toBe(false);

  await subject.run([FUNDS]);
  const well = await subject.status();
  expect(well).toMatchObject({ status: 0, ok: true, problems: [] });
  expect(well.checked.map(({ check }) => check).join(" ")).toBe(
    "history retention source input projector output index doubt gaps feeds followers waits commits payouts rail",
  );
  expect(well.unchecked.map(({ check }) => check)).toEqual(["scheduler", "entries"]);

  await subject.earmark("run", eventFile([settlement(1, { alice: 7 })]));
  expect(await subject.status()).toMatchObject({
    status: 1,
    problems: [
      { code: "ledger_in_doubt", ledger: "main", message: expect.stringMatching(/resync/) },
    ],
  });
  expect((await subject.earmark("status")).stdout).toMatch(
    /^1 problem:\n {2}ledger_in_doubt, ledger "main".*NO {3}no ledger is in doubt\n.*Not checked:/s,
  );
  const changes = [{ account: "alice", balance: "7" }];
  await subject.run([{ type: "resync", id: "r1", version: 2, changes }]);
  expect(await subject.status()).toMatchObject({ status: 0, ok: true });
});
