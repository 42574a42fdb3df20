import { describe, expect, test } from "vitest";
import {
  at,
  block,
  given,
  inParts,
  restart,
  resync,
  settle,
  unreadable,
  withdraw,
  withSettings,
} from "./support.js";

const strictly = (...events) => withSettings({ strictSettlements: true }).given(...events);

describe("a settlement at or below the settled version", () => {
  const second = block(2, { a: -5n, b: 5n });

  test.each([
    ["another amount", block(2, { a: -6n, b: 5n })],
    ["another account", block(2, { a: -5n, c: 5n })],
    ["a change less", block(2, { a: -5n })],
    ["a balance for a delta", block(2, { a: { balance: -5n }, b: 5n })],
    ["another previous", { ...second, previous: 0 }],
    ["an id", { ...second, id: "s" }],
    ["other covers", block(2, { a: -5n, b: 5n }, { covers: { ids: ["w"] } })],
    ["no covers", { ...second, covers: null }],
  ])("causes doubt if it has %s than the one applied", (_, rival) => {
    given(block(1, { a: 10n }), second, block(3))
      .when(rival)
      .expect("settlement 2 stale", "doubt: conflict")
      .expectBalance("a", 5n, 0n);
  });

  test("causes doubt if its version was skipped, as after a mistyped huge one", () => {
    given(block(1), block(1100, {}, { previous: 1 }))
      .when(block(3, { a: -5n }))
      .expect("settlement 3 stale", "doubt: conflict");
  });

  test("causes doubt if it is too old to compare", () => {
    withSettings({ idWindow: 2, forgetIds: true })
      .given(block(1), block(2), block(3))
      .when(block(2), block(1))
      .expect("settlement 2 stale", "settlement 1 stale", "doubt: conflict");
  });

  test("leaves a doubt that no later settlement ends", () => {
    given(block(1), second, block(2))
      .when(second, block(3), block(2))
      .expect("settlement 2 stale", "settlement 3 applied", "settlement 2 stale")
      .expectDoubts("conflict");
  });

  test("causes doubt by its first part that differs", () => {
    given(block(1), ...inParts(second))
      .when(...inParts(block(2, { a: -5n, b: 6n })))
      .expect("settlement 2 stale", "settlement 2 stale", "doubt: conflict");
  });

  test("causes doubt in parts that were applied before a resync took their version back", () => {
    given(block(1), ...inParts(second), resync("r", 1), block(2, { c: 1n }))
      .when(...inParts(second))
      .expectDoubts("conflict");
  });
});

describe("an honest feed stays quiet", () => {
  const feed = [
    block(1, { a: 10n }),
    settle("deposit", { b: 3n }),
    block(2, { a: -1n }, { id: "two" }),
    ...inParts(block(3, { a: 1n, b: 1n })),
    ...inParts(settle("transfer", { a: -2n, b: 2n })),
    block(7, { c: { balance: 4n, revision: 1 } }, { previous: 3, covers: { through: 6 } }),
  ];
  const expectQuiet = (scenario) => {
    expect(scenario.of("Alarm").map(({ code }) => code)).not.toContain("ledger_in_doubt");
    scenario.expectBalance("a", 8n, 0n).expectBalance("b", 6n, 0n);
  };

  test("when all of it is repeated, in any order", () => {
    expectQuiet(strictly().when(...feed, ...feed, ...feed.toReversed()));
  });

  test("when it comes backwards, each record twice", () => {
    expectQuiet(strictly().when(...feed.toReversed().flatMap((each) => [each, each])));
  });

  test("when a repeat has another createdAt and correlationId", () => {
    const again = feed.map((each) => ({ ...each, createdAt: 1, correlationId: "again" }));
    expectQuiet(strictly(...feed).when(...again));
  });

  test("when a repeat is cut in another way", () => {
    const whole = block(2, { a: 1n, b: 1n });
    given(block(1), whole)
      .when(...inParts(whole))
      .expectDoubts();
    given(block(1), ...inParts(whole))
      .when(whole)
      .expectDoubts();
  });

  test("when it repeats what it sent before settlements had to be strict", () => {
    given(settle(1, { a: 1n }), settle(2, { a: 1n }), restart({ failClosed: true }))
      .when(settle(1, { a: 1n }), settle(2, { a: 1n }))
      .expect("settlement 1 stale", "settlement 2 stale")
      .when(settle(2, { a: 2n }))
      .expect("rejected not_strict", "doubt: rejected");
  });

  test("when the leftover of a repeat in parts has to make room", () => {
    const parts = inParts(settle("s", { a: 1n, b: 1n }));
    withSettings({ maxParked: 1 })
      .given(...parts, parts[0])
      .when(inParts(settle("t", { a: 1n, b: 1n }))[0])
      .expect("settlement t partial");
  });
});

describe("a rejected settlement", () => {
  const debit = block(2, { a: -5n });
  const careless = { ...debit, covers: null };

  test("causes doubt until it comes in good form", () => {
    strictly(block(1, { a: 5n }))
      .when(careless, careless)
      .expect("rejected not_strict", "doubt: rejected", "rejected not_strict")
      .when(block(1, { a: 5n }), settle("other"))
      .expectDoubts("rejected")
      .when(debit)
      .expect("settlement 2 applied", "doubt ended");
  });

  test("is not stood in for by one with other changes at its version", () => {
    strictly(block(1, { a: 9n }), careless)
      .when(block(2, { a: -1n }))
      .expect("settlement 2 applied")
      .expectDoubts("rejected");
  });

  test("is not stood in for so when it came in parts", () => {
    withSettings({ maxParked: 1 })
      .given(block(1), block(9), ...inParts(block(3, { a: -1n, b: 1n })))
      .expectDoubts("rejected")
      .when(block(2), block(3))
      .expectDoubts("rejected");
  });

  test("is awaited until it is applied, not only parked", () => {
    given(block(1), unreadable({ version: 3 }))
      .when(block(3))
      .expect("settlement 3 parked")
      .when(block(2))
      .expect("settlement 2 applied", "settlement 3 applied", "doubt ended");
  });

  test("is awaited by its id if it has no version", () => {
    given(settle("s", { a: -1n }, { createdAt: 10 ** 9 }))
      .expect("rejected created_in_future", "doubt: rejected")
      .when(settle("s", { a: 1n }, { ledger: "other" }), settle("t"))
      .expectDoubts("rejected")
      .when(settle("s", { a: -1n }))
      .expectDoubts();
  });

  test("that was a spoilt repeat is mended by a good one", () => {
    strictly(block(1, { a: 5n }), debit, careless)
      .expectDoubts("rejected")
      .when(debit)
      .expect("settlement 2 stale", "doubt ended");
  });

  test("that was a spoilt replacement is not mended by a repeat of what it replaced", () => {
    strictly(block(1), block(2), careless).when(block(2)).expectDoubts("rejected");
  });

  test("under an id that is taken is never mended", () => {
    given(settle("s", { a: 1n }))
      .when(settle("s", { a: 2n }), settle("s", { a: 1n }))
      .expect("rejected id_conflict", "doubt: rejected", "settlement s duplicate");
  });

  test("is not mended by the repeat of a resync to its version", () => {
    given(resync("r", 5), unreadable({ version: 5 }))
      .when(resync("r", 5))
      .expect("resync r duplicate");
  });

  test("is awaited beside every other", () => {
    given(block(1), unreadable({ version: 2 }), unreadable({ id: "s" }))
      .when(block(2), settle("s"))
      .expect("settlement 2 applied", "settlement s applied", "doubt ended");
  });

  test("needs a resync once a thousand are awaited", () => {
    const { book } = given();
    const versions = Array.from({ length: 1001 }, (_, index) => index + 1);
    for (const version of versions) book.foldUnreadable({ ledger: "main", version, id: null }, 1);
    for (const version of versions) book.fold(block(version), 1);
    expect(book.doubts("main")).toEqual(["rejected"]);
  });

  test("of no known ledger puts them all in doubt, and nothing stands in for it", () => {
    const { book, facts } = given(block(1), block(1, {}, { ledger: "other" })).when(
      unreadable({ ledger: null, version: 2 }),
      block(2),
    );
    const alarms = facts.filter(({ type }) => type === "Alarm");
    expect(alarms.map(({ ledger }) => ledger)).toEqual(["main", "other"]);
    expect(book.counts.doubted).toBe(2);
  });
});

test("nothing that the withdrawals topic can carry causes doubt", () => {
  withSettings({ maxWaiting: 0 })
    .given(block(1, { a: 5n }), withdraw("w", null, { a: 1n }))
    .when(
      withdraw("w", null, { a: 2n }),
      withdraw("x", 2, { a: 9n }),
      withdraw("y", null, { a: 1n }, { createdAt: 10 ** 9 }),
    )
    .expect("rejected id_conflict", "rejected too_many_waiting", "rejected created_in_future");
});

describe("a parked settlement causes doubt", () => {
  test("when it is overtaken", () => {
    given(block(1), block(3))
      .when(block(3, {}, { previous: 1 }))
      .expect(
        "settlement 3 applied",
        "settlement 3 stale",
        "alarm settlement_overtaken 3",
        "doubt: overtaken",
      );
  });

  test("when another claims to follow the same version", () => {
    given(block(1), block(3, { a: 1n }))
      .when(block(3, { a: 2n }))
      .expect("doubt: conflict", "settlement 3 parked");
  });

  test("when the ledger skips the version that it follows, whichever comes first", () => {
    const fork = [block(9, {}, { previous: 3 }), block(5, {}, { previous: 1 })];
    given(block(1), ...fork.toReversed()).expectDoubts("conflict");
    given(block(1), ...fork).expectDoubts("conflict");
  });
});

describe("parts cause doubt", () => {
  const parts = inParts(block(2, { a: 1n, b: 1n }));
  const intruder = inParts(settle("s", { a: 1n, b: 1n }));

  test("when they are dropped, until all come again", () => {
    withSettings({ maxParked: 1 })
      .given(block(1), parts[0], ...intruder)
      .expectDoubts("parts_dropped")
      .when(...parts)
      .expectDoubts();
  });

  test("when those of a resync are dropped, whatever settlement has its version", () => {
    withSettings({ maxParked: 1 })
      .given(block(1), inParts(resync("r", 2, { a: 1n, b: 1n }))[0], ...intruder)
      .when(block(2))
      .expectDoubts("parts_dropped");
  });

  test("when one comes twice with other content, as the whole may then be of two minds", () => {
    given(block(1), parts[0])
      .when(parts[0], inParts(block(2, { a: 9n, b: 1n }))[0])
      .expect("settlement 2 partial", "doubt: conflict", "settlement 2 partial");
  });
});

describe("time alone", () => {
  test("causes no doubt unless a setting says so", () => {
    given(block(1), block(3))
      .when(at(10 ** 12))
      .expect();
  });

  test("causes doubt when a gap has been open for maxGapMs, until it closes", () => {
    const scenario = withSettings({ maxGapMs: 100 }).given(block(1), block(3), at(50), block(4));
    expect(scenario.book.nextDeadline).toBe(101);
    scenario
      .when(at(100), block(3))
      .expect("settlement 3 parked")
      .when(at(101), at(500))
      .expect("doubt: gap")
      .when(block(2))
      .expect(
        "settlement 2 applied",
        "settlement 3 applied",
        "settlement 4 applied",
        "doubt ended",
      );
    expect(scenario.book.nextDeadline).toBeNull();
  });

  test("counts a later gap from when it opened", () => {
    withSettings({ maxGapMs: 100 })
      .given(block(1), block(3), at(150), block(5), block(2))
      .expectDoubts()
      .when(at(250))
      .expect("doubt: gap");
  });

  test("causes doubt when a feed has been silent for maxSilenceMs, until even a repeat comes", () => {
    withSettings({ maxSilenceMs: 100 })
      .given(block(1), withdraw("w", null, { a: 1n }, { ledger: "without a feed" }))
      .when(at(100), at(101), at(900))
      .expect("doubt: silence")
      .when(block(1), at(999))
      .expect("settlement 1 stale", "doubt ended")
      .when(at(1000))
      .expect("doubt: silence");
  });

  test("does not take a settlement by id for the voice of a feed that has versions", () => {
    const silent = (first) =>
      withSettings({ maxSilenceMs: 100 }).given(first, at(101), settle("payout"));
    silent(block(1)).expectDoubts("silence");
    silent(settle("deposit")).expectDoubts();
  });

  test.each([
    ["gap", "maxGapMs"],
    ["silence", "maxSilenceMs"],
  ])("follows a change of the setting for a %s", (cause, setting) => {
    given(block(1), block(3), at(500))
      .when(restart({ [setting]: 100 }))
      .expect(`doubt: ${cause}`)
      .when(restart({ [setting]: 0 }))
      .expect("doubt ended");
  });
});

test("settlements that were lost unread put every ledger in doubt", () => {
  given(block(1), block(1, {}, { ledger: "other" }))
    .when(restart({}, { hasLostInput: true }))
    .expect("doubt: input_lost", "doubt: input_lost");
});

test.each([
  [[block(1, { a: 1n })], "compare the balances with the ledger's own, and send a resync"],
  [[unreadable({ version: 2 })], "send settlement 2 again in good form, or a resync"],
  [[block(3), at(101)], "send the settlement that is missing, or a resync"],
  [[at(201)], "bring the feed back"],
])("the alarm says what to do: %#", (events, cure) => {
  const [alarm] = withSettings({ maxGapMs: 100, maxSilenceMs: 200 })
    .given(block(1), ...events)
    .of("Alarm");
  expect(alarm.message).toContain(cure);
});
