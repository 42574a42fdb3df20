import { readerOf, replay, verifyLog, whatIf } from "@earmark/audit";
import { outputToJson } from "@earmark/protocol";
import { afterAll, expect, test } from "vitest";
import { cleanUp } from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";
import { amounts, collect, randomFrom, TestLog } from "./support.js";

afterAll(cleanUp);

const ACCOUNTS = ["a", "a\0b", "Zoë 🐝"];

/** Every kind of event, aimed at few accounts and recent ids so that they meet. */
function randomEvent(random, log, ids) {
  const settled = log.book.settledVersion("main") ?? 0;
  const account = () => ACCOUNTS[random(ACCOUNTS.length)];
  const known = () => ids[Math.max(0, ids.length - 1 - random(8))];
  const fresh = () => ids[ids.push(`w\0${ids.length}`) - 1];
  const claims = () =>
    random(12) === 0
      ? { [account()]: "all" }
      : { [account()]: 1 + random(40), [account()]: 1 + random(40) };
  const version = () => (random(4) === 0 ? null : Math.max(0, settled - 1 + random(5)));
  const hold = () => (random(3) === 0 ? { holdMs: 1000 * (1 + random(15)) } : {});
  const deltas = () => ({ [account()]: random(130) - 30, [account()]: random(130) - 30 });
  const paid = () => [{ id: known(), account: account(), amount: String(1 + random(20)) }];
  const covers = () =>
    [{ through: settled }, { ids: [known()] }, { amounts: paid(), through: settled + 1 }][
      random(3)
    ];
  const one = () => withdrawal(fresh(), version(), claims(), hold());
  const item = () => (({ id, reservations }) => ({ id, reservations }))(one());
  const makers = [
    ...Array(7).fill(one),
    () => ({ type: "batch", version: version(), withdrawals: [item(), item(), item()] }),
    () => withdrawal(known(), version(), claims()),
    () => settlement(settled + 1 + random(2), deltas()),
    () => settlement(settled + 1, deltas(), { covers: covers() }),
    () => settlement(settled + 2, deltas(), { previous: settled + 1 }),
    () => settlement(`s${log.offset}`, deltas(), { covers: { ids: [known()], amounts: paid() } }),
    () => ({ type: ["release", "commit", "abort"][random(3)], id: known() }),
    () => ({
      type: "amend",
      id: known(),
      amendmentId: `m${log.offset}`,
      ...(random(3) === 0
        ? { holdMs: 9000 }
        : { reservations: [{ account: account(), amount: String(1 + random(30)) }] }),
    }),
  ];
  return makers[random(makers.length)]();
}

const seeds = Array.from({ length: 9 }, (_, index) => index + 1);
const POLICIES = [{}, { afterRefusal: "retry" }, { scheduler: "naive" }];

test.each(seeds)("the index agrees with the rules on random history, seed %i", async (seed) => {
  const random = randomFrom(seed);
  const log = await TestLog.create(POLICIES[seed % 3]);
  // Two in turn, so that neither can rely on what it keeps in memory.
  const audits = [log.audit(), log.audit()];
  const [audit] = audits;
  const [ids, moments, decisions] = [[], [], []];
  const byVersion = new Map();
  const now = (account) => {
    const { settled, reserved } = log.book.balance("main", account);
    return amounts(settled, reserved);
  };

  for (let count = 0; count < 200; count++) {
    const event =
      count === 0
        ? withdrawal(ids[ids.push("first") - 1], 1, { a: 1 })
        : randomEvent(random, log, ids);
    const outputs = log.fold(event);
    if (random(6) === 0) outputs.push(...log.fold(event, 0));
    decisions.push(...outputs.filter(({ type }) => type === "Decision").map(outputToJson));
    moments.push([log.time, ACCOUNTS.map(now)]);
    const applied = outputs.findLast((each) => each.status === "applied" && each.version !== null);
    if (applied) byVersion.set(applied.version, ACCOUNTS.map(now));
    if (random(10) > 0) continue;
    await log.commit();
    const { waiting } = await audits[random(2)].waiting({ limit: 1000 });
    expect(waiting.map(({ id }) => id)).toEqual(
      ids.filter((id) => log.book.standing("main", id) === "waiting"),
    );
    // The eager scheduler leaves nothing waiting without a cause.
    if (log.book.settings.scheduler === "eager")
      expect(waiting.filter((w) => !w.shortfall)).toEqual([]);
  }
  await log.commit();

  for (const [index, account] of ACCOUNTS.entries()) {
    for (const [at, all] of moments.filter(() => random(4) === 0)) {
      expect(await audit.balance(account, { at })).toMatchObject(all[index]);
    }
    for (const [atVersion, all] of byVersion) {
      expect(await audit.balance(account, { atVersion })).toMatchObject(all[index]);
    }
    const [{ lines }] = await collect(audit.wholeStatement(account));
    const sum = (key) => lines.reduce((total, line) => total + BigInt(line[key]), 0n);
    expect(amounts(sum("settledChange"), sum("reservedChange"))).toEqual(now(account));

    const replayed = (await collect(replay(log.journals, { account }))).flat().map(outputToJson);
    const listed = await audit.decisions({ account, limit: 1000 });
    expect(listed.decisions.toReversed()).toEqual(replayed);
  }

  const held = new Map(ACCOUNTS.map((account) => [account, 0n]));
  for (const id of ids) {
    const { status, reservation, decision, met, waited, decidedBy } = await audit.explain(id);
    const state = reservation?.state ?? (status === "waiting" ? status : "refused");
    expect([id, state]).toEqual([id, log.book.standing("main", id)]);
    expect(decision).toEqual(decisions.find((each) => each.id === id) ?? null);
    expect(decidedBy?.at).toEqual(waited && decision ? decision.decidedAt : undefined);
    for (const { account, amount } of reservation?.reserved ?? []) {
      held.set(account, held.get(account) + BigInt(amount));
    }
    for (const { shortfall, balances, inTheWay } of [met, waited].filter((s) => s?.shortfall)) {
      const short = balances.find(({ account }) => account === shortfall.account);
      expect(short.available).toBe(shortfall.available);
      if (inTheWay.reservations.length < 10) expect(inTheWay.otherReserved).toBe("0");
      if (shortfall.behind && decision?.reason !== "behind_refusal") {
        expect(inTheWay.waiting[0].id).toBe(shortfall.behind);
      }
    }
  }
  expect([...held.values()].map(String)).toEqual(ACCOUNTS.map((account) => now(account).reserved));

  expect((await audit.decisions({ limit: 1000 })).decisions.toReversed()).toEqual(decisions);
  expect((await collect(whatIf(log.journals, log.book.settings))).flat()).toEqual([]);
  expect((await verifyLog(await readerOf(log.journals))).decisions).toBe(decisions.length);
  await log.close();
});
