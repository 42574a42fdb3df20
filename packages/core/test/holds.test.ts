import { describe, expect, test } from "vitest";
import {
  abort,
  amend,
  amounts,
  at,
  commit,
  given,
  hold,
  release,
  settle,
  withdraw,
} from "./support.js";

const held = () => given(settle(1, { a: 100n, b: 5n }), hold("h", { a: 70n }));

describe("a hold", () => {
  test("outlasts settlements that do not name it", () => {
    held()
      .when(settle(2), settle(3, {}, { covers: { through: 9 } }), hold("second", { a: 60n }))
      .expect("settlement 2 applied", "settlement 3 applied", "second insufficient_funds");
  });

  test("expires at its deadline, once, and the waiting are retried", () => {
    const scenario = held().given(withdraw("w", 2, { a: 60n }));
    expect(scenario.book.nextDeadline).toBe(1001);
    scenario.when(at(1000)).expect().when(at(1001), at(5000)).expect("h expire done", "w approved");
    expect(scenario.book.nextDeadline).toBeNull();
  });

  test("expires before an event that comes after its deadline", () => {
    expect(held().book.fold(commit("h"), 1001)).toMatchObject([
      { action: "expire", moved: amounts({ a: -70n }) },
      { action: "commit", result: "refused", reason: "expired" },
    ]);
  });

  test("that waited runs from its approval", () => {
    const { facts } = given(withdraw("h", 1, { a: 1n }, { holdMs: 10 }), at(500)).when(
      settle(1, { a: 1n }),
    );
    expect(facts.at(-1)).toMatchObject({ id: "h", expiresAt: 510 });
  });

  test("is freed by one release; a second, or one of a plain approval, frees nothing", () => {
    held()
      .given(withdraw("plain", 1, { a: 5n }))
      .when(release("h"), release("h"), release("plain"), release("nobody"))
      .expect(
        "h release done",
        "h release repeat",
        "plain release refused: reserved",
        "nobody release refused: unknown",
      )
      .expectBalance("a", 100n, 5n);
  });

  test("once committed neither expires nor yields to a release, only to a settlement or an abort", () => {
    const committed = () =>
      held()
        .when(commit("h"), commit("h"), release("h"), amend("h", "1", { a: 1n }), at(9000))
        .expect(
          "h commit done",
          "h commit repeat",
          "h release refused: committed",
          "h amend refused: committed",
        );
    committed()
      .when(settle("s", { a: -65n }, { covers: { ids: ["h"] } }), commit("h"))
      .expect("settlement s applied", "h settle done", "h commit refused: settled")
      .expectBalance("a", 35n, 0n);
    committed()
      .when(abort("h"), abort("h"))
      .expect("h abort done", "h abort repeat")
      .expectBalance("a", 100n, 0n);
  });

  test("is not counted twice by the final check", () => {
    given(settle(1, { a: 100n }), hold("h", { a: 100n }))
      .when(commit("h"))
      .expect("h commit done");
  });

  test("fails the final check when an expired one turns out to have been paid", () => {
    const scenario = given(
      settle(1, { a: 200n }),
      hold("late", { a: 150n }, 5),
      at(6),
      hold("h", { a: 180n }),
    )
      .when(settle("s", { a: -150n }, { covers: { ids: ["late"] } }), commit("h"))
      .expect(
        "settlement s applied",
        "alarm cover_expired late",
        "alarm below_reserved a",
        "h commit refused: insufficient_funds",
      );
    expect(scenario.of("Alarm")[1].shortfall).toBe(130n);
  });

  test("is checked against the lower of our balance and an outside one", () => {
    const seen = (balance) => commit("h", { balances: [{ account: "a", balance }] });
    held()
      .given(hold("other", { a: 10n }))
      .when(
        seen(79n),
        settle("loss", { a: -21n }),
        seen(1000n),
        settle("gain", { a: 1n }),
        seen(80n),
      )
      .expect(
        "h commit refused: insufficient_funds",
        "settlement loss applied",
        "alarm below_reserved a",
        "h commit refused: insufficient_funds",
        "settlement gain applied",
        "h commit done",
      );
  });

  test("for a payout has no deadline, and only the dispatcher commits or aborts it", () => {
    const payout = {
      destination: "d",
      sender: "s",
      nonce: 0,
      feeRate: 10n ** 9n,
      gasLimit: 1,
      payload: "",
      footprint: null,
    };
    given(settle(1, { a: 9n }), withdraw("p", 1, { a: 9n }, { payout }), settle(2), at(1e12))
      .when(
        commit("p"),
        amend("p", "1", { a: 1n }),
        commit("p", { payout: true }),
        abort("p"),
        abort("p", { payout: true }),
      )
      .expect(
        "p commit refused: payout",
        "p amend refused: payout",
        "p commit done",
        "p abort refused: payout",
        "p abort done",
      );
  });
});

describe("an amendment", () => {
  test("raises, lowers and extends in one step", () => {
    const { facts } = held()
      .when(at(500), amend("h", "1", { a: 20n, b: 5n }, 2000))
      .expectBalance("a", 100n, 20n)
      .expectBalance("b", 5n, 5n);
    expect(facts).toMatchObject([
      { result: "done", moved: amounts({ a: -50n, b: 5n }), expiresAt: 2500 },
    ]);
  });

  test("that does not fit leaves the hold as it was, deadline and all", () => {
    held()
      .when(amend("h", "1", { a: 1n, b: 6n }, 9000))
      .expect("h amend refused: insufficient_funds")
      .expectBalance("a", 100n, 70n)
      .when(at(1001))
      .expect("h expire done");
  });

  test("cannot jump the queue, and by lowering lets the queue move", () => {
    held()
      .given(withdraw("w", 2, { a: 40n }))
      .when(amend("h", "1", { a: 71n }), amend("h", "2", { a: 60n }))
      .expect("h amend refused: behind_waiting", "h amend done", "w approved");
  });

  test("sent again gets its first answer, and undoes no later one", () => {
    held()
      .given(
        amend("h", "1", { a: 10n }),
        amend("h", "2", { a: 101n }),
        amend("h", "3", { a: 90n }),
        settle("s", { a: 50n }),
      )
      .when(amend("h", "1", { a: 10n }), amend("h", "2", { a: 101n }), amend("h", "1", { a: 11n }))
      .expect("h amend repeat", "h amend refused: insufficient_funds", "rejected id_conflict")
      .expectBalance("a", 150n, 90n);
  });
});
