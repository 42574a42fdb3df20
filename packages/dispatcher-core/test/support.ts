export const NO_FOOTPRINT = {
  nodeReads: [],
  nodeWrites: [],
  edgeReads: [],
  edgeWrites: [],
  attachmentReads: [],
  attachmentWrites: [],
  portsIn: [],
  portsOut: [],
  factorMask: null,
};

/** An approved payout of 10 from alice, sent by a sender of its own unless one is given. */
export function approved(id, { footprint = null, amount = 10n, ...payout } = {}) {
  return {
    id,
    reserved: [{ account: "alice", amount }],
    payout: {
      destination: "there",
      sender: id,
      nonce: null,
      feeRate: 1_000_000_000n,
      gasLimit: 21_000,
      payload: "",
      footprint: footprint && { ...NO_FOOTPRINT, ...footprint },
      ...payout,
    },
  };
}

export const SLOT_MS = 6000;

export function headAt(now) {
  const slot = Math.floor(now / SLOT_MS);
  return {
    slot,
    slotMs: SLOT_MS,
    slotEndsAt: (slot + 1) * SLOT_MS,
    window: { opensMs: 3000, closesMs: 1000 },
    anchors: Array.from({ length: 8 }, (_, age) => `block ${slot - age}`),
  };
}

/** A time within a slot: by default, while its window is open. */
export const during = (slot, ms = 3500) => slot * SLOT_MS + ms;
