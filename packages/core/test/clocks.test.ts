import { expect, test } from "vitest";
import { at, block, clockSet, given, hold, withdraw, withSettings } from "./support.js";

const DAY = 86_400_000;
const NOW = 10 * DAY;

test.each([DAY, -DAY])("when the clock is set by %i ms, every deadline moves with it", (byMs) => {
  withSettings({ maxGapMs: 30, maxSilenceMs: 40 })
    .given(at(NOW), block(1, { a: 9n }), block(3), hold("h", { a: 1n }, 10))
    .given(withdraw("w", 9, { b: 1n }, { waitMs: 20 }))
    .when(clockSet(byMs), at(NOW + byMs + 9))
    .expect()
    .when(...[10, 20, 30, 40].map((ms) => at(NOW + byMs + ms)))
    .expect("h expire done", "w wait_expired", "doubt: gap", "doubt: silence");
});

test("once the clock is set back, a hold of a second lasts a second", () => {
  given(at(NOW + DAY), block(1, { a: 9n }), clockSet(-DAY), hold("h", { a: 1n }, 1000))
    .when(at(NOW + 999))
    .expect()
    .when(at(NOW + 1000))
    .expect("h expire done");
});

test("an earlier time alone does not take the book's time back", () => {
  expect(given(at(NOW), at(NOW - DAY)).book.time).toBe(NOW);
});

test("a wrong clock is told to each ledger that has a deadline, or else to one", () => {
  const on = (ledger) => [
    block(1, { a: 1n }, { ledger }),
    withdraw("h", null, { a: 1n }, { ledger, holdMs: 9 }),
  ];
  given(block(1))
    .when(clockSet(0, "wrong"))
    .expect("clock wrong for main")
    .given(...on("south"), ...on("north"))
    .when(clockSet(0, "wrong"))
    .expect("clock wrong for north", "clock wrong for south");
});
