import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { earmark, earmarkJson } from "../support/cli.js";
import { all, ClientError, connect, EarmarkError, failure, first, on } from "./support.js";

const LONG = 600_000;
const balanceOf = (settled, reserved) => ({ settled, reserved, available: settled - reserved });

/**
 * What every transport must do, before a scheduler that fails closed. `system()` gives the `options` for connect, the `flags` that name
 * its stores, and `restart`, which stops whatever decides and starts it again.
 */
export function clientContract(system) {
  let ledgers = 0;

  async function open(ledger, options = {}) {
    const client = await connect({ ...system().options, ledger, timeoutMs: 100_000, ...options });
    onTestFinished(() => client.close());
    return client;
  }

  /** A ledger of its own, in which alice has `amount`. */
  async function funded(amount) {
    const ledger = `ledger-${ledgers++}`;
    const client = await open(ledger);
    await client.settle({ id: "fund", changes: [{ account: "alice", delta: amount }], covers: {} });
    const hold = (id, held, holdMs = LONG) =>
      client.reserve({ id, holdMs, reservations: on("alice", held) });
    return { client, ledger, hold, balance: () => client.balance("alice") };
  }

  const expiryOf = (client, id) =>
    first(client.activity(), (record) => record.action === "expire" && record.id === id);

  test("a limit holds from the next call on, and the answers tell of it", async () => {
    const { client, hold, balance } = await funded(100);
    const terms = {
      id: "l",
      account: "alice",
      overdraft: 50,
      caps: [{ amount: 120n, windowMs: LONG }],
    };
    const [set, partial] = await Promise.all([
      client.limit(terms),
      client.reserve({
        id: "h",
        holdMs: LONG,
        reservations: [{ account: "alice", amount: 999, atLeast: 1 }],
      }),
    ]);
    expect(set).toMatchObject({ status: "applied", terms: { overdraft: 50n, capsId: "l" } });
    expect((await client.limit(terms)).status).toBe("duplicate");
    expect(partial.reserved).toEqual(on("alice", 120n));

    const { decision } = await hold("more", 1);
    const freeAt = partial.decision.decidedAt + LONG;
    const limit = { kind: "amount", id: "l", size: 120n, windowMs: LONG, left: 0n, freeAt };
    expect(decision).toMatchObject({
      reason: "cap_exceeded",
      shortfall: { available: -20n, limit },
    });
    expect((await hold("more", 1)).decision.shortfall).toEqual(decision.shortfall);
    await partial.amend({ reservations: on("alice", 110) });
    expect(await balance()).toMatchObject({ available: -10n, limits: { spendable: 10n } });

    await client.limit({ id: "f", defaults: true, frozen: true });
    expect(await failure(partial.commit())).toMatchObject({
      code: "hold_refused",
      message: expect.stringContaining('the limit "f" freezes the account'),
    });
  });

  describe("withdrawMany", () => {
    const small = (count, prefix = "w") =>
      Array.from({ length: count }, (_, n) => ({
        id: `${prefix}${n}`,
        reservations: on("alice", 1),
      }));

    test("gives each request what withdraw would, in order, and an error stands in its own place", async () => {
      const { client, ledger, balance } = await funded(100);
      const request = (id, amount, more = {}) => ({
        id,
        reservations: on("alice", amount),
        ...more,
      });
      const results = await client.withdrawMany([
        request("a", 60, { metadata: { note: "🐝" } }),
        request("b", 60),
        request("c", -1),
        request("a", 60, { metadata: { note: "🐝" } }),
        request("a", 61),
        request("other", 1, { ledger: `${ledger} too` }),
        null,
        request("d", "all"),
      ]);
      expect(results).toMatchObject([
        { outcome: "SufficientBalance", repeat: false, sequence: 1, metadata: { note: "🐝" } },
        { outcome: "InsufficientBalance", shortfall: { available: 40n } },
        { code: "invalid_field", field: "reservations[0].amount" },
        { outcome: "SufficientBalance", repeat: true, sequence: 1 },
        { code: "id_conflict", event: { id: "a", reservations: on("alice", 61n) } },
        { ledger: `${ledger} too`, outcome: "InsufficientBalance" },
        { code: "invalid_field" },
        { reserved: on("alice", 40n) },
      ]);
      expect(results[2]).toBeInstanceOf(ClientError);
      expect(await balance()).toEqual(balanceOf(100n, 100n));
      expect(await client.withdrawMany([])).toEqual([]);
      expect((await failure(client.withdrawMany(request("e", 1)))).field).toBe("requests");
    });

    test("keeps its place among the client's other calls, and its decisions are those of the stream", async () => {
      const { client, ledger } = await funded(1500);
      const [first, , second] = await Promise.all([
        client.withdrawMany(small(2500)),
        client.settle({ id: "more", changes: [{ account: "alice", delta: 7 }], covers: {} }),
        client.withdrawMany(small(100, "later")),
      ]);
      const results = [...first, ...second];
      const approved = results.flatMap(({ outcome }, n) =>
        outcome === "SufficientBalance" ? n : [],
      );
      expect(approved).toEqual([...Array(1500).keys(), 2500, 2501, 2502, 2503, 2504, 2505, 2506]);
      const streamed = await all(client.decisions({ ledger, follow: false }));
      expect(streamed.map(({ position, ...decision }) => decision)).toEqual(
        results.map(({ repeat, state, ...decision }) => decision),
      );
    });

    test("one that waits in vain fails alone, with an event that can be sent again", async () => {
      const { client } = await funded(100);
      const requests = small(100);
      requests[70] = { id: "waits", version: 1, reservations: on("bob", 5) };
      const stop = new AbortController();
      const asked = client.withdrawMany(requests, { signal: stop.signal });
      // Decisions and activity are two streams, so the last answer may follow the balance's.
      await client.withdraw({ id: "last", reservations: on("alice", 1) });
      await client.balance("alice");
      stop.abort();
      const results = await asked;
      const { code, event } = results[70];
      expect(results.filter(({ outcome }) => outcome === "SufficientBalance")).toHaveLength(99);
      expect([code, event.id, event.correlationId]).toEqual(["outcome_unknown", "waits", null]);
      const again = client.withdraw(event);
      await client.settle({ id: "bob", changes: [{ account: "bob", delta: 5 }], covers: {} });
      expect((await again).outcome).toBe("SufficientBalance");
    });

    test("a list longer than maxPending is decided whole", async () => {
      const { ledger } = await funded(1000);
      const results = await (await open(ledger, { maxPending: 40 })).withdrawMany(small(130));
      expect(results.map(({ sequence }) => sequence)).toEqual(small(130).map((_, n) => n + 1));
    });
  });

  describe("withdraw", () => {
    test("resolves with the decision, and a retry yields the first one", async () => {
      const { client, ledger, balance } = await funded(100);
      const request = { id: "w", reservations: on("alice", 60), metadata: { order: "7" } };
      const decision = await client.withdraw(request);
      expect(decision).toMatchObject({
        ledger,
        outcome: "SufficientBalance",
        sequence: 1,
        reserved: on("alice", 60n),
        metadata: { order: "7" },
        createdAt: expect.any(Number),
        state: "live",
        repeat: false,
      });
      expect(await client.withdraw(request)).toEqual({ ...decision, repeat: true });
      expect(await client.withdraw({ id: "x", reservations: on("alice", 41) })).toMatchObject({
        outcome: "InsufficientBalance",
        shortfall: { account: "alice", requested: 41n, available: 40n },
      });
      expect(await balance()).toEqual(balanceOf(100n, 60n));
    });

    test("a caller whose id conflicts never sees the other's approval", async () => {
      const { client, ledger } = await funded(100);
      const clients = [client, await open(ledger), client];
      const results = await Promise.allSettled(
        clients.map((each, index) =>
          each.withdraw({ id: "w", reservations: on("alice", index + 1) }),
        ),
      );
      const winner = results.findIndex(({ status }) => status === "fulfilled");
      expect(results[winner].value.reserved).toEqual(on("alice", BigInt(winner + 1)));
      const codes = results.toSpliced(winner, 1).map(({ reason }) => reason?.code);
      expect(codes).toEqual(["id_conflict", "id_conflict"]);
    });

    test("a timeout is an unknown outcome, and the retry of a waiting id gets its decision", async () => {
      const { client, ledger } = await funded(10);
      const request = { id: "w", version: 5, reservations: on("alice", 50) };
      const patient = client.withdraw(request);
      await first(client.activity(), ({ type }) => type === "WithdrawalWaiting");
      const error = await failure(client.withdraw(request, { timeoutMs: 200 }));
      expect(error).toMatchObject({ code: "outcome_unknown", event: { id: "w" } });

      const other = await open(ledger);
      const retry = other.withdraw({ ...request, createdAt: error.event.createdAt });
      const rival = failure(other.withdraw({ ...request, reservations: on("alice", 51) }));
      await other.settle({ id: "more", changes: [{ account: "alice", delta: 40 }], covers: {} });
      const decision = await patient;
      expect(decision).toMatchObject({ outcome: "SufficientBalance", repeat: false });
      expect(await retry).toEqual({ ...decision, repeat: true });
      expect((await rival).code).toBe("id_conflict");
    });

    test("an abort is an unknown outcome, and a release refuses what waits", async () => {
      const { client } = await funded(10);
      const request = { id: "w", version: 5, reservations: on("alice", 50) };
      const stop = new AbortController();
      const call = failure(client.withdraw(request, { signal: stop.signal }));
      await first(client.activity(), ({ type }) => type === "WithdrawalWaiting");
      stop.abort();
      expect((await call).code).toBe("outcome_unknown");
      await client.release({ id: "w" });
      expect(await client.withdraw(request)).toMatchObject({ reason: "released", repeat: true });
    });

    test("waitMs ends a wait with a refusal, which lets the next one through", async () => {
      const { client } = await funded(10);
      const request = { id: "w", version: 999, waitMs: 200, reservations: on("alice", 50) };
      const [refused, next] = await Promise.all([
        client.withdraw(request),
        client.withdraw({ id: "next", version: 999, reservations: on("alice", 10) }),
      ]);
      expect(refused).toMatchObject({ outcome: "InsufficientBalance", reason: "wait_expired" });
      expect(next).toMatchObject({ outcome: "SufficientBalance", sequence: 2 });
      expect(await client.withdraw(request)).toEqual({ ...refused, repeat: true });
    });

    test("void frees a plain approval once, and no hold", async () => {
      const { client, hold, balance } = await funded(100);
      await Promise.all([
        client.withdraw({ id: "w", reservations: on("alice", 60) }),
        hold("h", 5),
      ]);
      const answers = await Promise.all(
        ["w", "w", "h", "later"].map((id) => client.void({ id, note: "bounced" })),
      );
      expect(answers).toMatchObject([
        { result: "done", state: "voided", moved: on("alice", -60n), note: "bounced" },
        { result: "repeat", moved: [] },
        { result: "refused", reason: "live" },
        { result: "refused", remembered: true },
      ]);
      expect((await hold("later", 1)).decision.reason).toBe("released");
      expect(await balance()).toEqual(balanceOf(100n, 5n));
    });

    test("a repeat says what became of its reservation, and reads as approved only if that was not freed", async () => {
      const { client, hold } = await funded(100);
      const plain = () => client.withdraw({ id: "voided", reservations: on("alice", 1) });
      const ids = ["live", "committed", "settled", "released", "aborted", "expired"];
      const reserveAll = () =>
        Promise.all(ids.map((id) => hold(id, 1, id === "expired" ? 1 : LONG)));
      await Promise.all([reserveAll(), plain()]);
      await Promise.all([
        client.commit({ id: "committed" }),
        client.settle({ id: "paid", covers: { ids: ["settled"] } }),
        client.release({ id: "released" }),
        client.abort({ id: "aborted" }),
        client.void({ id: "voided" }),
        expiryOf(client, "expired"),
      ]);
      const told = (await reserveAll()).map(({ approved, state, decision }) => [
        decision.state,
        decision.outcome,
        approved && state,
      ]);
      expect(told).toEqual([
        ["live", "SufficientBalance", "live"],
        ["committed", "SufficientBalance", "committed"],
        ["settled", "SufficientBalance", false],
        ["released", "AlreadyExecuted", false],
        ["released", "AlreadyExecuted", false],
        ["expired", "AlreadyExecuted", false],
      ]);
      const voided = {
        outcome: "AlreadyExecuted",
        state: "voided",
        reserved: [],
        original: { outcome: "SufficientBalance", reason: null },
      };
      expect(await plain()).toMatchObject({ ...voided, repeat: true });
      expect((await all(client.decisions({ follow: false }))).at(-1)).toMatchObject(voided);
    });

    test("a bad call fails alone, and its neighbours keep their order", async () => {
      const { client } = await funded(100);
      const withdraw = (id, more = {}) =>
        client.withdraw({ id, reservations: on("alice", 1), ...more });
      const results = await Promise.allSettled([
        withdraw("a"),
        withdraw("typo", { holdms: 5 }),
        withdraw("future", { createdAt: Date.now() + 7_200_000 }),
        withdraw("rounded", { reservations: on("alice", 2 ** 53) }),
        withdraw("b"),
      ]);
      expect(results.map(({ value, reason }) => value?.sequence ?? reason.code)).toEqual([
        1,
        "unknown_field",
        "created_in_future",
        "invalid_field",
        2,
      ]);
      const { reason } = results[3];
      expect(reason.field).toBe("reservations[0].amount");
      expect(reason).toBeInstanceOf(ClientError);
      expect(reason).toBeInstanceOf(EarmarkError);
      expect(await first(client.rejections())).toMatchObject({ id: "future" });
    });

    test("one call more than maxPending fails, and is not sent", async () => {
      const { ledger, balance } = await funded(100);
      const client = await open(ledger, { maxPending: 2 });
      const results = await Promise.allSettled(
        ["a", "b", "c"].map((id) => client.withdraw({ id, reservations: on("alice", 1) })),
      );
      expect(results.map(({ reason }) => reason?.code)).toEqual([
        undefined,
        undefined,
        "too_many_pending",
      ]);
      expect(await balance()).toEqual(balanceOf(100n, 2n));
    });
  });

  describe("settle and balance", () => {
    test("a settlement must state covers, and previous where it has a version", async () => {
      const { client } = await funded(1);
      const errors = await Promise.all([
        failure(client.settle({ id: "s" })),
        failure(client.settle({ version: 1, covers: {} })),
      ]);
      expect(errors.map(({ field }) => field)).toEqual(["covers", "previous"]);
      const statusOf = async (version, previous) =>
        (await client.settle({ version, previous, covers: {} })).status;
      expect(await statusOf(1, null)).toBe("applied");
      expect(await statusOf(1, null)).toBe("stale");
      expect(await statusOf(3, 2)).toBe("parked");
    });

    test("a settlement of several records resolves when all of it is applied", async () => {
      const { client } = await funded(1);
      const name = (index) => `${index}`.padStart(200, "x");
      const changes = Array.from({ length: 6000 }, (_, index) => ({
        account: name(index),
        delta: 5,
      }));
      expect((await client.settle({ id: "big", changes, covers: {} })).status).toBe("applied");
      expect(await client.balance(name(5999))).toEqual(balanceOf(5n, 0n));
    });

    test("a balance reflects the caller's earlier writes, even those not awaited", async () => {
      const { client, balance } = await funded(0);
      const calls = [];
      const balances = [];
      for (let round = 1; round <= 4; round++) {
        const changes = [{ account: "alice", delta: 10 }];
        calls.push(client.settle({ id: `s${round}`, changes, covers: {} }));
        calls.push(client.withdraw({ id: `w${round}`, reservations: on("alice", 10) }));
        balances.push(balance());
      }
      expect(await Promise.all(balances)).toEqual([10n, 20n, 30n, 40n].map((n) => balanceOf(n, n)));
      await Promise.all(calls);
    });

    test("amounts above 2^53 keep every digit", async () => {
      const rich = 2n ** 256n - 1n;
      const big = 2n ** 53n + 1n;
      const { client, hold, balance } = await funded(rich);
      const guard = await hold("h", big.toString());
      expect(guard.reserved).toEqual(on("alice", big));
      const raised = await guard.amend({ reservations: on("alice", big * big) });
      expect(raised.moved).toEqual(on("alice", big * big - big));
      const short = await failure(guard.commit({ checker: () => big, attempts: 1 }));
      expect(short.hold.shortfall).toMatchObject({ requested: big * big, available: big });
      await guard.commit();
      await client.settle({
        id: "part",
        changes: [{ account: "alice", delta: -big }],
        covers: { amounts: [{ id: "h", account: "alice", amount: big }] },
      });
      expect(await balance()).toEqual(balanceOf(rich - big, big * big - big));
      expect((await guard.abort()).moved).toEqual(on("alice", big - big * big));
      const rest = await client.withdraw({ id: "w", reservations: on("alice", "all") });
      const streamed = await first(client.decisions(), ({ id }) => id === "w");
      expect([rest.reserved, streamed.reserved]).toEqual(Array(2).fill(on("alice", rich - big)));
      const changed = await first(client.activity(), ({ settlementId }) => settlementId === "part");
      expect(changed.balances[0]).toMatchObject({ delta: -big, settled: rich - big });
    });

    test("names are opaque text", async () => {
      const name = '../a b&c=%2F+"\n\u2028é😀';
      const client = await open(name);
      await client.settle({ id: name, changes: [{ account: name, delta: 3 }], covers: {} });
      await (await client.reserve({ id: name, holdMs: LONG, reservations: on(name, 2) })).commit();
      expect(await client.balance(name)).toEqual(balanceOf(3n, 2n));
      expect(await first(client.decisions())).toMatchObject({ ledger: name, id: name });
    });
  });

  describe("a ledger in doubt", () => {
    const alice = (balance) => [{ account: "alice", balance }];
    async function doubt(client) {
      for (const delta of [1, 2])
        await client.settle({
          version: 7,
          previous: null,
          changes: [{ account: "bob", delta }],
          covers: {},
        });
    }

    test("rejects a withdrawal for certain, once, and leaves its id and other ledgers free", async () => {
      const [{ client, balance }, other] = [await funded(100), await funded(1)];
      await doubt(client);
      const error = await failure(client.withdraw({ id: "w", reservations: on("alice", 60) }));
      expect(error).toMatchObject({ code: "ledger_in_doubt", event: { id: "w" } });
      expect((await other.hold("w", 1)).approved).toBe(true);

      const resync = { id: "r", version: 2, whole: true, changes: alice(30) };
      expect(await client.resync(resync)).toMatchObject({
        status: "applied",
        resync: "whole",
        settledVersion: 2,
      });
      expect(await client.withdraw({ id: "w", reservations: on("alice", 20) })).toMatchObject({
        outcome: "SufficientBalance",
        sequence: 1,
        repeat: false,
      });
      expect((await client.resync(resync)).status).toBe("duplicate");
      expect([await balance(), await client.balance("bob")]).toEqual([
        balanceOf(30n, 20n),
        balanceOf(0n, 0n),
      ]);
      expect(await all(client.rejections({ follow: false }))).toMatchObject([
        { id: "w", code: "ledger_in_doubt" },
      ]);
      const activity = await all(client.activity({ follow: false }));
      expect(activity.filter(({ type }) => type === "Alarm")).toMatchObject([
        { code: "ledger_in_doubt", cause: "conflict", halted: true },
        { code: "doubt_ended", halted: false },
      ]);
    });

    test("refuses a commit and a raise, and the hold can be committed after the resync", async () => {
      const { client, hold, balance } = await funded(100);
      const [guard, spare] = [await hold("h", 30), await hold("spare", 5)];
      await doubt(client);
      for (const call of [
        () => guard.commit(),
        () => guard.commit({ checker: () => 100 }),
        () => guard.amend({ reservations: on("alice", 31) }),
      ]) {
        expect(await failure(call())).toMatchObject({
          code: "hold_refused",
          hold: { reason: "ledger_in_doubt", state: "live" },
        });
      }
      expect((await spare.release()).result).toBe("done");
      await client.resync({ id: "r", changes: alice(40) });
      expect((await guard.commit()).result).toBe("done");
      expect(await balance()).toEqual(balanceOf(40n, 30n));
    });

    test("a resync of several records resolves when all of it is applied, and takes no delta", async () => {
      const { client, hold, balance } = await funded(100);
      await Promise.all([hold("paid", 1), hold("kept", 2)]);
      await doubt(client);
      const delta = await failure(
        client.resync({ id: "r", changes: [{ account: "a", delta: 1 }] }),
      );
      expect([delta.code, delta.field]).toEqual(["invalid_field", "changes[0].balance"]);
      const name = (index) => `${index}`.padStart(200, "x");
      const changes = Array.from({ length: 6000 }, (_, n) => ({ account: name(n), balance: n }));
      const answer = await client.resync({
        id: "r",
        whole: true,
        changes: [...changes, ...alice(9)],
        covers: { ids: ["paid"] },
      });
      expect(answer.status).toBe("applied");
      await first(client.activity({ follow: false }), ({ status }) => status === "partial");
      expect([await balance(), await client.balance(name(5999))]).toEqual([
        balanceOf(9n, 2n),
        balanceOf(5999n, 0n),
      ]);
      expect((await hold("next", 7)).approved).toBe(true);
    });
  });

  describe("decisions", () => {
    const ids = (decisions) => decisions.map(({ id }) => id);

    test("resume after any position, across partitions, with no gap and no repeat", async () => {
      const books = [await funded(9), await funded(9), await funded(9), await funded(9)];
      await Promise.all(books.flatMap(({ hold }) => [hold("a", 1), hold("b", 1)]));
      const everyone = await open(undefined);
      const whole = await all(everyone.decisions({ follow: false }));
      const names = (decisions) =>
        decisions.map(({ ledger, sequence }) => `${ledger} ${sequence}`).sort();
      expect(names(whole)).toEqual(
        expect.arrayContaining(books.map(({ ledger }) => `${ledger} 2`)),
      );
      for (const cut of [0, whole.length >> 1, whole.length - 1]) {
        const rest = await all(everyone.decisions({ from: whole[cut].position, follow: false }));
        expect(names(rest)).toEqual(names(whole.slice(cut + 1)));
      }
      expect(ids(await all(books[1].client.decisions({ follow: false })))).toEqual(["a", "b"]);
    });

    test("follow until aborted or closed", async () => {
      const { client, hold } = await funded(9);
      await hold("a", 1);
      expect(await all(client.decisions({ from: "now", follow: false }))).toEqual([]);
      const stop = new AbortController();
      const [aborted, closed] = [client.decisions({ signal: stop.signal }), client.decisions()];
      await Promise.all([aborted.next(), closed.next()]);
      await hold("b", 1);
      expect(ids([(await aborted.next()).value, (await closed.next()).value])).toEqual(["b", "b"]);
      const rests = [all(aborted), all(closed)];
      stop.abort();
      expect(await rests[0]).toEqual([]);
      await client.close();
      expect(await rests[1]).toEqual([]);
      expect((await failure(client.balance("alice"))).code).toBe("closed");
    });

    test("a position that is not of this topic is an error, never a skip", async () => {
      const { client } = await funded(9);
      const { position } = await first(client.activity());
      const codeFrom = async (from) => (await failure(first(client.decisions({ from })))).code;
      expect(await codeFrom(position)).toBe("invalid_field");
      expect(await codeFrom("d1.0-999999.1-999999")).toBe("offset_out_of_range");
    });
  });

  describe("holds", () => {
    test("200 concurrent holds of 7 on 1,000: 142 approved, 6 available", async () => {
      const { hold, balance } = await funded(1000);
      const holds = await Promise.all(Array.from({ length: 200 }, (_, n) => hold(`h${n}`, 7)));
      expect(holds.map(({ approved }) => approved)).toEqual(holds.map((_, n) => n < 142));
      expect(await balance()).toEqual({ settled: 1000n, reserved: 994n, available: 6n });
    });

    test("balance 100, hold 70, an unrelated settlement: a hold of 60 is refused", async () => {
      const { client, hold } = await funded(100);
      expect((await hold("a", 70)).approved).toBe(true);
      const changes = [{ account: "bob", delta: 5 }];
      await client.settle({ version: 9, previous: null, changes, covers: { through: 9 } });
      expect(await hold("b", 60)).toMatchObject({
        approved: false,
        decision: { shortfall: { available: 30n } },
      });
    });

    test("a refused or expired hold cannot be committed", async () => {
      const { client, hold } = await funded(100);
      await hold("refused", 101);
      const brief = await hold("brief", 10, 1);
      await expiryOf(client, "brief");
      const errors = [
        await failure(client.commit({ id: "refused" })),
        await failure(brief.commit()),
      ];
      expect(errors.map(({ code, hold }) => [code, hold.reason])).toEqual([
        ["hold_refused", "refused"],
        ["hold_refused", "expired"],
      ]);
      expect(brief.state).toBe("expired");
    });

    test("a second release frees nothing more", async () => {
      const { hold, balance } = await funded(100);
      const [guard] = [await hold("a", 30), await hold("b", 30)];
      expect(await guard.release()).toMatchObject({ result: "done", moved: on("alice", -30n) });
      expect(await guard.release()).toMatchObject({ result: "repeat", moved: [] });
      expect(await balance()).toEqual(balanceOf(100n, 30n));
    });

    test("of a racing commit and expiry, exactly one wins", async () => {
      const { client, hold, balance } = await funded(1000);
      const races = Array.from({ length: 60 }, async (_, n) => {
        const guard = await hold(`h${n}`, 1, 600 + n * 5);
        await sleep(Math.max(0, guard.expiresAt - Date.now() - 45 + n));
        const error = await guard.commit().then(
          () => null,
          (thrown) => thrown,
        );
        if (error) expect(error.hold.reason).toBe("expired");
        return `${guard.id} ${error ? "expire" : "commit"}`;
      });
      const winners = await Promise.all(races);
      // Past every deadline, so that a committed hold would have had its chance to expire.
      await hold("last", 1, 1000);
      await expiryOf(client, "last");
      const done = (await all(client.activity({ follow: false })))
        .filter(({ result, id }) => result === "done" && id !== "last")
        .map(({ id, action }) => `${id} ${action}`);
      expect(done.sort()).toEqual(winners.toSorted());
      const committed = winners.filter((winner) => winner.endsWith("commit")).length;
      expect(await balance()).toEqual(balanceOf(1000n, BigInt(committed)));
    });

    test("a late payment of an expired hold raises an alarm, and fails the next final check", async () => {
      const { client, hold } = await funded(200);
      await hold("late", 150, 50);
      await expiryOf(client, "late");
      const next = await hold("next", 180);
      expect(next.approved).toBe(true);
      const changes = [{ account: "alice", delta: -150 }];
      const paid = await client.settle({ id: "paid", changes, covers: { ids: ["late"] } });
      expect(paid.status).toBe("applied");
      expect(await failure(next.commit())).toMatchObject({
        code: "hold_refused",
        hold: { reason: "insufficient_funds", shortfall: { requested: 180n, available: 50n } },
      });
      const activity = await all(client.activity({ follow: false }));
      expect(activity.filter(({ type }) => type === "Alarm")).toMatchObject([
        { code: "cover_expired", id: "late" },
        { code: "below_reserved", account: "alice", shortfall: 130n },
      ]);
    });

    test("leaving the scope releases a hold, unless it was committed", async () => {
      const { client, hold, balance } = await funded(100);
      {
        await using _dropped = await hold("dropped", 10);
        await using _refused = await hold("refused", 91);
        await using kept = await hold("kept", 90);
        await kept.commit();
      }
      expect(await balance()).toEqual(balanceOf(100n, 90n));

      const request = (id, amount) => ({ id, holdMs: LONG, reservations: on("alice", amount) });
      const fail = () => Promise.reject(new Error("the rail is down"));
      await expect(client.withHold(request("a", 10), fail)).rejects.toThrow("the rail is down");
      expect(await client.withHold(request("b", 11), fail)).toMatchObject({ approved: false });
      expect((await client.withHold(request("c", 10), balance)).value.available).toBe(0n);
      expect(await balance()).toEqual(balanceOf(100n, 90n));
    });

    test("committed money stays reserved until a settlement names it, or an abort", async () => {
      const { client, hold, balance } = await funded(100);
      const [paid, stuck] = [await hold("paid", 60), await hold("stuck", 40)];
      await Promise.all([paid.commit(), stuck.commit()]);
      expect(await stuck.release()).toMatchObject({ result: "refused", reason: "committed" });
      const pay = (id, amount, covers) =>
        client.settle({ id, changes: [{ account: "alice", delta: -amount }], covers });
      await pay("half", 25, { amounts: [{ id: "paid", account: "alice", amount: 25 }] });
      expect(await balance()).toEqual(balanceOf(75n, 75n));
      await pay("rest", 35, { ids: ["paid"] });
      expect(await stuck.abort({ note: "bounced" })).toMatchObject({
        state: "aborted",
        note: "bounced",
      });
      expect(await balance()).toEqual(balanceOf(40n, 0n));
    });

    test("of two guards for one id, one commits, and the repeat releases nothing by itself", async () => {
      const { ledger, hold, balance } = await funded(100);
      const owner = await hold("h", 30);
      const other = await open(ledger);
      const again = () => other.reserve({ id: "h", holdMs: LONG, reservations: on("alice", 30) });
      {
        await using repeat = await again();
        expect([owner.repeat, repeat.repeat, repeat.state]).toEqual([false, true, "live"]);
      }
      expect(await balance()).toEqual(balanceOf(100n, 30n));
      const rival = await again();
      const results = await Promise.allSettled([owner.commit(), rival.commit(), owner.commit()]);
      expect(results.map(({ reason }) => reason?.code ?? "pays").sort()).toEqual([
        "already_committed",
        "already_committed",
        "pays",
      ]);
    });

    test("a hold is extended, raised or lowered, and a refused raise leaves it intact", async () => {
      const { hold, balance } = await funded(100);
      const guard = await hold("h", 30);
      await guard.extend(2 * LONG);
      expect(guard.expiresAt).toBeGreaterThanOrEqual(guard.decision.expiresAt + LONG);
      const raise = { amendmentId: "raise", reservations: on("alice", 80) };
      expect((await guard.amend(raise)).result).toBe("done");
      const { expiresAt } = guard;
      const error = await failure(guard.amend({ holdMs: 1, reservations: on("alice", 101) }));
      expect(error.hold).toMatchObject({ state: "live", reserved: on("alice", 80n), expiresAt });
      await guard.amend({ reservations: on("alice", 5) });
      expect((await guard.amend(raise)).result).toBe("repeat");
      expect(await balance()).toEqual(balanceOf(100n, 5n));
    });

    test("the final check counts the other reservations against an outside balance, not its own", async () => {
      const { hold } = await funded(100);
      const [guard] = [await hold("h", 60), await hold("other", 30)];
      const check = (balances) =>
        guard.commit({ checker: () => balances.shift(), attempts: 2, backoffMs: 1 });
      expect((await failure(check([89, 89]))).hold.shortfall.available).toBe(59n);
      expect((await failure(check([]))).code).toBe("checker_failed");
      expect((await check([89, 90])).state).toBe("committed");
    });

    test("holds of 120 and 70, the 70 released, a restart, no traffic: one expiry, and replay agrees", async () => {
      const { client, ledger, hold } = await funded(200);
      const [large, small, released] = await Promise.all([
        hold("120", 120, 4000),
        hold("70", 70, 4000),
        client.release({ id: "70" }),
      ]);
      expect([large.approved, small.approved, released.result]).toEqual([true, true, "done"]);
      await client.close();
      await system().restart();

      const after = await open(ledger);
      expect(await expiryOf(after, "120")).toMatchObject({ moved: on("alice", -120n) });
      await sleep(Math.max(0, small.expiresAt - Date.now() + 50));
      expect(await after.balance("alice")).toEqual(balanceOf(200n, 0n));
      const activity = await all(after.activity({ follow: false }));
      expect(activity.filter(({ action }) => action === "expire").map(({ id }) => id)).toEqual([
        "120",
      ]);

      const { flags } = system();
      const [verified, replayed, published] = await Promise.all([
        earmark(["verify", ...flags]),
        earmarkJson(["replay", ...flags]),
        earmarkJson(["decisions", ...flags]),
      ]);
      expect(verified.status, verified.stdout + verified.stderr).toBe(0);
      const ours = (lines) => lines.filter((line) => line.ledger === ledger);
      expect(ours(replayed)).toHaveLength(2);
      expect(ours(replayed)).toEqual(ours(published));
    });
  });
}
