import { systemClock } from "@earmark/runtime";
import { Database } from "@earmark/sqlite";
import { afterAll, expect, test } from "vitest";
import { cleanUp } from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";
import { ACCOUNTS } from "./histories.js";
import { EPOCH, randomFrom, TestLog } from "./support.js";

afterAll(cleanUp);

/** Long batches, and all that can befall one approval among them. */
function eventMaker(random, log, ids) {
  const pick = (...options) => options[random(options.length)];
  const settled = () => log.book.settledVersion("main") ?? 0;
  const account = () => pick(...ACCOUNTS);
  const recent = () => ids.at(-1 - random(40)) ?? "none";
  const item = () => {
    ids.push(random(40) === 0 ? recent() : `w\0${ids.length}`);
    const claims = { [account()]: pick(1, 5), [account()]: random(25) ? 1 + random(9) : 1e6 };
    const more = random(40) === 0 ? { holdMs: 9000 } : {};
    const { type: _, ...rest } = withdrawal(ids.at(-1), null, claims, more);
    return rest;
  };
  const batch = () => ({
    type: "batch",
    version: pick(null, settled(), Math.max(0, settled() - 1), settled() + 1),
    withdrawals: Array.from({ length: pick(1, 6, 45) }, item),
  });
  const settle = () => {
    const covers = { through: settled() + random(2), ids: random(3) ? [] : [recent()] };
    return settlement(settled() + 1, { [account()]: 300 }, { covers });
  };
  const resync = () => ({
    type: "resync",
    id: `r${log.offset}`,
    version: Math.max(0, settled() - 1),
    changes: [{ account: account(), balance: "900" }],
  });
  const amend = () => ({
    type: "amend",
    id: recent(),
    amendmentId: `m${log.offset}`,
    reservations: [{ account: account(), amount: "2" }],
  });
  const cap = () => ({
    type: "limit",
    id: `l${log.offset}`,
    account: account(),
    caps: [{ amount: "5000", windowMs: 20_000 }],
  });
  const release = () => ({ type: "release", id: recent() });
  return () => pick(batch, batch, batch, settle, settle, release, pick(resync, amend, cap))();
}

async function pages(read, cursor) {
  const all = [await read({ limit: 13 })];
  while (all.at(-1).next !== null) all.push(await read({ limit: 13, [cursor]: all.at(-1).next }));
  return all;
}

async function answersOf(audit, ids, end) {
  const answers = [await audit.ledgers(), await audit.search("w\u00001")];
  for (const account of [undefined, ...ACCOUNTS]) {
    answers.push(await pages((page) => audit.decisions({ account, ...page }), "before"));
    answers.push(await pages((page) => audit.reservations({ account, ...page }), "after"));
    if (account === undefined) continue;
    answers.push(await pages((page) => audit.statement(account, page), "after"));
    answers.push(await audit.series(account, { points: 20 }));
  }
  for (let at = EPOCH; at <= end; at += 3000) answers.push(await audit.balances({ at }));
  const decided = Object.values(answers[0].ledgers[0].decisions).reduce((a, b) => a + b);
  for (let place = 1; place < decided; place += 11)
    answers.push(await audit.balances({ after: `${place}:A` }));
  for (const id of ids.filter((_, index) => index % 3 === 0)) answers.push(await audit.explain(id));
  return answers;
}

function factRows(log) {
  const file = new Database(`${log.indexDirectory}/0.db`);
  const count = file.value("SELECT count(*) FROM facts");
  file.close();
  return count;
}

test.each([1, 2])(
  "runs in long transactions answer as single facts in short ones do, seed %i",
  async (seed) => {
    const random = randomFrom(seed);
    const [log, spelled] = [await TestLog.create(), await TestLog.create()];
    log.onStep = (step) => spelled.steps.add({ ...step, outputs: step.outputs });
    const clock = { ...systemClock, now: () => log.time };
    const [audit, reference] = [log.audit({ clock }), spelled.audit({ clock })];
    const ids = [];
    const next = eventMaker(random, log, ids);

    log.fold(settlement(1, Object.fromEntries(ACCOUNTS.map((account) => [account, 500]))));
    for (let count = 0; count < 45; count++) {
      if (seed === 2 && count === 36) log.start({ failClosed: true });
      log.fold(next());
      await Promise.all([log.commit(), spelled.commit()]);
      await reference.ledgers();
      if (count % 16 === 15) await audit.ledgers();
    }

    expect(await answersOf(audit, ids, log.time)).toEqual(
      await answersOf(reference, ids, log.time),
    );
    expect(factRows(log)).toBeLessThan(factRows(spelled) / 2);
    await Promise.all([log.close(), spelled.close()]);
  },
);
