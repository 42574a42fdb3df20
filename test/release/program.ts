import { afterAll, beforeAll, expect, test } from "vitest";
import { all, failure, on } from "../client/support.js";
import { eventually } from "../support/cli.js";

// A program written against the first release. It makes every call that the client had, and must
// never be changed to suit later code.

const STREAMS = ["decisions", "activity", "rejections"];
const HOUR_MS = 3_600_000;

const deposit = (client, account, delta) =>
  client.settle({ id: `for-${account}`, changes: [{ account, delta }], covers: {} });

export function calls(clientOf) {
  test("withdraw approves, refuses, repeats and rejects", async () => {
    const client = clientOf();
    expect(await deposit(client, "ann", 2n ** 70n)).toMatchObject({ status: "applied" });
    const request = { id: "w", reservations: on("ann", 2n ** 70n - 1n), metadata: { by: "Zoë" } };
    const first = await client.withdraw(request);
    expect(first).toMatchObject({
      outcome: "SufficientBalance",
      reserved: request.reservations,
      metadata: request.metadata,
      repeat: false,
    });
    expect(await client.withdraw(request)).toEqual({ ...first, repeat: true });
    expect(await client.withdraw({ id: "much", reservations: on("ann", 2n) })).toMatchObject({
      outcome: "InsufficientBalance",
      shortfall: { account: "ann", requested: 2n, available: 1n },
    });
    const conflict = await failure(client.withdraw({ id: "w", reservations: on("ann", 1n) }));
    expect(conflict.code).toBe("id_conflict");
    expect(await client.balance("ann")).toEqual({
      settled: 2n ** 70n,
      reserved: 2n ** 70n - 1n,
      available: 1n,
    });
  });

  test("a withdrawal waits for its version, and a settlement for the one before it", async () => {
    const client = clientOf();
    const waiting = client.withdraw({ id: "waits", version: 3, reservations: on("ben", 7n) });
    const changes = [{ account: "ben", delta: 5n }];
    await client.settle({ version: 1, previous: null, changes, covers: {} });
    const parked = await client.settle({ version: 3, previous: 2, covers: { ids: ["nobody"] } });
    expect(parked.status).toBe("parked");
    await client.settle({ version: 2, previous: 1, changes, covers: {} });
    expect(await waiting).toMatchObject({ outcome: "SufficientBalance", version: 3 });
  });

  test("a guard extends, amends, commits once, aborts and releases", async () => {
    const client = clientOf();
    await deposit(client, "cy", 100n);
    const request = (id, amount) => ({ id, holdMs: HOUR_MS, reservations: on("cy", amount) });
    const hold = await client.reserve(request("guarded", 10n));
    expect((await hold.extend(2 * HOUR_MS)).expiresAt).toBeGreaterThan(hold.decision.expiresAt);
    await hold.amend({ reservations: on("cy", 60n) });
    const refused = await failure(hold.amend({ reservations: on("cy", 101n) }));
    expect([refused.code, hold.reserved]).toEqual(["hold_refused", on("cy", 60n)]);
    expect((await client.reserve(request("second", 41n))).approved).toBe(false);
    expect(await hold.commit({ checker: () => 100n })).toMatchObject({ state: "committed" });
    expect((await failure(hold.commit())).code).toBe("already_committed");
    expect(await hold.abort({ note: "unpaid" })).toMatchObject({ result: "done", note: "unpaid" });

    const scoped = await client.withHold(request("scoped", 100n), (inner) => inner.state);
    expect(scoped).toMatchObject({ approved: true, value: "live" });
    const last = await client.reserve(request("released", 100n));
    expect(await last.release()).toMatchObject({ result: "done", state: "released" });
    expect((await client.balance("cy")).available).toBe(100n);
  });

  test("a hold is amended, committed, aborted and released by its id", async () => {
    const client = clientOf();
    await deposit(client, "di", 100n);
    for (const id of ["one", "two"])
      await client.reserve({ id, holdMs: HOUR_MS, reservations: on("di", 10n) });
    const changes = [
      await client.amend({ id: "one", reservations: on("di", 20n) }),
      await client.commit({ id: "one" }),
      await client.release({ id: "one" }),
      await client.abort({ id: "one" }),
      await client.release({ id: "two" }),
    ];
    expect(changes.map(({ action, result }) => `${action} ${result}`)).toEqual([
      "amend done",
      "commit done",
      "release refused",
      "abort done",
      "release done",
    ]);
  });
}

/** These follow `calls`, and need the log. */
export function lookUps(clientOf) {
  test("explain, balanceAt and statement", async () => {
    const client = clientOf();
    expect((await client.explain("waits")).decision).toMatchObject({
      outcome: "SufficientBalance",
      reserved: [{ account: "ben", amount: "7" }],
    });
    expect((await failure(client.explain("never sent"))).code).toBe("not_found");
    expect((await client.balanceAt("ben", { atVersion: 1 })).settled).toBe(5n);
    const page = await client.statement("ben", { limit: 2 });
    const rest = await client.statement("ben", { after: page.next });
    const amounts = ({ settled, reserved }) => `${settled} ${reserved}`;
    expect([...page.lines, ...rest.lines].map(amounts)).toEqual(["5 0", "10 0", "10 7"]);
  });

  test("precheck checks and charges", async () => {
    const client = clientOf();
    await deposit(client, "eve", 10n);
    const charge = { id: "charged", account: "eve", amount: 6n };
    expect(await client.precheck.charge(charge)).toMatchObject({ allowed: true, available: 4n });
    expect(await client.precheck.charge(charge)).toMatchObject({ allowed: true, repeat: true });
    expect(await client.precheck.check({ account: "eve", amount: 5n })).toMatchObject({
      allowed: false,
      reason: "insufficient_funds",
    });
  });
}

/** Follows all three streams from before the first call. Its test comes last. */
export function streams(clientOf) {
  const stop = new AbortController();
  const followed = {};

  beforeAll(() => {
    for (const name of STREAMS) {
      const stream = { records: [], error: null };
      followed[name] = stream;
      (async () => {
        for await (const record of clientOf()[name]({ signal: stop.signal }))
          stream.records.push(record);
      })().catch((error) => Object.assign(stream, { error }));
    }
  });
  afterAll(() => stop.abort());

  async function read(name) {
    const records = await all(clientOf()[name]({ follow: false }));
    const stream = followed[name];
    await eventually(name, () => stream.error || stream.records.length >= records.length);
    expect(stream.error).toBe(null);
    const bare = (list) => list.slice(0, records.length).map(({ position: _, ...rest }) => rest);
    expect(bare(stream.records)).toEqual(bare(records));
    const resumed = await all(clientOf()[name]({ from: records[0].position, follow: false }));
    expect(bare([records[0], ...resumed])).toEqual(bare(records));
    return records;
  }

  test("the three streams give every record, followed, listed or resumed", async () => {
    const [decisions, activity, rejections] = await Promise.all(STREAMS.map(read));
    expect(decisions.map(({ sequence }) => sequence)).toEqual(decisions.map((_, n) => n + 1));
    expect(decisions.filter(({ id }) => id === "w")).toMatchObject([
      { outcome: "SufficientBalance" },
      { outcome: "AlreadyExecuted", original: { metadata: { by: "Zoë" } } },
    ]);
    expect([...new Set(activity.map(({ type }) => type))].sort()).toEqual([
      "Alarm",
      "BalanceReported",
      "BalancesChanged",
      "HoldChanged",
      "SettlementRecorded",
      "WithdrawalWaiting",
    ]);
    expect(rejections.filter(({ id }) => id === "w")).toMatchObject([{ code: "id_conflict" }]);
  });
}
