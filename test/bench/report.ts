import { cpus, loadavg, release, totalmem, type } from "node:os";

/** By nearest rank. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const sorted = Float64Array.from(values).sort();
  return sorted[Math.max(0, Math.ceil(share * sorted.length) - 1)] ?? Number.NaN;
}

export function median(values: ArrayLike<number>): number {
  return (quantile(values, 0.5) + quantile(values, 0.5 + 0.5 / values.length)) / 2;
}

export function figure(value: number): string {
  if (Number.isNaN(value)) return "n/a";
  return value.toLocaleString("en", { maximumSignificantDigits: 3 });
}

export function spread(values: number[]): string {
  return `${figure(Math.min(...values))} to ${figure(Math.max(...values))}`;
}

/** In Markdown, with the columns aligned. */
export function printTable(header: string[], rows: string[][]): void {
  const widths = header.map((title, column) =>
    Math.max(title.length, ...rows.map((row) => row[column]?.length ?? 0)),
  );
  const line = (cells: string[]): string =>
    `| ${widths.map((width, column) => (cells[column] ?? "").padEnd(width)).join(" | ")} |`;
  const rule = widths.map((width) => "-".repeat(width));
  console.log(`\n${[header, rule, ...rows].map(line).join("\n")}`);
}

export function printNote(text: string): void {
  console.log(`\n${text}`);
}

export function printMachine(): void {
  const [cpu] = cpus();
  const memory = `${figure(totalmem() / 2 ** 30)} GiB`;
  const load = `load average ${figure(loadavg()[0] ?? 0)} at the start`;
  console.log(`${cpus().length} × ${cpu?.model}, ${memory}, ${type()} ${release()}, ${load}.`);
  console.log(`Node.js ${process.versions.node}. Contenders, drivers and servers share the cores.`);
}

type Bound = "≥" | "≤" | "<";

/** Collects what each section has to say of the targets, for the table that ends a run. */
export class Targets {
  private readonly rows: string[][] = [];

  /** A value that is NaN was not measured, as when a peer was left out. */
  add(measure: string, value: number, bound: Bound, limit: number, unit = "×"): void {
    const isMet = { "≥": value >= limit, "≤": value <= limit, "<": value < limit }[bound];
    const cells = [measure, `${figure(value)} ${unit}`, `${bound} ${limit} ${unit}`];
    if (!Number.isNaN(value)) this.rows.push([...cells, isMet ? "met" : "MISSED"]);
  }

  print(): void {
    if (this.rows.length === 0) return;
    printNote("## Targets");
    printTable(["Measure", "Measured", "Target", "Result"], this.rows);
  }
}

export const mean = (values: number[]): number => values.reduce((a, b) => a + b) / values.length;
