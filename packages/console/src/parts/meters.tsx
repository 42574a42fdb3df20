import { grouped } from "../format.js";
import { ratio } from "../plot/scale.js";
import type { Amounts, WithLimits } from "../shapes.js";
import { Line } from "./lines.js";

const percent = (part: bigint, whole: bigint): string =>
  `${100 * Math.max(0, Math.min(1, ratio(part, whole)))}%`;

/** A settled balance, split into what is available and reserved; under it, a request to the same scale. */
export function Split({
  amounts,
  requested,
}: {
  amounts: Amounts & WithLimits;
  requested?: string;
}) {
  const available = BigInt(amounts.available);
  const reserved = BigInt(amounts.reserved);
  const held = reserved + (available < 0n ? -available : available);
  const asked = requested === undefined || requested === "all" ? 0n : BigInt(requested);
  const whole = asked > held ? asked : held;
  const most = BigInt(amounts.limits?.spendable ?? available);
  const met = asked < most ? asked : most > 0n ? most : 0n;
  return (
    <>
      {" "}
      <span class="meter" aria-hidden="true">
        {available < 0n && <span class="short" style={{ width: percent(-available, whole) }} />}
        {available > 0n && <span class="available" style={{ width: percent(available, whole) }} />}
        {reserved > 0n && (
          <span class="reserved" style={{ width: percent(reserved, whole) }} />
        )}{" "}
      </span>
      {asked > 0n && (
        <span class="meter request" aria-hidden="true">
          {met > 0n && <span class="plain" style={{ width: percent(met, whole) }} />}
          {asked > met && <span class="short" style={{ width: percent(asked - met, whole) }} />}
        </span>
      )}
    </>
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

/** The figure shrinks as it grows longer, to stay on one line. */
export function CountTile(props: { label: string; mark?: string; count: number | null }) {
  const text = props.count === null ? "–" : grouped(props.count);
  return (
    <Line class="tile" label={props.label} mark={props.mark}>
      <span class="fitted" style={{ "--length": String(text.length) }}>
        {text}
      </span>
    </Line>
  );
}
