import { setTimeout as sleep } from "node:timers/promises";
import { waitUntil } from "@earmark/infra";
import { EarmarkError, silentLogger } from "@earmark/runtime";
import { expect, test } from "vitest";
import { rebuildReadModel } from "../src/index.js";
import { openStores } from "../src/stores.js";
import { createWorld, UNDER_WAY, withdrawal } from "./world.js";

const MILLION = 1_000_000n;

/** The first estimated answer: the cache fills on use, and may be slow to connect on a busy machine. */
export async function estimated(gateway, account, amount = 1n, more = {}) {
  let answer;
  await waitUntil("an estimate", async () => {
    answer = await gateway.check(account, amount, more);
    return answer.basis === "estimated";
  });
  return answer;
}

/** What each path finds available, at each gateway. */
export async function expectAvailable(gateways, account, amount, more = {}) {
  for (const gateway of gateways) expect(await gateway.exact(account, more)).toBe(amount);
  for (const gateway of gateways) {
    expect((await estimated(gateway, account, 1n, more)).available).toBe(amount);
  }
}

/** What holds on every pair of stores. `newStores` gives the options of an empty pair. */
export function precheckContract(newStores) {
  async function funded(amount = MILLION, settings = {}) {
    const stores = await newStores();
    const world = await createWorld(stores, settings);
    await world.deposit("ann", amount);
    const [a, b] = [world.gateway(), world.gateway()];
    await Promise.all([a.exact("ann"), b.exact("ann")]);
    const onModel = async (work) => {
      const where = { dataDir: world.dataDir, postgres: stores.postgres };
      const { model } = await openStores(where, [], 0, silentLogger);
      return work(await model.shard("earmark", 0)).finally(() => model.close());
    };
    return { stores, world, a, b, onModel };
  }

  test("the estimate answers only above the safety multiple and below the size threshold", async () => {
    const { world, a } = await funded();
    expect(await estimated(a, "ann", 999n, { sizeBytes: 99_999_999 })).toEqual({
      ledger: "main",
      account: "ann",
      allowed: true,
      reason: null,
      basis: "estimated",
      available: MILLION,
      position: world.position(),
    });
    const exact = { allowed: true, basis: "exact" };
    expect(await a.check("ann", 1000n)).toMatchObject(exact);
    expect(await a.check("ann", 1n, { sizeBytes: 100_000_000 })).toMatchObject(exact);
    expect(await a.check("ann", MILLION)).toMatchObject(exact);
    expect(await a.check("ann", MILLION + 1n)).toMatchObject({
      allowed: false,
      basis: "exact",
      reason: "insufficient_funds",
    });
    expect(await a.metric("answers", { basis: "estimated" })).toBe(1);
    expect(await a.metric("answers", { basis: "exact", answer: "no" })).toBe(2);
    expect(await world.published()).toBe(0);
  });

  test("a charge counts once on both paths: pending, reconciled, decided and settled", async () => {
    const { world, a, b } = await funded();
    await estimated(a, "ann");
    expect(await a.charge("small", "ann", 7n)).toMatchObject({
      allowed: true,
      basis: "estimated",
      repeat: false,
      available: MILLION - 7n,
    });
    expect(await b.charge("large", "ann", 5000n)).toMatchObject({ allowed: true, basis: "exact" });
    const left = MILLION - 5007n;
    await expectAvailable([a, b], "ann", left);
    await Promise.all([a.precheck.reconcile(), b.precheck.reconcile()]);
    await expectAvailable([a, b], "ann", left);
    expect((await world.decide()).map(({ id, outcome }) => [id, outcome])).toEqual([
      ["small", "SufficientBalance"],
      ["large", "SufficientBalance"],
    ]);
    await expectAvailable([a, b], "ann", left);
    const changes = [{ account: "ann", delta: -5007n }];
    await world.fold({ type: "settlement", version: 1, changes });
    await expectAvailable([a, b], "ann", left);
    expect(await a.metric("drift_amount")).toBe(0);
  });

  test("a retry at another gateway gets its yes again, even from the account that it emptied", async () => {
    const { world, a, b } = await funded(10n);
    const again = { allowed: true, repeat: true, available: 0n };
    await a.charge("c", "ann", 10n, { metadata: { x: "1", y: "2" } });
    expect(await b.charge("c", "ann", 10n, { metadata: { y: "2", x: "1" } })).toMatchObject(again);
    await world.decide();
    await expectAvailable([a, b], "ann", 0n);
    const published = await world.published();
    expect(await b.charge("c", "ann", 10n, { metadata: { x: "1", y: "2" } })).toMatchObject(again);
    expect(await world.published()).toBe(published);
    expect(world.book.balance("main", "ann").reserved).toBe(10n);
  });

  test("an id reused with other content is rejected, before and after its decision", async () => {
    const { world, a, b } = await funded();
    await world.fold(withdrawal("hold", { ann: 5n }, { holdMs: 3_600_000 }));
    await a.charge("c", "ann", 5n);
    for (let round = 0; round < 2; round++) {
      await b.exact("ann");
      for (const call of [
        ["c", "ann", 6n],
        ["c", "bob", 5n],
        ["c", "ann", 5n, { metadata: { a: "b" } }],
        ["hold", "ann", 5n],
      ]) {
        await expect(b.charge(...call)).rejects.toMatchObject({ code: "id_conflict" });
      }
      await expectAvailable([a, b], "ann", MILLION - 10n);
      await world.decide();
    }
    expect(await world.published()).toBe(2);
  });

  test("a pending charge outlasts another's rejection under its id, and ends if it loses the id", async () => {
    const { world, a, b } = await funded();
    await a.charge("kept", "ann", 5n);
    await world.decide();
    await world.publish(withdrawal("lost", { ann: 1n }));
    await a.charge("lost", "ann", 100n);
    await world.decide();
    await expectAvailable([a, b], "ann", MILLION - 6n);
    expect((await a.metric("refused_amount")) + (await b.metric("refused_amount"))).toBe(100);

    const lost = world.gateway(UNDER_WAY);
    await lost.charge("slow", "ann", 30n);
    const future = { createdAt: Date.now() + 7_200_000 };
    await world.fold(withdrawal("slow", { ann: 31n }, future));
    await expectAvailable([a], "ann", MILLION - 36n);
    await world.fold(withdrawal("slow", { ann: 30n }, future));
    await lost.exact("ann");
    await expectAvailable([b, a], "ann", MILLION - 6n);
  });

  test("concurrent charges at two gateways never both spend the last funds", async () => {
    const { world, a, b } = await funded(100n);
    const answers = await Promise.all(
      Array.from({ length: 200 }, (_, n) => (n % 2 ? a : b).charge(`c${n}`, "ann", 7n)),
    );
    expect(answers.filter(({ allowed }) => allowed)).toHaveLength(14);
    const outcomes = (await world.decide()).map(({ outcome }) => outcome);
    expect(outcomes).toEqual(Array(14).fill("SufficientBalance"));
  });

  test("one id sent many times at once is new only once", async () => {
    const { a, b } = await funded();
    const answers = await Promise.all([a, a, b, b].map((each) => each.charge("c", "ann", 9n)));
    expect(answers.map(({ allowed }) => allowed)).toEqual([true, true, true, true]);
    expect(answers.filter(({ repeat }) => !repeat)).toHaveLength(1);
    await expectAvailable([a, b], "ann", MILLION - 9n);
  });

  test("charges of one write see each other, and each sender's are published as one record", async () => {
    const { world, a } = await funded();
    await world.deposit("bob", 10n);
    const [x, y] = ["x", "y"].map((name) => ({ name, ownOnly: true }));
    const charge = (id, account, amount, sentBy) =>
      a.charge(id, account, amount, { sentBy, sizeBytes: 2 ** 40 }).then(
        ({ reason, repeat }) => reason ?? (repeat ? "repeat" : "yes"),
        ({ code }) => code,
      );
    await a.catchUp();
    const before = await world.published();
    const calls = [
      ["one", "ann", 5n, "yes"],
      ["one", "ann", 5n, "repeat"],
      ["one", "ann", 6n, "id_conflict"],
      ["one", "bob", 5n, "id_conflict"],
      ["two", "bob", 7n, "yes"],
    ];
    const answers = await Promise.all(calls.map((call) => charge(...call.slice(0, 3), x)));
    expect(answers).toEqual(calls.map((call) => call[3]));
    expect(await world.published()).toBe(before + 1);
    await Promise.all([charge("of x", "ann", 1n, x), charge("of y", "ann", 2n, y)]);
    await world.decide();
    await world.fold(...["of x", "of y"].map((id) => ({ type: "void", id, sentBy: y })));
    expect([await a.exact("ann"), await a.exact("bob")]).toEqual([MILLION - 6n, 3n]);
  });

  const failing = (code, before = async () => {}) => ({
    async publish() {
      await before();
      throw new EarmarkError(code, "the broker is down");
    },
  });

  test("a charge that was surely not published stops counting, unless a retry has published it", async () => {
    const { world, a } = await funded();
    const down = world.gateway(failing("unavailable"));
    await expect(down.charge("c", "ann", 5n)).rejects.toMatchObject({ code: "unavailable" });
    await expectAvailable([a], "ann", MILLION);
    const overtaken = world.gateway(failing("unavailable", () => a.charge("c", "ann", 5n)));
    await expect(overtaken.charge("c", "ann", 5n)).rejects.toMatchObject({ code: "unavailable" });
    await expectAvailable([a], "ann", MILLION - 5n);
  });

  test("a charge whose gateway died counts until a retry publishes it, or it lapses", async () => {
    const { world, a } = await funded();
    const dying = world.gateway(failing("outcome_unknown"));
    for (const [id, amount] of [
      ["retried", 5n],
      ["forgotten", 70n],
    ]) {
      await expect(dying.charge(id, "ann", amount)).rejects.toMatchObject({
        code: "outcome_unknown",
      });
    }
    await dying.precheck.close();
    await a.exact("ann");
    await a.precheck.reconcile();
    await expectAvailable([a], "ann", MILLION - 75n);
    expect(await a.charge("retried", "ann", 5n)).toMatchObject({ allowed: true, repeat: true });

    // The retry is on the topic, undecided, and must not lapse.
    await a.precheck.reconcile();
    a.ahead.monotonicMs = 61_000;
    await a.exact("ann");
    await a.precheck.reconcile();
    await expectAvailable([a], "ann", MILLION - 75n);
    await world.decide();
    await a.exact("ann");
    await a.precheck.reconcile();
    await expectAvailable([a], "ann", MILLION - 5n);
  });

  test("what a rival withdrawal makes the scheduler refuse is within the bound, and is counted", async () => {
    const { world, a, b } = await funded(100n);
    await world.publish(withdrawal("rival", { ann: 25n }));
    for (let n = 0; n < 11; n++) await a.charge(`c${n}`, "ann", 10n);
    await world.decide();
    expect([await a.exact("ann"), await b.exact("ann")]).toEqual([5n, 5n]);
    const total = async (name) => (await a.metric(name)) + (await b.metric(name));
    // Below the rival's 25 plus one charge.
    expect([await total("refused_charges"), await total("refused_amount")]).toEqual([3, 30]);
    expect(await a.charge("c9", "ann", 10n)).toMatchObject({
      allowed: false,
      reason: "already_refused",
      repeat: true,
    });
  });

  test("an empty account is cached as such, and a deposit is seen at once", async () => {
    const { world, a, b } = await funded();
    expect(await estimated(a, "new")).toMatchObject({ allowed: false, available: 0n });
    await world.deposit("new", 5n);
    expect(await b.check("new", 5n)).toMatchObject({ allowed: true, available: 5n });
    expect(await a.charge("c", "new", 5n)).toMatchObject({ allowed: true });
    expect(await a.metric("reconciliations")).toBe(0);
  });

  test("a payout that comes back is available again", async () => {
    const { world, a, b } = await funded();
    await world.fold(withdrawal("pay", { ann: 60n }, { payout: { destination: "there" } }));
    const changes = [{ account: "ann", delta: -60n }];
    await world.fold({ type: "settlement", id: "paid", changes, covers: { ids: ["pay"] } });
    await world.fold({ type: "return", id: "pay", amounts: [{ account: "ann", amount: 55n }] });
    await expectAvailable([a, b], "ann", MILLION - 5n);
  });

  test("balances near 10^60 stay exact", async () => {
    const huge = 10n ** 60n;
    const { world, a, b } = await funded(huge + 3n);
    await estimated(a, "ann");
    await a.charge("one", "ann", 1n);
    await expectAvailable([a, b], "ann", huge + 2n);
    expect((await b.check("ann", huge + 3n)).allowed).toBe(false);
    expect((await b.charge("rest", "ann", huge + 1n)).available).toBe(1n);
    await world.decide();
    expect((await a.charge("over", "ann", 2n)).allowed).toBe(false);
    expect((await a.charge("last", "ann", 1n)).allowed).toBe(true);
  });

  test("names are opaque text", async () => {
    const { world, a } = await funded();
    const pairs = [
      ["a", "b\0c"],
      ["a", "b\0d"],
      ["a\0b", "c"],
      ["ab", "c"],
      ["a", "bc"],
      ["é:1", "😀 '\"\\{},"],
      ["\u0001".repeat(256), "\u0002".repeat(256)],
      ["a", "NULL"],
      ["a", "\uFEFFx"],
    ];
    for (const [index, [ledger, name]] of pairs.entries()) {
      await world.deposit(name, MILLION * BigInt(index + 1), ledger);
      expect(await a.charge(name, name, 1n, { ledger })).toMatchObject({
        allowed: true,
        repeat: false,
      });
    }
    await world.decide();
    for (const [index, [ledger, name]] of pairs.entries()) {
      await expectAvailable([a], name, MILLION * BigInt(index + 1) - 1n, { ledger });
    }
  });

  test("an account that the scheduler would refuse is refused, however rich", async () => {
    const { world, a } = await funded();
    const reasons = async () => {
      await a.exact("ann");
      return [(await a.check("ann", 1n)).reason, (await a.charge("c", "ann", 1n)).reason];
    };
    await estimated(a, "ann");
    await world.fold(withdrawal("waits", { bob: 1n, ann: 1n }, { version: 5 }));
    expect(await reasons()).toEqual(["behind_waiting", "behind_waiting"]);
    await world.fold({ type: "release", id: "waits" });
    await world.fold(withdrawal("sweep", { ann: "all" }, { holdMs: 3_600_000 }));
    await world.deposit("ann", MILLION);
    expect(await reasons()).toEqual(["entire_balance_reserved", "entire_balance_reserved"]);
    await world.fold({ type: "amend", id: "sweep", amendmentId: "longer", holdMs: 7_200_000 });
    expect(await reasons()).toEqual(["entire_balance_reserved", "entire_balance_reserved"]);
    await world.fold({ type: "release", id: "sweep" });
    expect(await reasons()).toEqual([null, null]);
  });

  test("a waiting withdrawal that is decided in the step that repeats it blocks no longer", async () => {
    const { world, a } = await funded(10n);
    const waits = withdrawal("waits", { ann: 5n }, { version: 5 });
    await world.fold(withdrawal("hold", { ann: 10n }, { holdMs: 200 }), waits);
    await a.exact("ann");
    await sleep(210);
    await world.fold(waits);
    expect(await a.check("ann", 5n)).toMatchObject({ allowed: true, available: 5n });
  });

  test("a charge that may repeat a forgotten id, or is from the future, is rejected", async () => {
    const { world, a } = await funded(MILLION, { idWindow: 4, forgetIds: true });
    const createdAt = Date.now() - 1;
    for (let n = 0; n < 8; n++) {
      await world.fold(withdrawal(`w${n}`, { ann: 1n }));
      await a.exact("ann");
    }
    await expect(a.charge("w0", "ann", 1n, { createdAt })).rejects.toMatchObject({
      code: "too_old",
    });
    expect(await a.charge("w7", "ann", 1n, { createdAt })).toMatchObject({ repeat: true });
    expect(await a.charge("new", "ann", 1n, { createdAt: Date.now() + 1000 })).toMatchObject({
      allowed: true,
    });
    await expect(
      a.charge("x", "ann", 1n, { createdAt: createdAt + 7_200_000 }),
    ).rejects.toMatchObject({
      code: "created_in_future",
    });
  });

  test("a rebuild gives the same balances, and keeps what is pending", async () => {
    const { stores, world, a, b } = await funded();
    await a.charge("decided", "ann", 5n);
    await world.decide();
    await a.charge("pending", "ann", 70n);
    const done = [];
    const where = { ...stores, dataDir: world.dataDir };
    for await (const each of rebuildReadModel(world.journals, where, silentLogger)) done.push(each);
    expect(done).toEqual([{ partition: 0, position: world.position() }]);
    await waitUntil("an answer", async () => (await a.exact("ann")) === (await b.exact("ann")));
    await expectAvailable([a, b], "ann", MILLION - 75n);
    expect(await b.charge("decided", "ann", 5n)).toMatchObject({ allowed: true, repeat: true });
  });

  test("a read model emptied under a gateway gives no answer until it is whole again", async () => {
    const { a, onModel } = await funded();
    await onModel((shard) => shard.reset());
    await expect(a.charge("c", "ann", MILLION)).rejects.toThrow("being rebuilt");
    await waitUntil("an answer", async () => (await a.exact("ann")) !== undefined);
    expect(await a.exact("ann")).toBe(MILLION);
  });

  test("a read model of another log is refused", async () => {
    const { stores, world } = await funded();
    const other = await createWorld(stores);
    await other.deposit("ann", 5n);
    await expect(other.gateway({ dataDir: world.dataDir }).check("ann", 1n)).rejects.toMatchObject({
      code: "bad_configuration",
      message: expect.stringContaining("precheck rebuild"),
    });
  });
}
