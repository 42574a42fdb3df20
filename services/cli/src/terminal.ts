import { once } from "node:events";
import { hideSecrets, printable } from "@earmark/runtime";
import stringWidth from "string-width";

export { printable };

/** Results go to standard output, and wait for a slow reader. */
export async function printAsIs(text: string | Buffer): Promise<void> {
  if (text.length > 0 && !process.stdout.write(text)) await once(process.stdout, "drain");
}

export const print = (lines: readonly string[]): Promise<void> =>
  printAsIs(lines.length > 0 ? `${lines.join("\n")}\n` : "");

/** A command's one result: as JSON, or in words. */
export const printResult = (json: boolean | undefined, result: object, ...words: string[]) =>
  print(json ? [JSON.stringify(result)] : words);

/** Everything else goes to standard error. */
export function note(text: string): void {
  process.stderr.write(`${hideSecrets(text).split("\n").map(printable).join("\n")}\n`);
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count.toLocaleString("en-US")} ${count === 1 ? noun : plural}`;
}

/** Lays out rows as they come, under one header. A column only ever widens. */
export class Table {
  private readonly widths: number[] = [];
  private hasHeader = false;

  /** `rightAligned` holds column numbers, from 0. */
  constructor(
    private readonly header: readonly string[],
    private readonly rightAligned: readonly number[] = [],
  ) {}

  lines(rows: readonly (readonly string[])[]): string[] {
    if (rows.length === 0) return [];
    const all = this.hasHeader ? rows : [this.header, ...rows];
    this.hasHeader = true;
    const { widths } = this;
    const measured = all.map((row) => {
      const isPlain = row.every((cell) => PLAIN.test(cell));
      const cells = isPlain ? row : row.map(printable);
      const sizes = cells.map((cell) => (isPlain ? cell.length : stringWidth(cell)));
      for (const [column, size] of sizes.entries())
        widths[column] = Math.max(widths[column] ?? 0, size);
      return { cells, sizes };
    });
    return measured.map(({ cells, sizes }) => {
      let line = "";
      for (const [column, cell] of cells.entries()) {
        const padding = " ".repeat((widths[column] ?? 0) - (sizes[column] ?? 0));
        const isRight = this.rightAligned.includes(column);
        line += (column > 0 ? "  " : "") + (isRight ? padding + cell : cell + padding);
      }
      return line.trimEnd();
    });
  }
}

const PLAIN = /^[ -~]*$/;
