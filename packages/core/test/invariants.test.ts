import { expect, test } from "vitest";
import { NO_TERMS } from "../src/index.js";
import { amend, given, hold, limit, release, settle, withdraw } from "./support.js";

// Each breaks the state as a bug in a rule would.

function scene() {
  const scenario = given(settle(1, { ann: 100n }), hold("h", { ann: 10n }));
  const ledger = scenario.book.state.ledger("main");
  return { scenario, ledger, ann: ledger.account("ann") };
}

test("a reserved amount that outlasts its last reservation stops the fold", () => {
  const { scenario, ann } = scene();
  ann.reserved += 1n;
  expect(() => scenario.when(release("h"))).toThrow(
    '"ann" of the ledger "main" has 1 reserved by 0',
  );
});

test("a reserved amount that is not the sum of the live reservations stops the fold", () => {
  const { scenario, ann } = scene();
  ann.reserved -= 1n;
  const others = Array.from({ length: 300 }, (_, n) => withdraw(`w${n}`, null, { bob: 1n }));
  expect(() => scenario.when(settle(2, { bob: 300n }, { covers: {} }), ...others)).toThrow(
    "has 9 reserved, but its reservations hold 10",
  );
});

test.each([withdraw("w", null, { ann: 500n }), amend("h", "a", { ann: 500n })])(
  "a $type that overdraws stops the fold",
  (event) => {
    const { scenario, ledger, ann } = scene();
    // Whoever judges the claim is told of money that is not there.
    const { account } = ledger;
    ledger.account = () => {
      ledger.account = account;
      return { ...ann, settled: 1000n };
    };
    expect(() => scenario.when(event)).toThrow('an approval overdraws "ann"');
  },
);

test("a gap in the sequence stops the fold", () => {
  const { scenario, ledger } = scene();
  ledger.sequence++;
  expect(() => scenario.when(withdraw("w", null, { ann: 1n }))).toThrow(
    'decision 3 of the ledger "main" should be 2',
  );
});

test.each([
  [{ frozen: true }, "which is frozen"],
  [{ caps: [{ amount: 5n, windowMs: 10 }] }, 'breaks a cap of "ann"'],
  [{ caps: [{ count: 0, windowMs: 10 }] }, 'breaks a cap of "ann"'],
])("an approval against the terms %o stops the fold", (terms, message) => {
  const { scenario, ledger } = scene();
  scenario.given(limit("l", "ann", terms));
  // Whoever judges the claim is told of no terms.
  ledger.terms = () => NO_TERMS;
  expect(() => scenario.when(withdraw("w", null, { ann: 6n }))).toThrow(message);
});
