import { settlement, withdrawal } from "../support/events.js";

const balances = (version, byAccount) => ({
  type: "settlement",
  version,
  changes: Object.entries(byAccount).map(([account, balance]) => ({
    account,
    balance: String(balance),
  })),
});

const YES = "SufficientBalance";
const NO = "InsufficientBalance";

/** The five classic cases of an eager scheduler, each in a ledger of its own. */
const CASES = {
  sequence: {
    events: [
      settlement(0, { a: 1000 }),
      withdrawal("1", 0, { a: 600 }),
      withdrawal("2", 0, { a: 300 }),
      withdrawal("3", 0, { a: 200 }),
      balances(1, { a: 100 }),
      withdrawal("4", 1, { a: 100 }),
    ],
    outcomes: [YES, YES, NO, YES],
  },
  entire: {
    events: [
      settlement(0, { b: 500 }),
      withdrawal("1", 0, { b: "all" }),
      withdrawal("2", 0, { b: 1 }),
      balances(1, { b: 0 }),
      withdrawal("3", 1, { b: 1 }),
    ],
    outcomes: [YES, NO, NO],
  },
  atomic: {
    events: [
      settlement(0, { c: 100, d: 200 }),
      withdrawal("1", 0, { c: 80, d: 150 }),
      withdrawal("2", 0, { c: 30, d: 100 }),
    ],
    outcomes: [YES, NO],
  },
  versions: {
    events: [
      settlement(10, { e: 100 }),
      withdrawal("1", 11, { e: 30 }),
      withdrawal("2", 12, { e: 40 }),
      withdrawal("3", 13, { e: 20 }),
      balances(12, { e: 60 }),
      withdrawal("4", 14, { e: 35 }),
    ],
    outcomes: [YES, YES, YES, YES],
  },
  blocking: {
    events: [
      settlement(10, { f: 50 }),
      withdrawal("1", 11, { f: 100 }),
      withdrawal("2", 11, { f: 30 }),
      settlement(11),
    ],
    outcomes: [NO, NO],
  },
};

export const SCENARIO_EVENTS = Object.entries(CASES).flatMap(([ledger, { events }]) =>
  events.map((event) => ({ ...event, ledger })),
);

export const SCENARIO_RESULTS = Object.entries(CASES)
  .flatMap(([ledger, { outcomes }]) =>
    outcomes.map((outcome, index) => `${ledger} ${index + 1} ${index + 1} ${outcome}`),
  )
  .sort();

export const resultsOf = (decisions) =>
  decisions
    .map(({ ledger, sequence, id, outcome }) => `${ledger} ${sequence} ${id} ${outcome}`)
    .sort();
