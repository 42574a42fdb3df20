import type { ComponentChildren } from "preact";
import { ratio } from "../plot/scale.js";
import type { Amounts } from "../shapes.js";

const percent = (part: bigint, whole: bigint): string =>
  `${100 * Math.max(0, Math.min(1, ratio(part, whole)))}%`;

/** A settled balance, split into what is available and what is reserved. */
export function Split({ amounts }: { amounts: Amounts }) {
  const available = BigInt(amounts.available);
  const reserved = BigInt(amounts.reserved);
  const whole = reserved + (available < 0n ? -available : available);
  return (
    <span class="meter" aria-hidden="true">
      {available < 0n && <span class="short" style={{ width: percent(-available, whole) }} />}
      {available > 0n && <span class="available" style={{ width: percent(available, whole) }} />}
      {reserved > 0n && <span class="reserved" style={{ width: percent(reserved, whole) }} />}
    </span>
  );
}

/** How much of a request is there. */
export function Funded({ requested, available }: { requested: string; available: string }) {
  if (requested === "all") return null;
  const width = percent(BigInt(available), BigInt(requested));
  return (
    <span class="meter gap" aria-hidden="true">
      <span class="available" style={{ width }} />
    </span>
  );
}

export function Tile(props: { label: string; mark?: string; children: ComponentChildren }) {
  return (
    <div class="tile">
      <dt class={props.mark && `key ${props.mark}`}>{props.label}</dt>
      <dd>{props.children}</dd>
    </div>
  );
}
