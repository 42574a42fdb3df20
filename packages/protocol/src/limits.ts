export const MAX_AMOUNT = 2n ** 256n - 1n;

/** Together these keep every fact within one record of a default broker. Sizes are in UTF-8. */
export const LIMITS = {
  recordBytes: 1_000_000,
  /** Ids, accounts, ledgers and other names. */
  nameBytes: 256,
  accountsPerWithdrawal: 1000,
  metadataEntries: 64,
  metadataBytes: 8192,
  noteBytes: 1024,
  payloadBytes: 131_072,
  footprintKeys: 4096,
  footprintBytes: 131_072,
  caps: 8,
  settlementParts: 10_000,
  holdMs: 366 * 86_400_000,
  /** The largest long that avsc reads exactly. */
  integer: 2 ** 53 - 2,
  /** How much of a rejected record is repeated on the rejected topic. */
  rejectedBytes: 700_000,
} as const;
