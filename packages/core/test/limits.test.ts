import { describe, expect, test } from "vitest";
import { spelledOut } from "../src/index.js";
import {
  abort,
  amend,
  at,
  block,
  clockSet,
  commit,
  failingClosed,
  given,
  hold,
  limit,
  release,
  restart,
  resync,
  settle,
  unreadable,
  voidOf,
  withdraw,
  withSettings,
} from "./support.js";

const funds = (amount = 10_000n) => settle(10, { ann: amount, bob: amount }, { covers: {} });
const now = (id, amount, account = "ann") => withdraw(id, null, { [account]: amount });
const long = (id, amount) => hold(id, { ann: amount }, 1e9);
const capped = (...caps) => limit("l", "ann", { caps });
const PER_SECOND = { amount: 500n, windowMs: 1000 };
const limitIn = (scenario) => scenario.facts.at(-1).shortfall.limit;
const leftOf = ({ book }) =>
  book
    .limits("main", "ann")
    .caps.flatMap((cap) => [cap.amountLeft ?? [], cap.countLeft ?? []].flat());

describe("a limit", () => {
  test("applies once by id, and other content under that id is rejected", () => {
    const freeze = limit("l1", "ann", { frozen: true });
    given(funds(), freeze, limit("l2", "ann", { frozen: false }))
      .when(freeze, now("w", 1n), limit("l1", "bob", { frozen: true }), now("x", 1n, "bob"))
      .expect("limit l1 duplicate", "w approved", "rejected id_conflict", "x approved")
      .expectDoubts();
  });

  test("has ids of its own, which withdrawals cannot push out of memory", () => {
    const freeze = limit("same", "bob", { frozen: true });
    withSettings({ idWindow: 1 })
      .given(funds(), freeze)
      .when(now("same", 1n), now("other", 1n), freeze)
      .expect("same approved", "other approved", "limit same duplicate");
  });

  test("is rejected as too old where its id may have been forgotten", () => {
    const thaw = limit("l1", "ann", { frozen: false, createdAt: 1 });
    withSettings({ idWindow: 1, forgetIds: true })
      .given(thaw, at(5), limit("l2", "ann", { frozen: true, createdAt: 5 }))
      .when(thaw)
      .expect("rejected too_old");
  });

  test("leaves the terms that it does not name, and each can be cleared", () => {
    const { book } = given(
      limit("l1", "ann", { overdraft: 100n, caps: [{ amount: 70n }] }),
      limit("l2", "ann", { frozen: true }),
    );
    expect(book.limits("main", "ann")).toMatchObject({
      overdraft: 100n,
      frozen: true,
      spendable: 0n,
    });
    book.fold(limit("l3", "ann", { clear: ["frozen"] }), 1);
    expect(book.limits("main", "ann").spendable).toBe(70n);
    book.fold(limit("l4", "ann", { caps: [] }), 1);
    expect(book.limits("main", "ann").spendable).toBe(100n);
    book.fold(limit("l5", "ann", { overdraft: 0n }), 1);
    expect(book.limits("main", "ann")).toBeNull();
  });

  test("is for one account of one ledger", () => {
    given(
      funds(),
      limit("l", "ann", { frozen: true, ledger: "other" }),
      limit("l", "bob", { frozen: true }),
    )
      .when(now("w", 1n))
      .expect("w approved");
  });

  test("applies in doubt, where it decides nothing that waits, and a resync leaves it", () => {
    failingClosed()
      .given(block(1), withdraw("w", 5, { ann: 50n }), unreadable())
      .when(limit("l", "ann", { overdraft: 100n }))
      .expect("limit l applied")
      .when(resync("r", 1, {}, { whole: true }))
      .expect("resync r applied", "doubt ended", "w approved");
  });
});

describe("with forMs", () => {
  test("its terms lapse after that long, back to what they were", () => {
    const scenario = given(
      limit("l1", "ann", { overdraft: 10n }),
      limit("l2", "ann", { overdraft: 100n, forMs: 50 }),
    );
    expect([scenario.facts.at(-1).lapsesAt, scenario.book.nextDeadline]).toEqual([51, 51]);
    scenario.when(at(50));
    expect(scenario.book.limits("main", "ann").overdraft).toBe(100n);
    scenario
      .when(at(51), now("w", 11n), now("x", 10n))
      .expect("limit l2 lapsed", "w overdraft_exceeded", "x approved");
  });

  test("a later limit without forMs is not undone by the lapse", () => {
    given(
      funds(),
      limit("l1", "ann", { frozen: true, overdraft: 5n, forMs: 50 }),
      limit("l2", "ann", { frozen: true }),
    )
      .when(at(60), now("w", 1n))
      .expect("limit l1 lapsed", "w account_frozen");
  });

  test("the latest holds, and under it an earlier one runs on", () => {
    given(
      funds(),
      limit("long", "ann", { frozen: true, forMs: 100 }),
      limit("short", "ann", { frozen: false, forMs: 10 }),
    )
      .when(now("a", 1n), at(11), now("b", 1n), at(101), now("c", 1n))
      .expect(
        "a approved",
        "limit short lapsed",
        "b account_frozen",
        "limit long lapsed",
        "c approved",
      );
  });

  test("one that is outlasted never holds again", () => {
    given(
      funds(),
      limit("short", "ann", { frozen: true, forMs: 10 }),
      limit("long", "ann", { frozen: true, forMs: 100 }),
    )
      .when(at(11), now("a", 1n), at(101), now("b", 1n))
      .expect("a account_frozen", "limit long lapsed", "b approved");
  });

  test("a repeat does not start its time again", () => {
    const freeze = limit("l", "ann", { frozen: true, forMs: 50 });
    given(funds(), freeze, at(40), freeze)
      .when(at(51), freeze, now("w", 1n))
      .expect("limit l lapsed", "limit l duplicate", "w approved");
  });

  test("a lapse that restores an overdraft lets the waiting go, but none whose wait has ended", () => {
    given(
      funds(0n),
      limit("l1", "ann", { overdraft: 100n }),
      limit("l2", "ann", { overdraft: 0n, forMs: 50 }),
    )
      .given(withdraw("hasty", 11, { ann: 5n }, { waitMs: 60 }), withdraw("w", 11, { ann: 5n }))
      .when(at(70))
      .expect("limit l2 lapsed", "hasty wait_expired", "w approved");
  });

  test("an account has at most 16 that have yet to lapse, and a rejected one uses up no id", () => {
    const nested = Array.from({ length: 17 }, (_, index) =>
      limit(`l${index}`, "ann", { frozen: true, forMs: 100 - index }),
    );
    given(...nested.slice(0, 16))
      .when(nested[16], limit("l16", "ann", { frozen: true, forMs: 85 }))
      .expect("rejected too_many_limits", "limit l16 applied");
  });

  test.each([1e6, -1e6])("a clock set by %i ms moves the lapse, and every window", (byMs) => {
    const scenario = given(
      at(2e6),
      funds(),
      capped(PER_SECOND),
      limit("f", "bob", { frozen: true, forMs: 1000 }),
      long("h", 400n),
      now("w", 100n),
    )
      .when(clockSet(byMs), release("h"), at(2e6 + byMs + 999), now("x", 500n))
      .expect("h release done", "x cap_exceeded");
    expect(limitIn(scenario)).toMatchObject({ left: 400n, freeAt: 2e6 + byMs + 1000 });
    scenario.when(at(2e6 + byMs + 1000), now("y", 500n)).expect("limit f lapsed", "y approved");
  });
});

describe("a ledger's defaults", () => {
  test("hold for each account by itself, term by term, unless it has its own", () => {
    given(
      funds(0n),
      limit("d", null, { overdraft: 1000n, caps: [PER_SECOND] }),
      limit("l", "bob", { caps: [] }),
    )
      .when(
        now("a", 500n),
        now("b", 1n),
        now("c", 500n, "new"),
        now("d", 1000n, "bob"),
        now("e", 1n, "bob"),
      )
      .expect("a approved", "b cap_exceeded", "c approved", "d approved", "e overdraft_exceeded");
  });

  test("hold again when its own is cleared, and have gone on counting", () => {
    given(
      funds(),
      limit("d", null, { caps: [PER_SECOND] }),
      limit("l", "ann", { caps: [] }),
      now("a", 600n),
    )
      .when(limit("m", "ann", { clear: ["caps"] }), now("b", 1n))
      .expect("limit m applied", "b cap_exceeded");
  });

  test("let the waiting go on every account", () => {
    given(funds(0n), withdraw("a", 11, { ann: 5n }), withdraw("b", 11, { bob: 5n }))
      .when(limit("d", null, { overdraft: 5n }))
      .expect("limit d applied", "a approved", "b approved");
  });
});

describe("an overdraft", () => {
  const credit = (overdraft, id = "l") => limit(id, "ann", { overdraft });

  test("lets the account go that far below zero, and a refusal says what was left of it", () => {
    const scenario = given(funds(50n), credit(100n))
      .when(now("a", 120n), now("b", 31n))
      .expect("a approved", "b overdraft_exceeded");
    expect(scenario.facts.at(-1).shortfall).toEqual({
      account: "ann",
      requested: 31n,
      available: -70n,
      behind: null,
      limit: { kind: "overdraft", id: "l", size: 100n, windowMs: null, left: 30n, freeAt: null },
    });
    scenario.when(now("c", 30n)).expect("c approved").expectBalance("ann", 50n, 150n);
  });

  test("raises no alarm for a balance within it", () => {
    const scenario = given(funds(0n), credit(100n), long("h", 40n))
      .when(settle("s1", { ann: -60n }), settle("s2", { ann: -40n }), settle("s3", { ann: -1n }))
      .expect(
        "settlement s1 applied",
        "settlement s2 applied",
        "alarm below_reserved ann",
        "settlement s3 applied",
        "alarm negative_balance ann",
      );
    expect(scenario.of("Alarm").map(({ shortfall }) => shortfall)).toEqual([40n, 41n]);
  });

  test("lowered below what is in use, refuses new withdrawals until the account is back within it", () => {
    given(funds(0n), credit(100n), now("a", 80n), credit(50n, "m"))
      .when(now("b", 1n), settle("s", { ann: 31n }), now("c", 1n))
      .expect("b overdraft_exceeded", "settlement s applied", "c approved");
  });

  test("once it is gone, counts for no later hold, though that names other accounts too", () => {
    given(
      funds(100n),
      credit(100n),
      now("lent", 1n),
      settle("paid", {}, { covers: { ids: ["lent"] } }),
      credit(0n, "m"),
      hold("h", { ann: 50n, bob: 1n }, 1e9),
    )
      .when(commit("h", { balances: [{ account: "ann", balance: 49n }] }))
      .expect("h commit refused: insufficient_funds");
  });

  test("lowered, takes back no approval at the final check, which still sees a loss", () => {
    given(
      funds(100n),
      long("own", 100n),
      credit(100n),
      long("lent", 60n),
      long("last", 40n),
      credit(0n, "m"),
    )
      .when(
        commit("own"),
        commit("lent"),
        commit("last", { balances: [{ account: "ann", balance: 99n }] }),
      )
      .expect("own commit done", "lent commit done", "last commit refused: insufficient_funds");
  });

  test("that is gone is not honoured for a later approval", () => {
    given(
      funds(100n),
      credit(100n),
      long("a", 1n),
      credit(0n, "m"),
      long("b", 99n),
      settle("s", { ann: -1n }),
    )
      .when(commit("b"))
      .expect("b commit refused: insufficient_funds");
  });

  test("serves a raise, and a withdrawal that waits", () => {
    given(funds(10n), long("h", 10n), withdraw("w", 11, { ann: 50n }))
      .when(credit(100n), amend("h", "1", { ann: 61n }), amend("h", "2", { ann: 60n }))
      .expect(
        "limit l applied",
        "w approved",
        "h amend refused: overdraft_exceeded",
        "h amend done",
      );
  });

  test("is never borrowed by all, nor beside it", () => {
    given(funds(30n), credit(100n))
      .when(now("a", "all"), now("b", 1n), voidOf("a"), now("c", 30n), now("d", "all"))
      .expect(
        "a approved",
        "b entire_balance_reserved",
        "a void done",
        "c approved",
        "d insufficient_funds",
      );
  });
});

describe("a cap", () => {
  test("approves at most its amount in any window, and says when enough will be free", () => {
    const scenario = given(funds(), capped(PER_SECOND), now("a", 200n), at(301), now("b", 250n))
      .when(at(1000), now("c", 251n))
      .expect("c cap_exceeded");
    expect(limitIn(scenario)).toEqual({
      kind: "amount",
      id: "l",
      size: 500n,
      windowMs: 1000,
      left: 50n,
      freeAt: 1301,
    });
    scenario
      .when(now("d", 51n), at(1001), now("e", 251n), now("f", 250n))
      .expect("d cap_exceeded", "e cap_exceeded", "f approved");
  });

  test("keeps approvals of one hundredth of the window together, until the last of them has left", () => {
    given(funds(), capped(PER_SECOND), at(10), now("a", 499n), at(19), now("b", 1n))
      .when(at(1018), now("c", 1n), at(1019), now("d", 500n))
      .expect("c cap_exceeded", "d approved");
  });

  test("can be asked how it will stand later, which changes nothing", () => {
    const scenario = given(funds(), capped(PER_SECOND), now("a", 200n));
    expect(scenario.book.limits("main", "ann", 1001).spendable).toBe(500n);
    expect(leftOf(scenario)).toEqual([300n]);
  });

  test("keeps an account's memory bounded", () => {
    const { book } = given(funds(), capped({ amount: 5000n, windowMs: 1000 }));
    for (let time = 1; time < 3000; time++) book.fold(now(`w${time}`, 1n), time);
    const [, [, , , buckets]] = spelledOut(book.save()).findLast(
      ({ kind }) => kind === "limits",
    ).items;
    expect(buckets).toHaveLength(100);
  });

  test("may be on the count, and on a single withdrawal", () => {
    const scenario = given(funds(), capped({ count: 2, windowMs: 1000 }, { amount: 50n })).when(
      now("a", 51n),
    );
    expect(limitIn(scenario)).toMatchObject({ kind: "single", size: 50n, left: 50n, freeAt: null });
    scenario
      .when(now("b", 50n), now("c", 50n), now("d", 1n))
      .expect("b approved", "c approved", "d cap_exceeded");
    expect(limitIn(scenario)).toMatchObject({ kind: "count", size: 2n, left: 0n, freeAt: 1001 });
  });

  test("of several that are broken, names the last to have room", () => {
    const scenario = given(
      funds(),
      capped(PER_SECOND, { amount: 600n, windowMs: 5000 }),
      now("a", 500n),
    );
    expect(limitIn(scenario.when(now("b", 101n)))).toMatchObject({ windowMs: 5000, freeAt: 5001 });
    expect(limitIn(scenario.when(now("c", 501n)))).toMatchObject({ windowMs: 1000, freeAt: null });
  });

  test("refuses at once, though the version is yet to come, and counts nothing on the other accounts", () => {
    given(funds(0n), limit("d", null, { caps: [PER_SECOND] }))
      .when(
        withdraw("a", 11, { bob: 500n, ann: 501n }),
        settle("s", { bob: 500n }),
        now("b", 500n, "bob"),
      )
      .expect("a cap_exceeded", "settlement s applied", "b approved");
  });

  test("judges one that waits again in its turn, and that refusal holds up nobody", () => {
    given(
      funds(0n),
      capped(PER_SECOND),
      ...[400n, 200n, 100n].map((ann, index) => withdraw(`w${index}`, 11, { ann })),
    )
      .when(settle(11, { ann: 1000n }))
      .expect("settlement 11 applied", "w0 approved", "w1 cap_exceeded", "w2 approved");
  });

  test("is judged by the naive scheduler when the version has come", () => {
    withSettings({ scheduler: "naive" })
      .given(funds(), capped(PER_SECOND))
      .when(withdraw("w", 11, { ann: 501n }), settle(11))
      .expect("w waiting", "settlement 11 applied", "w cap_exceeded");
  });

  test("refuses an all that is above it", () => {
    given(funds(501n), capped(PER_SECOND))
      .when(now("a", "all"), now("b", 1n), now("c", "all"))
      .expect("a cap_exceeded", "b approved", "c cap_exceeded");
  });

  const BOTH = { ...PER_SECOND, count: 5 };

  test.each([
    ["released", long("w", 200n), release("w")],
    ["expired", hold("w", { ann: 200n }, 5), at(6)],
    ["voided", now("w", 200n), voidOf("w")],
    ["aborted", long("w", 200n), commit("w"), abort("w")],
  ])("gets back the share of what is %s", (_, ...events) => {
    const scenario = given(funds(), capped(BOTH), now("other", 1n)).when(...events);
    expect(leftOf(scenario)).toEqual([499n, 4]);
    expect(scenario.of("CapsAdjusted").flatMap(({ adjustments }) => adjustments)).toEqual([
      { account: "ann", windowMs: 1000, countedAt: 1, amount: -200n, count: -1 },
    ]);
  });

  test("gets back what is left unpaid, but not what is paid", () => {
    const covers = { ids: ["a"], amounts: [{ id: "h", account: "ann", amount: 60n }] };
    const scenario = given(
      funds(),
      capped(BOTH),
      now("a", 200n),
      long("h", 100n),
      settle("s", {}, { covers }),
    );
    expect(leftOf(scenario)).toEqual([200n, 3]);
    expect(leftOf(scenario.when(release("h")))).toEqual([240n, 3]);
  });

  test("gets back nothing that it never counted, or that has left the window", () => {
    const scenario = given(
      funds(),
      long("before", 300n),
      capped(BOTH),
      long("old", 200n),
      at(1001),
      now("w", 500n),
    );
    expect(leftOf(scenario.when(release("before"), release("old")))).toEqual([0n, 4]);
  });

  test("counts a retry once, and gives it its first refusal whole", () => {
    const scenario = given(funds(), capped(BOTH), now("a", 300n), now("a", 300n), now("b", 300n));
    const first = scenario.facts.at(-1);
    expect(leftOf(scenario)).toEqual([200n, 4]);
    expect(scenario.when(at(2000), now("b", 300n)).facts[0].original).toEqual(first);
  });

  test("counts a raise when it is made, as no new withdrawal, and a lowering frees the newest", () => {
    const scenario = given(funds(), capped({ ...BOTH, count: 1 }), long("h", 300n), at(501))
      .when(
        amend("h", "1", { ann: 501n }),
        amend("h", "2", { ann: 450n }),
        amend("h", "1", { ann: 501n }),
      )
      .expect("h amend refused: cap_exceeded", "h amend done", "h amend refused: cap_exceeded");
    expect(limitIn(scenario)).toMatchObject({ left: 200n, freeAt: 1001 });
    expect(leftOf(scenario.when(amend("h", "3", { ann: 350n }), at(1001)))).toEqual([450n, 1]);
  });

  test("on a single withdrawal holds a raised hold as a whole", () => {
    given(funds(), capped({ amount: 50n }), long("h", 40n))
      .when(amend("h", "1", { ann: 51n }), amend("h", "2", { ann: 50n }))
      .expect("h amend refused: cap_exceeded", "h amend done");
  });

  test("gets back only the last 16 raises of a hold", () => {
    const raises = Array.from({ length: 16 }, (_, index) =>
      amend("h", `${index}`, { ann: BigInt(101 + index) }),
    );
    expect(leftOf(given(funds(), capped(BOTH), long("h", 100n), ...raises, release("h")))).toEqual([
      400n,
      4,
    ]);
  });

  test("keeps its count when its amount changes, and while a limit with forMs hides it", () => {
    const scenario = given(
      funds(),
      capped(PER_SECOND),
      now("a", 400n),
      limit("m", "ann", { caps: [], forMs: 10 }),
      now("b", 300n),
      at(11),
    );
    expect(leftOf(scenario)).toEqual([0n]);
    expect(
      leftOf(scenario.when(limit("n", "ann", { caps: [{ amount: 800n, windowMs: 1000 }] }))),
    ).toEqual([100n]);
  });
});

describe("a freeze", () => {
  const freeze = limit("f", "ann", { frozen: true });

  test("lets nothing new be approved, raised or committed", () => {
    const scenario = given(funds(), hold("h", { bob: 5n, ann: 5n }), freeze)
      .when(withdraw("w", 11, { bob: 1n, ann: 1n }), amend("h", "1", { ann: 6n }), commit("h"))
      .expect(
        "w account_frozen",
        "h amend refused: account_frozen",
        "h commit refused: account_frozen",
      );
    expect(limitIn(scenario)).toMatchObject({ kind: "frozen", id: "f", left: 0n });
    scenario
      .when(limit("t", "ann", { frozen: false }), commit("h"))
      .expect("limit t applied", "h commit done");
  });

  test("lets deposits, releases, lowerings and settlements go on", () => {
    given(funds(), long("h", 9n), long("c", 5n), commit("c"), freeze)
      .when(
        amend("h", "1", { ann: 8n }),
        release("h"),
        commit("c"),
        settle("s", { ann: 7n }, { covers: { ids: ["c"] } }),
      )
      .expect(
        "h amend done",
        "h release done",
        "c commit repeat",
        "settlement s applied",
        "c settle done",
      )
      .expectBalance("ann", 10_007n, 0n);
  });

  test("refuses one that waits, when its turn comes", () => {
    given(funds(0n), withdraw("w", 12, { ann: 5n }))
      .when(freeze, settle(11, { ann: 5n }))
      .expect("limit f applied", "settlement 11 applied", "w account_frozen");
  });
});

describe("atLeast", () => {
  const pump = (id, more) => withdraw(id, null, { ann: { amount: 10_000n, atLeast: 100n } }, more);
  const reservedBy = (scenario) =>
    scenario
      .of("Decision")
      .at(-1)
      .reserved.map(({ amount }) => amount);

  test.each([
    ["the amount", 10_000n, funds(20_000n)],
    ["the balance", 100n, funds(100n)],
    ["the overdraft", 130n, funds(30n), limit("l", "ann", { overdraft: 100n })],
    ["a cap", 300n, funds(), capped(PER_SECOND), now("a", 200n)],
    ["a cap on one withdrawal", 150n, funds(), capped(PER_SECOND, { amount: 150n })],
  ])("approves as much as %s allows, and tells a retry the same", (_, amount, ...events) => {
    const scenario = given(...events).when(pump("w"));
    expect(reservedBy(scenario)).toEqual([amount]);
    expect(scenario.when(pump("w")).facts[0].original.reserved).toEqual([
      { account: "ann", amount },
    ]);
  });

  test("refuses if less than that fits", () => {
    const scenario = given(funds(99n)).when(pump("w")).expect("w insufficient_funds");
    expect(scenario.facts[0].shortfall).toMatchObject({ requested: 100n, available: 99n });
    given(funds(), capped(PER_SECOND), now("a", 401n)).when(pump("w")).expect("w cap_exceeded");
  });

  test("does not lock the account", () => {
    given(funds(200n), pump("w"), settle("s", { ann: 5n }))
      .when(now("x", 5n))
      .expect("x approved");
  });

  test("waits only for that much", () => {
    const scenario = given(funds(0n), pump("w", { version: 12 })).when(settle(11, { ann: 120n }));
    expect(reservedBy(scenario)).toEqual([120n]);
  });

  test("is summed with the other amounts of its account", () => {
    const reservations = [
      { account: "ann", amount: 500n, atLeast: 100n },
      { account: "ann", amount: 7n },
    ];
    given(funds(106n))
      .when(pump("a", { reservations }), settle("s", { ann: 1n }), pump("b", { reservations }))
      .expect("a insufficient_funds", "settlement s applied", "b approved");
  });
});

describe("priority", () => {
  const ranked = (id, priority, ann = 10n, version = 11) =>
    withdraw(id, version, { ann }, { priority });

  test.each(["eager", "naive"])(
    "the higher goes first, and equals keep their order (%s)",
    (scheduler) => {
      withSettings({ scheduler })
        .given(
          funds(0n),
          ranked("a", undefined),
          ranked("b", 1),
          ranked("c", 2),
          ranked("d", 1),
          ranked("e", 0),
        )
        .when(settle(11, { ann: 40n }))
        .expect(
          "settlement 11 applied",
          "c approved",
          "b approved",
          "d approved",
          "a approved",
          "e insufficient_funds",
        );
    },
  );

  test("a higher one that fits passes those that wait, and an equal one does not", () => {
    given(funds(50n), ranked("big", 1, 100n))
      .when(ranked("equal", 1), ranked("high", 2), ranked("due", 2, 10n, null))
      .expect("equal waiting", "high approved", "due approved");
  });

  test("nothing starves: each is decided by its version or its deadline", () => {
    given(
      funds(0n),
      ranked("low", 0),
      withdraw("timed", 20, { ann: 1n }, { waitMs: 5 }),
      ranked("high", 9, 100n, 20),
    )
      .when(at(6), settle(11, { ann: 10n }))
      .expect("timed wait_expired", "settlement 11 applied", "low behind_waiting");
  });

  test("holds across a change of settings", () => {
    withSettings({ scheduler: "naive" })
      .given(
        funds(0n),
        ranked("a", 0, 10n, 20),
        ranked("b", 1, 10n, 20),
        restart({ scheduler: "eager" }),
      )
      .when(settle(11, { ann: 10n }))
      .expect("settlement 11 applied", "b approved");
  });

  test("of 0 is the same content as none", () => {
    given(funds(), ranked("w", undefined))
      .when(ranked("w", 0), ranked("w", 1))
      .expect("w duplicate", "rejected id_conflict");
  });
});
