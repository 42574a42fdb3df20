import { systemClock } from "@earmark/runtime";
import { afterAll, expect, test } from "vitest";
import { cleanUp } from "../support/cli.js";
import { withdrawal } from "../support/events.js";
import { EPOCH, TestLog } from "./support.js";

afterAll(cleanUp);

const limit = (id, terms) => ({ type: "limit", id, account: "ann", ...terms });

test("a wait is told with its priority, and with the limit or the lapse that ended it", async () => {
  const log = await TestLog.create();
  await log.add(
    limit("credit", { overdraft: "10" }),
    withdrawal("low", 5, { ann: 11 }),
    withdrawal("high", 5, { ann: 20 }, { priority: 1 }),
  );
  const audit = log.audit();
  const [low, high] = [await audit.explain("low"), await audit.explain("high")];
  expect([low.met.inTheWay.waiting, high.met.inTheWay.waiting]).toEqual([
    [{ id: "high", amount: "20" }],
    [],
  ]);
  expect(high.story[0].text).toContain("with priority 1");
  expect(high.summary).toContain('the limit "credit" allows an overdraft of 10, with 10 left');

  await log.add(
    limit("more", { overdraft: "99" }),
    limit("pause", { overdraft: "0", forMs: 5000 }),
    limit("other", { account: "bob", frozen: true, forMs: 5000 }),
    withdrawal("later", 5, { ann: 1 }),
  );
  log.tick(9000);
  await log.commit();
  expect((await audit.explain("low")).summary).toMatch(/^Approved after the limit "more"/);
  expect((await audit.explain("later")).summary).toMatch(/^Approved after the lapse of "pause"/);
  await log.close();
});

test("what is left of a cap is told as of the time that is asked for, wherever the clock was set", async () => {
  const log = await TestLog.create();
  const caps = [{ amount: "50", windowMs: 60_000 }];
  await log.add(limit("l", { overdraft: "99", caps }), withdrawal("a", null, { ann: 20 }));
  let now = EPOCH + 2000;
  const audit = log.audit({ clock: { ...systemClock, now: () => now } });
  const left = async (at) => (await audit.balance("ann", { at })).limits?.spendable;
  const times = [999, 1999, 2000, 61_999, 62_000].map((ms) => left(EPOCH + ms));
  expect(await Promise.all(times)).toEqual([undefined, "50", "30", "30", "50"]);

  log.stepClock(3_600_000);
  await log.commit();
  now = log.time + 59_999;
  expect(await left()).toBe("30");
  now++;
  expect(await left()).toBe("50");
  await log.close();
});
