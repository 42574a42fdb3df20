import { allPages, readerOf, replay, verifyLog, whatIf } from "@earmark/audit";
import { eventFrom, outputToJson } from "@earmark/protocol";
import { systemClock } from "@earmark/runtime";
import { avroNotes, Bookkeeper, createBook } from "@earmark/scheduler-journal";
import { afterAll, expect, test } from "vitest";
import { cleanUp } from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";
import { ACCOUNTS, stepMaker } from "./histories.js";
import { amounts, collect, randomFrom, TestLog } from "./support.js";

afterAll(cleanUp);

const SEEDS = Number(process.env.EARMARK_TEST_AUDIT_SEEDS ?? 15);
const POLICIES = [{}, { afterRefusal: "retry" }, { scheduler: "naive" }];
const OPEN = ["reserved", "live", "committed"];
const iso = (time) => new Date(time).toISOString();

const limitsInJson = (limits) =>
  JSON.parse(
    JSON.stringify(limits, (_, value) => (typeof value === "bigint" ? `${value}` : value)),
  );

/** What the histories have shown, so that none of it can drop out of them unnoticed. */
const seen = new Set();

/** What the core says as a history goes by. Its book has every id in memory, and so recalls none. */
class Model {
  keeper = new Bookkeeper(0, { idWindow: 1e6 });
  /** Those taken in, in order. */
  ids = new Set();
  decisions = [];
  rejections = [];
  alarms = [];
  byTime = new Map();
  byVersion = new Map();
  open = new Set();
  endedAt = new Map();
  /** Those that came under the first rules, whose waits the log does not time. */
  untimed = new Set();

  get book() {
    return this.keeper.book;
  }

  amounts = () =>
    ACCOUNTS.map((account) => {
      const { settled, reserved } = this.book.balance("main", account);
      return amounts(settled, reserved);
    });

  limits = () => ACCOUNTS.map((account) => limitsInJson(this.book.limits("main", account)));

  follow(step) {
    const isNote = step.origin === "clock" && step.input.length > 0;
    if (isNote && avroNotes.typeOf(step.input) === "Recall") return void seen.add("Recall");
    const { outputs } = this.keeper.refold(step);
    expect(outputs.length).toBe(step.outputs.length);
    for (const output of outputs) this.take(output);
    const last = outputs.findLast(
      ({ status, version = null }) => status === "applied" && version !== null,
    );
    if (last) this.byVersion.set(last.version, this.amounts());
    for (const id of this.open) {
      if (OPEN.includes(this.book.standing("main", id))) continue;
      this.open.delete(id);
      this.endedAt.set(id, iso(step.time));
    }
  }

  take(output) {
    const { type, id, status, version = null } = output;
    if (type === "Decision" || type === "WithdrawalWaiting") this.ids.add(id);
    if (type === "Decision") this.decisions.push(outputToJson(output));
    if (type === "Rejection") this.rejections.push(output);
    if (type === "Alarm") this.alarms.push(outputToJson(output));
    if (output.outcome === "SufficientBalance") this.open.add(id);
    if (["Decision", "HoldChanged"].includes(type) || status === "applied" || status === "lapsed")
      this.byTime.set(output.decidedAt ?? output.at, this.amounts());
    if (status !== "applied" || version === null) return;
    for (const each of this.byVersion.keys()) if (each >= version) this.byVersion.delete(each);
  }

  /** To try what would happen next. */
  copy() {
    const book = createBook();
    for (const piece of structuredClone(this.book.save())) book.load(piece);
    book.settings = this.book.settings;
    return book;
  }
}

async function checkPresent(audit, model) {
  const { book } = model;
  const { waiting } = await audit.waiting({ limit: 1000 });
  expect(waiting.map(({ id }) => id)).toEqual(
    [...model.ids].filter((id) => book.standing("main", id) === "waiting"),
  );

  const [{ doubt, settledVersion }] = (await audit.ledgers()).ledgers;
  const probe = model.copy().fold(eventFrom(withdrawal("probe", null, { z: 1 })), book.time);
  const isHalted = probe.at(-1).code === "ledger_in_doubt";
  expect([settledVersion, doubt !== undefined, doubt?.halted ?? false]).toEqual([
    book.settledVersion("main"),
    book.doubts("main").length > 0,
    isHalted,
  ]);
  const causes = doubt?.alarms.map(({ cause }) => cause) ?? [];
  expect(causes).toEqual(expect.arrayContaining(book.doubts("main")));
  if (doubt) seen.add(`halted ${isHalted}`);
  // The eager scheduler leaves nothing waiting without a cause.
  if (book.settings.scheduler === "eager" && !isHalted)
    expect(waiting.filter(({ shortfall }) => !shortfall)).toEqual([]);

  for (const [index, limits] of model.limits().entries()) {
    const { text, ...told } = (await audit.balance(ACCOUNTS[index])).limits ?? {};
    expect(told).toEqual(limits ?? {});
    if (limits?.caps.some(({ amount, amountLeft }) => amountLeft !== amount))
      seen.add("a cap in use");
  }

  const open = new Map();
  for (const id of model.open) open.set(id, (await audit.explain(id)).reservation);

  const { reservations } = await audit.reservations({ limit: 1000 });
  expect(reservations.map(({ id, state }) => [id, state])).toEqual(
    [...model.open].map((id) => [id, book.standing("main", id)]),
  );
  const legs = reservations.flatMap((each) => each.amounts);
  const { balances } = await audit.balances();
  for (const [index, account] of ACCOUNTS.entries()) {
    const listed = balances.find((each) => each.account === account) ?? amounts(0, 0);
    expect(listed).toMatchObject(model.amounts()[index]);
    const own = legs.filter((leg) => leg.account === account);
    expect(String(own.reduce((sum, { amount }) => sum + BigInt(amount), 0n))).toBe(listed.reserved);
  }

  // Every deadline that is told is the one at which the core acts.
  const later = model.copy();
  const deadlines = new Map([...open].map(([id, { expiresAt }]) => [id, expiresAt]));
  const waits = new Map(waiting.map(({ id, until }) => [id, until]));
  while (later.nextDeadline !== null) {
    for (const { type, id, action, reason, at, decidedAt } of later.fold(
      null,
      later.nextDeadline,
    )) {
      if (action === "expire" && open.has(id))
        expect([id, deadlines.get(id)]).toEqual([id, iso(at)]);
      if (reason === "wait_expired" && !model.untimed.has(id))
        expect([id, waits.get(id)]).toEqual([id, iso(decidedAt)]);
      (type === "Decision" ? waits : deadlines).delete(id);
    }
  }
  expect([...deadlines.values(), ...waits.values()].filter(Boolean)).toEqual([]);

  // And what is told to be beyond `through` is what the greatest leaves.
  const cleared = model.copy();
  cleared.fold(eventFrom(settlement("probe", {}, { covers: { through: 1e9 } })), book.time);
  for (const [id, { state, beyondThrough }] of open) {
    expect([id, state]).toEqual([id, book.standing("main", id)]);
    expect([id, !!beyondThrough]).toEqual([id, cleared.standing("main", id) === "reserved"]);
    seen.add(`beyond ${beyondThrough}`);
  }
}

/** In small pages. */
async function allOf(name, ask) {
  const pages = await collect(
    allPages(({ after }) => ask({ after, limit: name === "decisions" ? 7 : 3 })),
  );
  return pages.flatMap((page) => page[name]);
}

async function checkLists(audit, model, random) {
  const { book } = model;
  const pick = (...options) => options[random(options.length)];
  const order = pick("asc", "desc");
  const sorted = (name, query) =>
    allOf(name, (page) => audit.sorted(name, { ...query, order, ...page }));
  const inOrder = (items, key = () => 0) => {
    const rising = items.toSorted((a, b) => Number(key(a) - key(b)));
    return order === "asc" ? rising : rising.reverse();
  };

  const balances = (await audit.balances()).balances.map(({ limits: _, ...each }) => each);
  const sort = pick("settled", "reserved", "available");
  expect(await sorted("accounts", { sort })).toEqual(
    inOrder(balances, (each) => BigInt(each[sort])),
  );

  const { reservations } = await audit.reservations({ limit: 1000 });
  const [account, state] = [pick(undefined, ...ACCOUNTS), pick(undefined, "live", "committed")];
  const passes = (each) =>
    each.state === (state ?? each.state) &&
    each.amounts.some((leg) => leg.account === (account ?? leg.account));
  const minAgeMs = pick({ ageMs: 0 }, ...reservations).ageMs;
  expect(
    await allOf("reservations", (page) =>
      audit.reservations({ account, state, minAgeMs, order, ...page }),
    ),
  ).toEqual(inOrder(reservations.filter((each) => passes(each) && each.ageMs >= minAgeMs)));
  const holds = reservations.filter((each) => each.state !== "reserved" && passes(each));
  const [by, key] = pick(
    ["amount", (each) => each.amounts.reduce((sum, leg) => sum + BigInt(leg.amount), 0n)],
    ["expires", (each) => Date.parse(each.expiresAt) || 1e15],
  );
  expect(await sorted("holds", { sort: by, account, state })).toEqual(inOrder(holds, key));
  if (holds.length > 1) seen.add("several holds");

  expect(await sorted("parked", { sort: "since" })).toHaveLength(book.counts.parked);
  if (book.counts.parked > 0) seen.add("something parked");
  for (const { account, spendable, frozen } of await sorted("limits", { sort: "changed" })) {
    const limits = account === null ? null : book.limits("main", account);
    if (!limits) continue;
    expect([spendable, frozen ?? limits.frozen]).toEqual([`${limits.spendable}`, limits.frozen]);
    seen.add("a listed limit");
  }

  const some = () => pick(...model.decisions) ?? {};
  const [since, until] = [some().decidedAt, some().decidedAt].sort();
  const { outcome, reason } = some();
  const filters = Object.entries({ account, outcome, reason, since, until });
  const query = Object.fromEntries(filters.filter(([, value]) => value && random(2)));
  const among = (await audit.decisions({ account: query.account, limit: 1000 })).decisions;
  expect(
    await allOf("decisions", ({ after, limit }) =>
      audit.decisions({ ...query, before: after, limit }),
    ),
  ).toEqual(
    among.filter(
      (each) =>
        each.outcome === (query.outcome ?? each.outcome) &&
        each.reason === (query.reason ?? each.reason) &&
        each.decidedAt >= (query.since ?? "") &&
        each.decidedAt <= (query.until ?? "9"),
    ),
  );
}

async function checkAccounts(audit, model, log, random) {
  for (const [index, account] of ACCOUNTS.entries()) {
    for (const [at, all] of [...model.byTime].filter(() => random(3) === 0)) {
      const balance = await audit.balance(account, { at });
      expect(balance).toMatchObject(all[index]);
      if (balance.caveats) seen.add("a time twice");
    }
    for (const [atVersion, all] of model.byVersion) {
      const balance = await audit.balance(account, { atVersion });
      expect(balance).toMatchObject({ ...all[index], settledVersion: atVersion });
      if (balance.caveats) seen.add("a version twice");
      const { balances } = await audit.balances({ atVersion, prefix: account, limit: 1 });
      expect(balances[0] ?? amounts(0, 0)).toMatchObject(all[index]);
    }
    const [{ lines }] = await collect(audit.wholeStatement(account));
    const sum = (key) => lines.reduce((total, line) => total + BigInt(line[key]), 0n);
    expect(amounts(sum("settledChange"), sum("reservedChange"))).toEqual(model.amounts()[index]);
    for (const { kind } of lines) seen.add(`line ${kind}`);
    const cut = random(model.book.settledVersion("main") + 1);
    const halves = [{ toVersion: cut }, { fromVersion: cut + 1 }].map((period) =>
      audit.statement(account, { ...period, limit: 1000 }),
    );
    expect((await Promise.all(halves)).flatMap((half) => half.lines)).toEqual(lines);

    const replayed = (await collect(replay(log.journals, { account }))).flat().map(outputToJson);
    const listed = await audit.decisions({ account, limit: 1000 });
    expect(listed.decisions.toReversed()).toEqual(replayed);
  }
}

async function checkExplanations(audit, model) {
  const held = new Map(ACCOUNTS.map((account) => [account, 0n]));
  for (const id of model.ids) {
    const explanation = await audit.explain(id);
    const { status, reservation, decision, met, waited, decidedBy, story } = explanation;
    const state = reservation?.state ?? (status === "waiting" ? status : "refused");
    expect([id, state]).toEqual([id, model.book.standing("main", id)]);
    expect([id, reservation?.endedBy?.at]).toEqual([id, model.endedAt.get(id)]);
    const [first = null, ...repeats] = model.decisions.filter((each) => each.id === id);
    expect(decision).toEqual(first);
    expect(explanation.otherUses).toEqual([]);
    for (const { sequence } of repeats)
      expect(JSON.stringify(story)).toContain(`sequence ${sequence},`);
    expect(JSON.stringify(story)).not.toMatch(/undefined|NaN|\bnull\b/);

    const reason = decision?.reason;
    const kinds = { released: /release|abort|void/, covered: /settlement|resync/ }[reason];
    if (kinds) expect(decidedBy.kind).toMatch(kinds);
    if (waited && decision) expect([id, decidedBy?.at]).toEqual([id, decision.decidedAt]);
    else if (!kinds) expect(decidedBy).toBeNull();
    if (reason) seen.add(`${reason} ${waited ? "waiting" : "on arrival"}`);
    for (const each of [`by ${decidedBy?.kind}`, `ended by ${reservation?.endedBy?.kind}`])
      seen.add(each);
    for (const { kind } of story) seen.add(`told ${kind}`);
    for (const { state } of repeats) seen.add(`repeat ${state}`);

    const rejections = model.rejections.filter((each) => each.id === id);
    expect(explanation.rejections).toMatchObject(rejections.map(({ code }) => ({ code })));
    if (rejections[0]?.code === "ledger_in_doubt") {
      const told = story.map(({ kind }) => kind);
      expect(told.indexOf("rejection")).toBeLessThan(told.indexOf("request"));
      seen.add("sent again after a doubt");
    }

    for (const { account, amount } of reservation?.reserved ?? []) {
      held.set(account, held.get(account) + BigInt(amount));
    }
    for (const { shortfall, balances, inTheWay } of [met, waited].filter((s) => s?.shortfall)) {
      const short = balances.find(({ account }) => account === shortfall.account);
      expect(short.available).toBe(shortfall.available);
      const { kind, left } = shortfall.limit ?? {};
      if (kind === "frozen") expect(short.limits.frozen).toBe(true);
      if (kind === "amount") expect(short.limits.caps.map((cap) => cap.amountLeft)).toContain(left);
      if (kind) seen.add(`met ${kind}`);
      if (inTheWay.reservations.length < 10) expect(inTheWay.otherReserved).toBe("0");
      if (shortfall.behind && reason !== "behind_refusal") {
        expect(inTheWay.waiting[0].id).toBe(shortfall.behind);
      }
    }
  }
  expect([...held.values()].map(String)).toEqual(model.amounts().map(({ reserved }) => reserved));
}

const seeds = Array.from({ length: SEEDS }, (_, index) => index + 1);

test.each(seeds)("the index agrees with the rules on random history, seed %i", async (seed) => {
  const random = randomFrom(seed);
  const isUpgraded = seed % 4 === 0;
  const policy = { ...POLICIES[seed % 3], ...(seed % 2 === 1 && { idWindow: 3 }) };
  const log = await TestLog.create({ ...policy, ...(isUpgraded && { rules: 1 }) });
  const model = new Model();
  model.keeper.load(log.keeper.save().at(-1));
  log.onStep = (step) => {
    if (model.book.settings.rules < 2) model.untimed = new Set(model.ids);
    model.follow(step);
  };
  const clock = { ...systemClock, now: () => log.time };
  // Two in turn, so that neither can rely on what it keeps in memory.
  const audits = [log.audit({ clock }), log.audit({ clock })];
  const [audit] = audits;
  const choices = randomFrom(-seed);

  log.fold(withdrawal("first", 1, { a: 1 }));
  const step = stepMaker(random, log, policy, seed > 12);
  for (let count = 0; count < 250; count++) {
    step();
    if (random(16) > 0) continue;
    await log.commit();
    await checkPresent(audits[random(2)], model);
    if (choices(2) === 0) await checkLists(audit, model, choices);
  }
  await log.commit();

  await checkAccounts(audit, model, log, random);
  await checkExplanations(audit, model);
  expect((await audit.decisions({ limit: 1000 })).decisions.toReversed()).toEqual(model.decisions);
  const alarms = await allOf("alarms", (page) => audit.alarms(null, page));
  expect(alarms.map(({ key: _, ...alarm }) => alarm).reverse()).toEqual(model.alarms);
  const verified = await verifyLog(await readerOf(log.journals), { ids: true });
  expect(verified.decisions).toBe(model.decisions.length);

  // Where ids are kept changes nothing, whatever else is supposed.
  const supposing = async (settings) => (await collect(whatIf(log.journals, settings))).flat();
  expect(await supposing(policy)).toEqual([]);
  const other = { scheduler: policy.scheduler ? "eager" : "naive", failClosed: false };
  const differences = await supposing(other);
  expect(differences).not.toEqual([]);
  expect(differences).toEqual(await supposing({ ...other, idWindow: 1e6 }));
  await log.close();
});

test("the histories had everything that the index must follow", () => {
  const each = (start, ends) => ends.split(" ").map((end) => `${start} ${end}`);
  const wanted = [
    ...["Recall", "a time twice", "a version twice", "sent again after a doubt"],
    ...each("halted", "true false"),
    ...each("beyond", "resync no_version"),
    ...each("line", "resync void"),
    ...each("by", "resync wait_expired void abort"),
    ...each("met", "frozen amount count single overdraft"),
    ...["a cap in use", "several holds", "something parked", "a listed limit"],
    ...each("ended by", "resync void expire"),
    ...each("told", "resync doubt clock"),
    ...each("repeat", "live settled released expired voided"),
    ...["released", "covered", "wait_expired"].flatMap((r) => [`${r} waiting`, `${r} on arrival`]),
  ];
  expect(wanted.filter((what) => !seen.has(what))).toEqual([]);
});
