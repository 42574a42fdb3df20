import { EVENT_SCHEMAS, eventFrom } from "@earmark/protocol";
import { createBook } from "@earmark/scheduler-journal";
import { expect, test } from "vitest";
import { history } from "./history.js";
import { createWorld, withdrawal } from "./world.js";

const ROUNDS = 30;
const APPROVED = "SufficientBalance";

/** What the scheduler would say to a charge now, in precheck's words. A copy of the book is asked. */
function coreSays({ book }, ledger, id, account, amount, sentBy) {
  const copy = createBook(book.settings);
  copy.settings = book.settings;
  for (const piece of book.save()) copy.load(piece);
  const event = eventFrom(withdrawal(id, { [account]: amount }, { ledger }));
  const fact = copy.fold({ ...event, sentBy }, book.time).at(-1);
  if (fact.type === "Rejected") return fact.code === "ledger_in_doubt" ? "unavailable" : fact.code;
  if (!fact.original) return fact.reason ?? "yes";
  if (copy.standing(ledger, id) === "voided") return "voided again";
  const { reason } = fact.original;
  return `${reason === null ? "yes" : reason === "covered" ? reason : "already_refused"} again`;
}

const said = (call) =>
  call.then(
    ({ reason, repeat }) => `${reason ?? "yes"}${repeat ? " again" : ""}`,
    (error) => error.code ?? Promise.reject(error),
  );

/** The bound's X: by account, what other events than the charges took from it. */
function takings(outputs, isCharge) {
  const taken = new Map();
  const take = (ledger, account, amount) => {
    const key = `${ledger} ${account}`;
    if (amount > 0n) taken.set(key, (taken.get(key) ?? 0n) + amount);
  };
  for (const output of outputs) {
    const { type, ledger } = output;
    const amounts = {
      Decision: isCharge(output) ? [] : output.reserved,
      HoldChanged: output.moved,
    };
    for (const { account, amount } of amounts[type] ?? []) take(ledger, account, amount);
    for (const { account, delta, cleared } of output.balances ?? [])
      take(ledger, account, -delta - cleared);
  }
  return taken;
}

/** Holds precheck to the core over random histories. Gives the set of the answers that were met. */
export function propertyContract(newStores, seeds) {
  const seen = new Set();

  /** With the log projected and nothing pending, precheck says what the scheduler would. */
  async function expectSameAnswers(world, random, gateways, used) {
    for (const gateway of gateways) await gateway.catchUp();
    for (const [ledger, account] of random.pairs) {
      const gateway = random.oneOf(gateways);
      const { available } = world.book.balance(ledger, account);
      const most = world.book.limits(ledger, account)?.spendable ?? available;
      for (const amount of [1n, most > 0n ? most + BigInt(random.pick(2)) : 2n]) {
        const asked = gateway.check(account, amount, { ledger });
        const expected = coreSays(world, ledger, "unused", account, amount);
        expect(await said(asked), `${amount} of ${ledger} ${account}`).toBe(expected);
        if (expected !== "unavailable") expect((await asked).available).toBe(available);
        seen.add(expected);
      }
    }
    const ledger = random.oneOf(random.ledgers);
    const anew = [ledger, random.id(ledger), random.account(), random.amount()];
    const charge = random.pick(2) ? (used.at(-1 - random.pick(4)) ?? anew) : anew;
    const [on, ...call] = charge;
    const sentBy = random.sender();
    const expected = coreSays(world, ...charge, sentBy);
    const answer = await said(random.oneOf(gateways).charge(...call, { ledger: on, sentBy }));
    expect(answer, `the charge ${charge}`).toBe(expected);
    seen.add(expected);
    if (charge === anew) used.push(anew);
    const outputs = await world.decide();
    expect(outputs.map(({ outcome }) => outcome)).toEqual(answer === "yes" ? [APPROVED] : []);
  }

  /** Charges are accepted while `rivals` lie undecided ahead of them. */
  async function expectBound(world, random, gateways, rivals, round, used) {
    const [ledger, account] = random.oneOf(random.pairs);
    await world.publish(...rivals);
    const accepted = new Map();
    const limits = world.book.limits(ledger, account);
    const most = limits?.spendable ?? world.book.balance(ledger, account).available;
    for (let n = 0; n < 5; n++) {
      const amount = (most > 0n ? most / 4n : 0n) + BigInt(1 + random.pick(3));
      const id = `c${round}/${n}`;
      const answer = await said(random.oneOf(gateways).charge(id, account, amount, { ledger }));
      if (answer === "yes") accepted.set(id, amount);
    }
    const outputs = await world.decide();
    const isCharge = ({ id }) => accepted.has(id);
    const refused = outputs.filter((each) => isCharge(each) && each.outcome !== APPROVED);
    expect(outputs.filter(isCharge)).toHaveLength(accepted.size);

    // The cases that the manual puts outside the bound: each needs a rival that has just begun it.
    const began = {
      behind_waiting: outputs.some(({ type }) => type === "WithdrawalWaiting"),
      entire_balance_reserved: outputs.some((each) => each.outcome === APPROVED && !isCharge(each)),
      ledger_in_doubt: outputs.some(({ halted }) => halted),
    };
    const x = takings(outputs, isCharge).get(`${ledger} ${account}`) ?? 0n;
    const hasNewTerms = outputs.some(({ type }) => type === "LimitChanged");
    const isOutside = ({ reason, code, shortfall }) =>
      began[reason ?? code] || hasNewTerms || (x > 0n && shortfall?.limit?.kind === "count");
    const within = refused.filter((each) => !isOutside(each));
    const wrong = within.reduce((sum, { id }) => sum + accepted.get(id), 0n);
    const c = [...accepted.values()].reduce((most, each) => (each > most ? each : most), 0n);
    if (x === 0n) expect(wrong).toBe(0n);
    else expect(wrong).toBeLessThan(x + c);
    if (wrong > 0n) seen.add("wrongly accepted");
    for (const [id, amount] of accepted) used.push([ledger, id, account, amount]);
    // Or the accounts would stay drained.
    await world.fold(...[...accepted.keys()].map((id) => ({ type: "void", ledger, id })));
  }

  test.each(Array.from({ length: seeds }, (_, n) => n + 1))(
    "precheck follows the core through the history of seed %i",
    async (seed) => {
      const settings = { failClosed: seed % 2 === 0, rules: seed % 5 === 0 ? 1 : 2, idWindow: 1e4 };
      const world = await createWorld(await newStores(), settings);
      const random = history(world, seed);
      expect(random.kinds.toSorted()).toEqual(Object.keys(EVENT_SCHEMAS).sort());
      const gateways = [world.gateway({ safetyMultiple: 2 }), world.gateway({ safetyMultiple: 2 })];
      // Or a no for a cap would ask for the log's time, and wait for a scheduler that is not running.
      for (const { ahead } of random.hasLimits ? gateways : []) ahead.wallMs = -100 * 86_400_000;
      const events = (most) => Array.from({ length: 1 + random.pick(most) }, random.event);
      const used = [];
      for (let round = 0; round < ROUNDS; round++) {
        await world.fold(...events(5));
        if (random.pick(3) === 0) await random.mishap();
        await expectSameAnswers(world, random, gateways, used);
        if (round % 3 !== 0) continue;
        for (const gateway of gateways) await gateway.catchUp();
        await expectBound(world, random, gateways, events(4), round, used);
      }
    },
  );

  return seen;
}
