import { expect, test } from "vitest";
import { at, given, hold, newBook, release, settle, withdraw } from "./support.js";

const PAYOUT = {
  destination: "there",
  sender: "hot",
  nonce: null,
  feeRate: 1_000_000_000n,
  gasLimit: 1,
  payload: "",
  footprint: null,
};
const payout = (id, more = {}) =>
  withdraw(id, null, { ann: 1n }, { holdMs: 1000, payout: PAYOUT, ...more });
const funds = (ledger) => settle("funds", { ann: 9n }, { ledger });
const mended = settle(1, {}, { covers: {} });

/** Each hold has 600 ms left when a settlement without covers halts `main`. */
function halted() {
  const scenario = given();
  scenario.book = newBook({ failClosed: true });
  scenario.given(funds("main"), funds("other"), payout("paid"), payout("dropped"));
  scenario.given(hold("plain", { ann: 1n }), payout("elsewhere", { ledger: "other" }));
  return scenario.given(at(401), settle(1));
}

test.each([
  ["as it is", () => {}],
  [
    "after a snapshot",
    (scenario) => {
      const pieces = scenario.book.save();
      scenario.book = newBook();
      for (const piece of pieces) scenario.book.load(piece);
    },
  ],
])("a payout's hold does not run out while its ledger is halted, %s", (_, meanwhile) => {
  const scenario = halted();
  meanwhile(scenario);
  scenario.when(at(5000)).expect("plain expire done", "elsewhere expire done");
  expect(scenario.book.nextDeadline).toBe(null);
  scenario.when(release("dropped")).expect("dropped release done");
  scenario.when(mended, at(5599)).expect("settlement 1 applied", "doubt ended");
  scenario.when(at(5600)).expect("paid expire done");
});

test("a step of the clock during the halt changes nothing of what a payout has left", () => {
  const { book } = halted();
  book.stepClock(401, 86_400_000, null);
  book.fold(mended, 86_405_000);
  expect(book.nextDeadline).toBe(86_405_600);
});
