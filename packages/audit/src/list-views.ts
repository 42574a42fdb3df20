/** `elsewhere`: someone other than the dispatcher has taken its hold in hand. */
export const PAYOUT_STATES = [
  "pooled",
  "bundled",
  "sent",
  "unknown",
  "unsure",
  "paid",
  "unpaid",
  "elsewhere",
] as const;
export type PayoutState = (typeof PAYOUT_STATES)[number];
