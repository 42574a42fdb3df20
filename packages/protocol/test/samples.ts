export const BIG = 2n ** 256n - 1n;

const payout = {
  destination: "0xabc",
  sender: "hot",
  nonce: 4,
  feeRate: "1000000000",
  gasLimit: 21000,
  payload: "0x",
  footprint: { nodeWrites: ["n"], portsIn: ["p"], factorMask: "18446744073709551615" },
};
const reservations = [{ account: "alice", amount: "600" }];

/** One of each kind, in the JSON form. */
export const EVENTS = [
  {
    type: "withdrawal",
    id: "w1",
    version: 2 ** 53 - 2,
    reservations: [{ account: "Zoë 🐝", amount: String(BIG) }],
  },
  {
    type: "withdrawal",
    ledger: "eu",
    id: "w2",
    reservations: [{ account: "a", amount: "all" }, ...reservations],
  },
  {
    type: "withdrawal",
    id: "p",
    holdMs: 30000,
    reservations,
    payout,
    metadata: { note: "<a&b> \\" },
    createdAt: "2026-01-31T12:00:00.000Z",
  },
  {
    type: "batch",
    version: 12,
    withdrawals: [
      { id: "w3", reservations },
      { id: "w4", reservations },
    ],
  },
  {
    type: "settlement",
    version: 11,
    previous: 10,
    changes: [{ account: "a", delta: `-${BIG}` }],
    covers: { through: 11 },
  },
  {
    type: "settlement",
    id: "s",
    changes: [{ account: "b", balance: "0" }],
    covers: { ids: ["h"], amounts: [{ id: "g", account: "b", amount: "1" }] },
    part: { index: 0, count: 2 },
  },
  { type: "release", id: "h", note: "cancelled" },
  { type: "commit", id: "h", balances: [{ account: "a", balance: "5" }], payout: true },
  { type: "amend", id: "h", amendmentId: "1", holdMs: 5, reservations },
  { type: "abort", id: "h" },
  { type: "inquiry", account: "a", correlationId: "c" },
];

/** Records in JSON, by their text. */
export const json = (value) =>
  Buffer.from(typeof value === "string" ? value : JSON.stringify(value));

export function faultOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error("it was accepted");
}
