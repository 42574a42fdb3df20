import { DEFAULT_SETTINGS } from "@earmark/core";
import { createBook } from "@earmark/scheduler-journal";
import { expect, test } from "vitest";
import { Approvals, verdictOf } from "./approvals.js";
import { median, quantile } from "./report.js";
import { APPROVED, REFUSED, REPEATED, SHAPES, Work } from "./work.js";

const small = SHAPES.map((shape) => ({ ...shape, accounts: Math.min(shape.accounts, 500) }));

test.each(small)("the $name work depends on its seed, and not on how it is taken", (shape) => {
  const inParts = new Work(shape, 1);
  const events = [1, 4999, 200].flatMap((count) => inParts.take(count).events);
  expect(events).toEqual(new Work(shape, 1).take(5200).events);
  expect(events).not.toEqual(new Work(shape, 2).take(5200).events);
});

test.each(small)("the rules decide the $name work as its reference does", (shape) => {
  const { events, expected } = new Work(shape, 1).take(12_000);
  const book = createBook({ ...DEFAULT_SETTINGS, strictSettlements: true });
  const facts = events.flatMap((event) => book.fold(event, 0));
  expect(facts.filter(({ type }) => type === "Alarm" || type === "Rejected")).toEqual([]);
  expect(facts.filter((fact) => fact.type === "Decision").map(verdictOf)).toEqual([...expected]);
  expect([...new Set(expected)]).toEqual(
    expect.arrayContaining([APPROVED, REFUSED, APPROVED + REPEATED]),
  );
});

test("one verdict that differs, or is missing, fails the comparison", () => {
  const answers = (first, ...verdicts) => ({ first, verdicts: Uint8Array.from(verdicts) });
  const approvals = new Approvals("hot");
  approvals.check("fast", answers(0, APPROVED, REFUSED));
  approvals.check("fast", answers(2, APPROVED, REFUSED, REFUSED));
  approvals.check("slow", answers(0, APPROVED, REFUSED, APPROVED));
  expect(() => approvals.check("slow", answers(3, REFUSED, APPROVED))).toThrow(
    'Approvals differ at withdrawal 4 of "hot": slow has "approved", the others "refused".',
  );
  expect(() => approvals.check("fast", answers(5, 0))).toThrow('fast has "no answer"');
});

test("medians and quantiles", () => {
  expect([[3], [4, 1], [9, 1, 10], [4, 3, 2, 1], []].map(median)).toEqual([3, 2.5, 9, 2.5, NaN]);
  const hundred = Array.from({ length: 100 }, (_, index) => 100 - index);
  expect([0.5, 0.99, 1].map((share) => quantile(hundred, share))).toEqual([50, 99, 100]);
});
