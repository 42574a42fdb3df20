import { majorUnits } from "@earmark/protocol/decimals";
import type { SeriesPoint } from "../shapes.js";

export interface AmountScale {
  /** Round amounts, ascending, zero among them. */
  readonly ticks: readonly bigint[];
  /** From 0 at the lowest tick to 1 at the highest. */
  place(amount: bigint): number;
}

const PRECISION = 1_000_000n;

/** The least of 1, 2, 5, 10, 20… that crosses `span` in `count` steps. */
export function roundStep(span: bigint, count: bigint): bigint {
  for (let power = 1n; ; power *= 10n) {
    for (const step of [power, 2n * power, 5n * power]) if (step * count >= span) return step;
  }
}

/** `part / whole`, for integers of any size. */
export const ratio = (part: bigint, whole: bigint): number =>
  whole === 0n ? 0 : Number((part * PRECISION) / whole) / Number(PRECISION);

export function amountScale(amounts: readonly bigint[]): AmountScale {
  let least = 0n;
  let most = 0n;
  for (const amount of amounts) {
    if (amount < least) least = amount;
    if (amount > most) most = amount;
  }
  if (least === most) most = 1n;
  const step = roundStep(most - least, 5n);
  const bottom = ((least - step + 1n) / step) * step;
  const top = ((most + step - 1n) / step) * step;
  const ticks: bigint[] = [];
  for (let tick = bottom; tick <= top; tick += step) ticks.push(tick);
  return { ticks, place: (amount) => ratio(amount - bottom, top - bottom) };
}

const SUFFIXES = ["", "k", "M", "B", "T"];
const raised = (power: number): string =>
  String(power).replace(/\d/g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹".charAt(Number(digit)));

/** A tick is round, so its short form is exact: 1.5M, 200×10¹⁸. */
export function tickLabel(tick: bigint, { decimals = 0 } = {}): string {
  const [digits = "", minor = ""] = majorUnits(tick < 0n ? -tick : tick, decimals).split(".");
  const thousands = Math.floor((digits.length - 1) / 3);
  const point = digits.length - 3 * thousands;
  const fraction = (digits.slice(point) + minor).replace(/0+$/, "");
  const suffix = SUFFIXES[thousands] ?? `×10${raised(3 * thousands)}`;
  return `${tick < 0n ? "−" : ""}${digits.slice(0, point)}${fraction && `.${fraction}`}${suffix}`;
}

export interface VersionScale {
  /** Of each point, from 0 to below 1. */
  readonly places: readonly number[];
  readonly ticks: readonly { readonly version: number; readonly place: number }[];
}

/**
 * Points that share a version are spread evenly across it. Those before any version come first. Where a
 * resync took the version back, a new run of versions begins to the right of the last.
 */
export function versionScale(
  points: readonly Pick<SeriesPoint, "version">[],
  tickCount: number,
): VersionScale {
  const lowest = points.find(({ version }) => version !== null)?.version ?? null;
  /** `shift` leads from a version to its slot on the axis. */
  const runs: { from: number; to: number; shift: number }[] = [];
  const slots = points.map((point) => {
    const version = point.version ?? (lowest ?? 0) - 1;
    let run = runs.at(-1);
    if (!run || version < run.to) {
      const slot = run ? run.to + run.shift + 1 : 0;
      run = { from: point.version ?? version + 1, to: version, shift: slot - version };
      runs.push(run);
    }
    run.to = version;
    return version + run.shift;
  });
  const span = (slots.at(-1) ?? 0) + 1;
  // The last point needs room to be seen, however many versions there are.
  const width = Math.max(span, (span - 1) * 1.02);
  const places = slots.map((slot, index) => {
    const start = slots.indexOf(slot);
    return (slot + (index - start) / (slots.lastIndexOf(slot) - start + 1)) / width;
  });
  const step = Number(roundStep(BigInt(span), BigInt(tickCount)));
  const ticks: { version: number; place: number }[] = [];
  let free = 0;
  for (const { from, to, shift } of runs) {
    const first = Math.ceil(Math.max(from, free - shift) / step) * step;
    for (let version = first; version <= to; version += step) {
      ticks.push({ version, place: (version + shift) / width });
      free = version + shift + step;
    }
  }
  return { places, ticks };
}
