const on = (amount) => [{ account: "olga", amount }];

/**
 * What others send to today's gateway, on the released client's own ledger, while it calls and
 * streams. Add a row for each field or kind that the release lacks.
 *
 * A row is one POST /v1/batch, and is sent many times. Each of its events must get an answer, or else
 * one of its `problems`. Each of its `shows` must then be in some output. Keep off the accounts and ids of program.ts, and settle no version.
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
  {
    feature: "a revision",
    events: [
      {
        type: "settlement",
        id: "other-row",
        changes: [{ account: "oleg", balance: "5", revision: 1 }],
        covers: {},
      },
    ],
  },
  {
    feature: "a payout with only a destination",
    events: [
      { type: "withdrawal", id: "other-bare", reservations: on("1"), payout: { destination: "x" } },
    ],
  },
  {
    feature: "a trace",
    events: [
      {
        type: "withdrawal",
        id: "other-traced",
        reservations: on("1"),
        traceparent: `00-${"1".repeat(32)}-${"2".repeat(16)}-01`,
      },
    ],
  },
  {
    feature: "a returned payout",
    events: [
      {
        type: "settlement",
        id: "other-paid",
        changes: [{ account: "olga", delta: "-1" }],
        covers: { ids: ["other-bare"] },
      },
      { type: "return", id: "other-bare", amounts: on("1") },
    ],
    shows: [{ type: "PayoutReturned" }],
  },
  {
    feature: "waitMs",
    events: [
      {
        type: "withdrawal",
        id: "other-hasty",
        version: 999,
        waitMs: 1,
        reservations: on("2000000"),
      },
    ],
    shows: [{ reason: "wait_expired" }],
  },
  {
    feature: "a leg of 0",
    events: [
      {
        type: "withdrawal",
        id: "other-waived",
        reservations: [...on("1"), { account: "oleg", amount: "0" }],
      },
    ],
    shows: [{ id: "other-waived", state: "live" }],
  },
  {
    feature: "void",
    events: [
      { type: "withdrawal", id: "other-voided", reservations: on("5") },
      { type: "void", id: "other-voided" },
    ],
    shows: [
      { action: "void", state: "voided" },
      { type: "Decision", state: "voided" },
    ],
  },
  {
    feature: "a release that overtakes its withdrawal",
    events: [
      { type: "release", id: "other-cancelled" },
      { type: "withdrawal", id: "other-cancelled", reservations: on("6") },
    ],
    shows: [{ remembered: true }, { id: "other-cancelled", reason: "released" }],
  },
  {
    feature: "a payment that overtakes its withdrawal",
    events: [
      { type: "settlement", id: "other-payment", covers: { ids: ["other-paid"] } },
      { type: "withdrawal", id: "other-paid", reservations: on("7") },
    ],
    shows: [{ reason: "covered" }],
  },
  {
    feature: "limits",
    events: [
      {
        type: "limit",
        id: "other-terms",
        account: "olaf",
        overdraft: "50",
        caps: [{ amount: "30", windowMs: 3_600_000 }],
      },
      {
        type: "withdrawal",
        id: "other-partial",
        priority: 1,
        reservations: [{ account: "olaf", amount: "99", atLeast: "1" }],
      },
      { type: "withdrawal", id: "other-capped", reservations: [{ account: "olaf", amount: "1" }] },
      { type: "void", id: "other-partial" },
      { type: "inquiry", account: "olaf" },
    ],
    shows: [{ type: "LimitChanged" }, { reason: "cap_exceeded" }, { type: "CapsAdjusted" }],
  },
  {
    feature: "a freeze that lapses",
    events: [{ type: "limit", id: "other-freeze", account: "oleg", frozen: true, forMs: 1 }],
    shows: [{ status: "lapsed" }],
  },
  {
    feature: "doubt, of a settlement's id used with other content",
    events: [{ type: "settlement", id: "other-deposit", covers: {} }],
    problems: ["id_conflict"],
    shows: [{ code: "ledger_in_doubt", cause: "rejected", halted: false }],
  },
  {
    feature: "a resync",
    events: [{ type: "resync", id: "other-resync", changes: [{ account: "oleg", balance: "8" }] }],
    shows: [{ resync: "named" }, { code: "doubt_ended" }],
  },
];
