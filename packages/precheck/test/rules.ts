import { waitUntil } from "@earmark/infra";
import { EarmarkError, silentLogger } from "@earmark/runtime";
import { describe, expect, test } from "vitest";
import { rebuildReadModel } from "../src/index.js";
import { createWorld, resync, settlement, UNDER_WAY, withdrawal } from "./world.js";

const MILLION = 1_000_000n;
const DAY_MS = 86_400_000;
const EXACT = { sizeBytes: 2 ** 40 };
const HOLD = { holdMs: 3_600_000 };
const IN_DOUBT = { code: "unavailable", message: expect.stringContaining("in doubt") };
const CONFLICT = { code: "id_conflict" };

/** Precheck under each of the scheduler's rules. `newStores` gives the options of empty stores. */
export function rulesContract(newStores) {
  async function funded(settings = {}) {
    const stores = await newStores();
    const world = await createWorld(stores, settings);
    await world.fold(settlement(1, { ann: MILLION }));
    const a = world.gateway();
    await a.catchUp();
    const fold = async (...events) => {
      for (const event of events) await world.fold(event);
      await a.catchUp();
    };
    const rebuild = async () => {
      const where = { ...stores, dataDir: world.dataDir };
      for await (const _ of rebuildReadModel(world.journals, where, silentLogger));
    };
    const reason = async (account = "ann") => (await a.check(account, 1n)).reason;
    return { world, a, fold, rebuild, reason };
  }

  const replacedBlock = settlement(1, { ann: 5n });

  describe("an account with limits", () => {
    const limit = (id, terms) => ({ type: "limit", id, account: "ann", ...terms });
    const reasons = async (calls) => (await Promise.all(calls)).map(({ reason }) => reason);

    test("counts pending charges against its overdraft, its caps' amounts and their counts", async () => {
      const { world, a, fold } = await funded();
      await fold(
        limit("l\0", { caps: [{ amount: 10n, windowMs: DAY_MS }, { amount: 6n }] }),
        limit("m", { account: "bob", overdraft: 100n, caps: [{ count: 2, windowMs: DAY_MS }] }),
        limit("n", { account: "cy", overdraft: 5n }),
      );
      const charges = (account, ...amounts) =>
        reasons(amounts.map((amount) => a.charge(`${account}${amount}`, account, amount)));
      expect(await charges("ann", 7n, 6n, 5n, 3n)).toEqual([
        "cap_exceeded",
        null,
        "cap_exceeded",
        null,
      ]);
      expect(await charges("bob", 1n, 2n, 3n)).toEqual([null, null, "cap_exceeded"]);
      expect(await charges("cy", 4n, 2n)).toEqual([null, "overdraft_exceeded"]);
      const asked = () =>
        reasons([
          a.check("ann", 1n),
          a.check("ann", 2n),
          a.charge("x", "ann", 2n),
          a.charge("y", "bob", 1n),
          a.check("cy", 1n),
        ]);
      const expected = [null, "cap_exceeded", "cap_exceeded", "cap_exceeded", null];
      expect(await asked()).toEqual(expected);
      expect((await world.decide()).map(({ reason }) => reason)).toEqual(Array(5).fill(null));
      await fold();
      expect(await asked()).toEqual(expected);
      await fold({ type: "void", id: "bob1" });
      expect((await a.charge("z", "bob", 1n)).allowed).toBe(true);
    });

    test.each([{}, { account: undefined, defaults: true }])(
      "is answered exactly, though it had an estimate (%o)",
      async (scope) => {
        const { a, fold, rebuild, reason } = await funded();
        await waitUntil(
          "an estimate",
          async () => (await a.check("ann", 1n)).basis === "estimated",
        );
        await fold(limit("f", { frozen: true, ...scope }));
        expect([await reason(), await reason()]).toEqual(["account_frozen", "account_frozen"]);
        await rebuild();
        expect((await a.charge("c", "ann", 1n)).reason).toBe("account_frozen");
      },
    );

    test("has its cap free again in a log that stands still, even for a gateway that has just started", async () => {
      const { world, a, fold, reason } = await funded();
      await fold(
        limit("l", { caps: [{ count: 1, windowMs: 60_000 }] }),
        withdrawal("w", { ann: 1n }),
      );
      expect(await reason()).toBe("cap_exceeded");
      a.ahead.monotonicMs += 60_000;
      expect(await reason()).toBeNull();

      // The scheduler decides its inquiry a minute after the log's last entry.
      const publish = async (send) => {
        const published = await send();
        await world.pass(60_000);
        await world.decide();
        return published;
      };
      const b = world.gateway({ publish });
      expect((await b.check("ann", 1n)).reason).toBe("cap_exceeded");
      b.ahead.wallMs += 60_000;
      expect((await b.check("ann", 1n)).reason).toBeNull();
    });
  });

  describe("a ledger in doubt", () => {
    async function expectHalted(gateway) {
      for (const more of [{}, EXACT]) {
        for (const account of ["ann", "empty"]) {
          await expect(gateway.check(account, 1n, more)).rejects.toMatchObject(IN_DOUBT);
          await expect(gateway.charge("c", account, 1n, more)).rejects.toMatchObject(IN_DOUBT);
        }
      }
      const other = { ledger: "other" };
      expect((await gateway.check("ann", 1n, other)).allowed).toBe(true);
      expect((await gateway.charge("c", "ann", 1n, other)).allowed).toBe(true);
    }

    test("is unavailable, alone, at every gateway and after a rebuild, until a resync", async () => {
      const { world, a, fold, rebuild } = await funded({ failClosed: true });
      await world.deposit("ann", MILLION, "other");
      for (const account of ["ann", "empty"]) await a.check(account, 1n);
      await a.charge("before", "ann", 5n);
      await world.decide();
      await fold(replacedBlock);
      await expectHalted(a);
      await world.decide();
      await expectHalted(world.gateway());
      await rebuild();
      await expectHalted(world.gateway());
      expect(await a.charge("before", "ann", 5n)).toMatchObject({ allowed: true, repeat: true });

      await world.fold(resync("r", 1, { ann: 30n }));
      expect(await world.gateway().charge("c", "ann", 25n)).toMatchObject({
        allowed: true,
        repeat: false,
        available: 0n,
      });
    });

    test("is answered as soon as its resync is, and by the estimate again", async () => {
      const { world, a, fold } = await funded({ failClosed: true });
      await a.check("ann", 1n);
      const { basis } = await a.check("ann", 1n);
      await fold(replacedBlock, settlement(2, { ann: 2n * MILLION }));
      await expect(a.check("ann", 1n)).rejects.toMatchObject(IN_DOUBT);
      await world.fold(resync("r", 2, {}, { whole: false }));
      expect(await a.check("ann", 1n)).toMatchObject({ allowed: true, available: 2n * MILLION });
      expect((await a.check("ann", 1n)).basis).toBe(basis);
    });

    test("is answered unless the scheduler fails closed", async () => {
      const { world, a, fold, reason } = await funded();
      await fold(replacedBlock);
      expect(await reason()).toBeNull();
      await world.restart({ failClosed: true });
      await a.catchUp();
      await expect(reason()).rejects.toMatchObject(IN_DOUBT);
      await world.restart({ failClosed: false });
      expect(await reason()).toBeNull();
    });

    test("rejects a charge under way, which stops counting and leaves its id free", async () => {
      const { world, a, fold, rebuild } = await funded({ failClosed: true });
      await a.charge("c", "ann", 5n);
      await fold(replacedBlock, resync("r", 1, { ann: MILLION }));
      expect([await a.exact("ann"), await a.metric("refused_amount")]).toEqual([MILLION, 5]);
      const slow = world.gateway(UNDER_WAY);
      expect(await slow.charge("c", "ann", 5n)).toMatchObject({ allowed: true, repeat: false });
      // The old rejection is projected again, and is not this charge's.
      await rebuild();
      expect(await world.gateway().exact("ann")).toBe(MILLION - 5n);
    });

    test("rejects one copy of a charge, which counts until the other is decided", async () => {
      const { world, a } = await funded({ failClosed: true });
      await a.charge("c", "ann", 5n);
      await a.charge("c", "ann", 5n);
      await world.publish(replacedBlock);
      expect((await world.decide(2)).at(-1).code).toBe("ledger_in_doubt");
      await world.publish(resync("r", 1, { ann: MILLION }));
      await world.decide(1);
      expect(await a.exact("ann")).toBe(MILLION - 5n);
      await world.decide();
      expect([await a.exact("ann"), await a.metric("refused_amount")]).toEqual([MILLION - 5n, 0]);
    });
  });

  describe("an id", () => {
    const covering = (id) => ({ type: "settlement", id: `s${id}`, covers: { ids: [id] } });

    test.each([
      ["released", [{ type: "release", id: "c" }]],
      ["released", [{ type: "abort", id: "c" }]],
      ["released", [{ type: "void", id: "c" }]],
      ["covered", [covering("c")]],
      ["covered", [covering("c"), { type: "release", id: "c" }]],
      ["covered", [{ type: "release", id: "c" }, covering("c")]],
    ])("is refused as %s after %j", async (reason, news) => {
      const { world, a, fold } = await funded();
      await fold(...news);
      expect(await a.charge("c", "ann", 5n)).toMatchObject({
        allowed: false,
        reason,
        repeat: false,
        available: MILLION,
      });
      expect((await world.fold(withdrawal("c", { ann: 6n })))[0].reason).toBe(reason);
      await a.catchUp();
      await expect(a.charge("c", "ann", 5n)).rejects.toMatchObject(CONFLICT);
      expect(await a.charge("c", "ann", 6n)).toMatchObject({ allowed: false, repeat: true });
    });

    test("that a confined token has released is refused to that token alone", async () => {
      const { world, a, fold } = await funded();
      const [own, other] = ["own", "other"].map((name) => ({ sentBy: { name, ownOnly: true } }));
      await fold({ type: "release", id: "c", ...own });
      expect((await a.charge("c", "ann", 5n, own)).reason).toBe("released");
      expect((await world.gateway(UNDER_WAY).charge("c", "ann", 5n, other)).allowed).toBe(true);
      await fold({ type: "release", id: "c", ...own });
      expect(await a.exact("ann")).toBe(MILLION - 5n);
      await fold(withdrawal("c", { ann: 5n }, other));
      expect(await a.charge("c", "ann", 5n, own)).toMatchObject({ allowed: true, repeat: true });
    });

    test("is left free by such news under the first rules", async () => {
      const { a, fold } = await funded({ rules: 1 });
      await fold(covering("c"), { type: "release", id: "c" });
      expect((await a.charge("c", "ann", 5n)).allowed).toBe(true);
    });

    test("whose charge was voided is no yes any more", async () => {
      const { a, fold } = await funded();
      await a.charge("c", "ann", 5n);
      await fold({ type: "void", id: "c" });
      const no = { allowed: false, reason: "voided", repeat: true, available: MILLION };
      expect(await a.charge("c", "ann", 5n)).toMatchObject(no);
      await fold(withdrawal("c", { ann: 5n }));
      expect(await a.charge("c", "ann", 5n)).toMatchObject(no);
      await expect(a.charge("c", "ann", 6n)).rejects.toMatchObject(CONFLICT);
      expect(await a.metric("refused_charges")).toBe(0);
    });

    async function pushedOut(settings) {
      const all = await funded({ idWindow: 4, ...settings });
      const createdAt = Date.now() - 1;
      await all.a.charge("old", "ann", 5n, { createdAt });
      await all.world.decide();
      await all.fold(settlement(2, { ann: MILLION }));
      for (let n = 0; n < 9; n++) await all.fold(withdrawal(`w${n}`, { empty: 1n }));
      return { ...all, createdAt };
    }

    async function expectRemembered({ world, a, createdAt }) {
      const published = await world.published();
      await expect(a.charge("old", "ann", 500n)).rejects.toMatchObject(CONFLICT);
      for (const more of [{}, { createdAt }]) {
        expect(await a.charge("old", "ann", 5n, more)).toMatchObject({
          allowed: true,
          repeat: true,
          available: MILLION,
        });
      }
      expect(await world.published()).toBe(published);
      expect((await a.charge("late", "ann", 5n, { createdAt })).allowed).toBe(true);
    }

    test("is remembered past the window", async () => expectRemembered(await pushedOut({})));

    test.each([[{ forgetIds: true }], [{ rules: 1 }]])(
      "is forgotten under %j, and is back once the scheduler remembers",
      async (settings) => {
        const all = await pushedOut(settings);
        const { world, a, createdAt } = all;
        await expect(a.charge("old", "ann", 5n, { createdAt })).rejects.toMatchObject({
          code: "too_old",
        });
        await world.restart({ forgetIds: false });
        await waitUntil("the rebuild", async () => {
          const { position } = await a.check("nobody", 1n, EXACT);
          return position === world.position();
        });
        await expectRemembered(all);
      },
    );
  });

  describe("an all", () => {
    const LOCKED = "entire_balance_reserved";
    const topUp = { type: "settlement", id: "up", changes: [{ account: "ann", delta: 9n }] };
    const through = (version) => settlement(version, { ann: 2n * MILLION });

    test.each([
      ["released", { type: "release", id: "other" }],
      ["covered", { type: "settlement", id: "s", covers: { ids: ["other"] } }],
      [
        "lowered",
        {
          type: "amend",
          id: "other",
          amendmentId: "a",
          reservations: [{ account: "ann", amount: 1n }],
        },
      ],
    ])("locks its account though another hold there is %s", async (_, event) => {
      const { a, fold, reason } = await funded();
      await fold(withdrawal("other", { ann: 5n }, HOLD), withdrawal("all", { ann: "all" }, HOLD));
      await fold(topUp, event);
      expect([await reason(), (await a.charge("c", "ann", 1n)).reason]).toEqual([LOCKED, LOCKED]);
      await fold({ type: "release", id: "all" });
      expect(await reason()).toBeNull();
    });

    test("ends when its hold is given amounts", async () => {
      const { fold, reason } = await funded();
      const reservations = [{ account: "ann", amount: MILLION }];
      await fold(withdrawal("all", { ann: "all" }, HOLD), topUp);
      await fold({ type: "amend", id: "all", amendmentId: "a", reservations });
      expect(await reason()).toBeNull();
    });

    test("outlasts a through if it waited across a resync", async () => {
      const { fold, reason } = await funded();
      await fold(withdrawal("first", { ann: MILLION }, HOLD));
      await fold(withdrawal("all", { ann: "all" }, { version: 2 }));
      await fold(resync("r", 1, { ann: MILLION + 9n }));
      await fold({ ...through(2), covers: { through: 2, ids: ["first"] } });
      expect(await reason()).toBe(LOCKED);
    });

    test("locks when it is approved after a wait, until a through reaches its version", async () => {
      const { fold, reason } = await funded();
      await fold(withdrawal("first", { ann: MILLION }, { version: 2 }));
      await fold(withdrawal("all", { ann: "all" }, { version: 3 }), topUp);
      await fold(through(2));
      expect(await reason()).toBe(LOCKED);
      await fold(through(3));
      expect(await reason()).toBeNull();
    });

    test.each([
      ["has no version, failing closed", { failClosed: true }, {}, []],
      ["came before a resync", {}, { version: 2 }, [resync("r", 1, { ann: MILLION })]],
    ])("outlasts a through if it %s", async (_, settings, more, between) => {
      const { fold, reason } = await funded(settings);
      await fold(withdrawal("first", { ann: 5n }, { version: 2 }));
      await fold(withdrawal("all", { ann: "all" }, more), ...between);
      await fold({ ...through(2), covers: { through: 2, ids: ["first"] } });
      expect(await reason()).toBe(LOCKED);
      await fold({ type: "void", id: "all" });
      expect(await reason()).toBeNull();
    });
  });

  test("a wait blocks until it expires, and only while the scheduler keeps queues", async () => {
    const { world, a, fold, reason } = await funded({ scheduler: "naive" });
    await fold(withdrawal("waits", { ann: 1n }, { version: 9, waitMs: 600_000 }));
    expect([await reason(), await reason()]).toEqual([null, null]);
    await world.restart({ scheduler: "eager" });
    await a.catchUp();
    expect(await reason()).toBe("behind_waiting");
    await world.pass(600_000);
    expect(await reason()).toBeNull();
  });

  test("what blocks an account or a ledger, or counts there, keeps to its own odd name", async () => {
    const { world, a, fold, rebuild } = await funded({ failClosed: true });
    const [ledger, account] = ["é:1\0", "a\0b"];
    const names = [
      [ledger, account],
      [ledger, "a"],
      ["é:1", account],
    ];
    for (const [on, name] of names) await world.deposit(name, 9n, on);
    const states = async (gateway = a) => {
      await gateway.catchUp();
      const asked = names.map(([on, name]) => gateway.check(name, 1n, { ledger: on, ...EXACT }));
      return (await Promise.allSettled(asked)).map(
        ({ value, reason }) => reason?.code ?? value.reason ?? value.available,
      );
    };
    await world.gateway(UNDER_WAY).charge("c\0", account, 4n, { ledger });
    await fold(withdrawal("w\0", { [account]: 99n }, { ledger, version: 5 }));
    await rebuild();
    expect(await states(world.gateway())).toEqual(["behind_waiting", 9n, 9n]);
    await fold({ type: "release", ledger, id: "w\0" });
    expect(await states()).toEqual([5n, 9n, 9n]);
    await fold(withdrawal("c\0", { [account]: 4n }, { ledger }));
    expect(await states()).toEqual([5n, 9n, 9n]);
    await world.garble(ledger);
    await world.decide();
    expect(await states()).toEqual(["unavailable", "unavailable", 9n]);
    await expect(a.charge("d", "a", 1n, { ledger })).rejects.toMatchObject(IN_DOUBT);
  });

  describe("a wrong clock", () => {
    test("at the gateway gets no yes that the scheduler rejects, and refuses nothing honest", async () => {
      const { world, a } = await funded();
      a.ahead.wallMs = DAY_MS;
      await a.charge("stamped here", "ann", 1n);
      await a.charge("stamped alike", "ann", 1n, { createdAt: Date.now() + DAY_MS });
      a.ahead.wallMs = -DAY_MS;
      await a.charge("honest", "ann", 1n, { createdAt: Date.now() });
      const outcomes = (await world.decide()).map(({ outcome, code }) => outcome ?? code);
      expect(outcomes).toEqual(Array(3).fill("SufficientBalance"));
    });

    test("in the log, once corrected, makes no honest charge too old", async () => {
      const { world, a, fold } = await funded({ idWindow: 4, forgetIds: true });
      await world.stepClock(DAY_MS);
      for (let n = 0; n < 9; n++) {
        await fold(withdrawal(`w${n}`, { empty: 1n }, { createdAt: Date.now() - 1000 }));
      }
      await world.stepClock(-DAY_MS);
      await a.catchUp();
      expect((await a.charge("c", "ann", 1n)).allowed).toBe(true);
      expect((await world.decide())[0].outcome).toBe("SufficientBalance");
    });

    test("neither hastens nor delays the lapse of a charge that was never published", async () => {
      const { world, a } = await funded();
      const publish = () => Promise.reject(new EarmarkError("outcome_unknown", "cut off"));
      await expect(world.gateway({ publish }).charge("c", "ann", 5n)).rejects.toThrow("cut off");
      const reconciled = async (ahead) => {
        Object.assign(a.ahead, ahead);
        await a.catchUp();
        await a.precheck.reconcile();
        return a.exact("ann");
      };
      expect(await reconciled({})).toBe(MILLION - 5n);
      expect(await reconciled({ wallMs: DAY_MS, monotonicMs: 30_000 })).toBe(MILLION - 5n);
      expect(await reconciled({ wallMs: -DAY_MS, monotonicMs: 61_000 })).toBe(MILLION);
    });
  });
}
