const on = (amount) => [{ account: "olga", amount }];

/**
 * What others send to today's gateway, on the released client's own ledger, while it calls and
 * streams. Add a row for each field or kind that the release lacks.
 *
 * A row is one POST /v1/batch, and is sent many times. Each of its events must get an answer, or else
 * one of its `problems`. Keep off the accounts and ids of program.ts, and settle no version.
 */
export const LATER_FEATURES = [
  {
    feature: "a deposit",
    events: [
      {
        type: "settlement",
        id: "other-deposit",
        changes: [{ account: "olga", delta: "1000000" }],
        covers: {},
      },
    ],
  },
  {
    feature: "metadata",
    events: [
      { type: "withdrawal", id: "other-noted", reservations: on("1"), metadata: { a: "b" } },
    ],
  },
  {
    feature: "a hold",
    events: [
      { type: "withdrawal", id: "other-hold", holdMs: 3_600_000, reservations: on("2") },
      { type: "amend", id: "other-hold", amendmentId: "1", reservations: on("3") },
    ],
  },
  {
    feature: "an id used with other content",
    events: [{ type: "withdrawal", id: "other-noted", reservations: on("4") }],
    problems: ["id_conflict"],
  },
];
