/** Where a rail with slots stands. A bank has none. */
export interface RailHead {
  readonly slot: number;
  readonly slotMs: number;
  /** By our own clock. */
  readonly slotEndsAt: number;
  /** How long before a slot's end submissions begin and cease to be taken. Null: always. */
  readonly window: { readonly opensMs: number; readonly closesMs: number } | null;
  /** The blocks that a bundle may refer to, from this slot's backwards. Empty: none is needed. */
  readonly anchors: readonly string[];
}

export interface Anchor {
  readonly slot: number;
  readonly hash: string;
}

function slotsSince(head: RailHead, now: number): number {
  return Math.max(0, Math.floor((now - head.slotEndsAt) / head.slotMs) + 1);
}

export function isWindowOpen(head: RailHead | null, now: number): boolean {
  if (!head?.window) return true;
  const leftMs = head.slotEndsAt + slotsSince(head, now) * head.slotMs - now;
  return leftMs <= head.window.opensMs && leftMs >= head.window.closesMs;
}

function oldestAge(head: RailHead, margin: number): number {
  return Math.max(1, head.anchors.length - margin);
}

/** The more `rounds` of submissions that a bundle must wait, the fresher its anchor. */
export function chooseAnchor(
  head: RailHead | null,
  now: number,
  margin: number,
  rounds: number,
): Anchor | null {
  if (!head) return null;
  const age = Math.max(1, oldestAge(head, margin) - rounds);
  const offset = Math.max(0, Math.min(age - slotsSince(head, now), head.anchors.length - 1));
  const hash = head.anchors[offset];
  return hash === undefined ? null : { slot: head.slot - offset, hash };
}

/** Too old to leave `margin` slots for getting in, or no longer a block of the chain. */
export function isStale(
  anchor: Anchor | null,
  head: RailHead | null,
  now: number,
  margin: number,
): boolean {
  if (!head?.anchors.length) return anchor !== null;
  if (!anchor || head.anchors[head.slot - anchor.slot] !== anchor.hash) return true;
  return head.slot + slotsSince(head, now) - anchor.slot > oldestAge(head, margin);
}
