import { describe, expect, test } from "vitest";
import {
  abort,
  amend,
  at,
  block,
  commit,
  failingClosed,
  given,
  hold,
  release,
  restart,
  settle,
  unreadable,
  voidOf,
  withdraw,
} from "./support.js";

const funds = block(1, { a: 100n });
const fault = unreadable({ id: "mend" });
const mend = settle("mend");
const haltedIn = (scenario) => scenario.of("Alarm").map(({ halted }) => halted);

test("without failClosed, doubt only raises its alarm", () => {
  const scenario = given(funds)
    .when(fault, withdraw("w", null, { a: 1n }))
    .expect("doubt: rejected", "w approved");
  expect(haltedIn(scenario)).toEqual([false]);
});

test("failClosed implies strict settlements", () => {
  failingClosed()
    .given(funds)
    .when(block(2, {}, { covers: null }), block(2, {}, { previous: null }))
    .expect("rejected not_strict", "doubt: rejected", "rejected not_strict");
});

describe("with failClosed, a ledger in doubt", () => {
  test("rejects a withdrawal, which uses up neither its id nor a sequence", () => {
    const scenario = failingClosed()
      .given(funds, fault)
      .when(withdraw("w", null, { a: 1n }), withdraw("w", 9, { a: 999n }))
      .expect("rejected ledger_in_doubt", "rejected ledger_in_doubt")
      .when(mend, withdraw("w", null, { a: 2n }))
      .expect("settlement mend applied", "doubt ended", "w approved");
    expect(scenario.of("Decision")[0].sequence).toBe(1);
  });

  test("stops no other", () => {
    const other = { ledger: "other" };
    failingClosed()
      .given(funds, block(1, { a: 1n }, other), fault)
      .when(withdraw("w", null, { a: 1n }, other))
      .expect("w approved");
  });

  test("still gives a repeat its first answer", () => {
    const [decided, waiting] = [withdraw("d", null, { a: 1n }), withdraw("w", 2, { a: 999n })];
    failingClosed()
      .given(funds, decided, waiting, fault)
      .when(decided, waiting)
      .expect("d duplicate", "w waiting still");
  });

  test("neither approves nor refuses what waits, until the doubt ends", () => {
    failingClosed()
      .given(funds, withdraw("w", 2, { a: 150n }), withdraw("x", 2, { b: 1n }), fault)
      .when(block(2, { a: 50n }))
      .expect("settlement 2 applied")
      .when(mend)
      .expect("settlement mend applied", "doubt ended", "w approved", "x insufficient_funds");
  });

  test.each([
    ["a release", release("h"), "h release done"],
    ["an abort", abort("h"), "h abort done"],
    ["an expiry", at(1001), "h expire done"],
    ["a lowered hold", amend("h", "1", { a: 1n }), "h amend done"],
    ["a void", voidOf("p"), "p void done"],
  ])("takes %s, and gives what it frees to nobody", (_, event, line) => {
    failingClosed()
      .given(funds, hold("h", { a: 50n }), withdraw("p", 1, { a: 50n }))
      .given(withdraw("w", 2, { a: 40n }), fault)
      .when(event)
      .expect(line)
      .when(mend)
      .expect("settlement mend applied", "doubt ended", "w approved");
  });

  test("refuses a commit and a raise, and takes both afterwards", () => {
    const requests = [amend("h", "1", { a: 20n }), commit("h")];
    failingClosed()
      .given(funds, hold("h", { a: 10n }), fault)
      .when(...requests)
      .expect("h amend refused: ledger_in_doubt", "h commit refused: ledger_in_doubt")
      .given(mend)
      .when(...requests)
      .expect("h amend done", "h commit done");
  });

  test("extends a hold, and confirms a commit that was made before", () => {
    failingClosed()
      .given(funds, hold("h", { a: 1n }), hold("c", { a: 1n }), commit("c"), fault)
      .when(amend("h", "1", null, 5000), commit("c"))
      .expect("h amend done", "c commit repeat");
  });

  test("ends a wait at its deadline", () => {
    failingClosed()
      .given(funds, withdraw("w", 2, { a: 150n }, { waitMs: 10 }), fault, block(2, { a: 50n }))
      .when(at(11))
      .expect("w wait_expired");
  });
});

describe("no approval follows the evidence, even within one step", () => {
  const waiting = withdraw("w", 9, { a: 150n });

  test.each([
    ["overtaken", block(3)],
    ["conflict", block(7, {}, { previous: 2 })],
  ])("when the settlement that funds it leaves a parked one behind: %s", (cause, parked) => {
    const scenario = failingClosed()
      .given(funds, waiting, parked)
      .when(block(4, { a: 50n }, { previous: 1 }))
      .expectDoubts(cause);
    expect(scenario.of("Decision")).toEqual([]);
  });

  test("when a hold expires as the feed falls silent", () => {
    failingClosed({ maxSilenceMs: 1000 })
      .given(funds, hold("h", { a: 100n }), withdraw("w", 2, { a: 1n }))
      .when(at(1001))
      .expect("doubt: silence", "h expire done");
  });

  test("when a silent feed speaks with a fault", () => {
    failingClosed({ maxSilenceMs: 10 })
      .given(funds, waiting, at(11), settle("deposit", { a: 50n }))
      .when(block(1))
      .expect("settlement 1 stale", "doubt: conflict")
      .expectDoubts("conflict");
  });
});

describe("a ledger that is in doubt already", () => {
  test("stops when failClosed is turned on", () => {
    const scenario = given(funds, hold("h", { a: 100n }), withdraw("w", 2, { a: 1n }), fault);
    scenario.time = 1001;
    scenario
      .when(restart({ failClosed: true }), withdraw("x", null, { a: 1n }))
      .expect("doubt: rejected", "h expire done", "rejected ledger_in_doubt");
    expect(haltedIn(scenario)).toEqual([true]);
  });

  const halted = () =>
    failingClosed().given(funds, withdraw("w", 2, { a: 150n }), fault, block(2, { a: 50n }));

  test("goes on when failClosed is turned off, and is still in doubt", () => {
    const scenario = halted()
      .when(restart({ failClosed: false }))
      .expect("doubt: rejected", "w approved")
      .expectDoubts("rejected");
    expect(haltedIn(scenario)).toEqual([false]);
  });

  test("goes on then even if that start brings a new doubt", () => {
    const scenario = halted().when(restart({ failClosed: false }, { hasLostInput: true }));
    expect(haltedIn(scenario).at(-1)).toBe(false);
    scenario.expectBalance("a", 150n, 150n);
  });

  test("judges the waiting then only once all that is overdue has expired", () => {
    const scenario = failingClosed()
      .given(funds, hold("g", { a: 50n }), hold("h", { a: 50n }))
      .given(withdraw("w", 2, { a: 100n }), fault, block(2));
    scenario.time = 1001;
    scenario.when(restart({ failClosed: false })).expectBalance("a", 100n, 100n);
  });

  test("stays as it is when a scheduler starts with the same settings", () => {
    halted().when(restart({})).expect();
  });
});

describe("covers.through", () => {
  const approvals = [withdraw("numbered", 1, { a: 1n }), withdraw("unnumbered", null, { a: 10n })];
  const through = (version) => block(version, {}, { covers: { through: version } });

  test("clears an approval that had no version only without failClosed", () => {
    given(funds, ...approvals, through(2)).expectBalance("a", 100n, 0n);
    failingClosed()
      .given(funds, ...approvals, through(2))
      .expectBalance("a", 100n, 10n)
      .when(block(3, {}, { covers: { ids: ["unnumbered"] } }))
      .expectBalance("a", 100n, 0n);
  });

  test("goes by the setting under which it is folded", () => {
    given(funds, ...approvals, restart({ failClosed: true }), through(2))
      .expectBalance("a", 100n, 10n)
      .when(restart({ failClosed: false }), through(3))
      .expectBalance("a", 100n, 0n);
  });
});
