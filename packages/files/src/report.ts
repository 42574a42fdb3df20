import { EarmarkError } from "@earmark/runtime";

const MOST_FAULTS = 10;

/** What is wrong at one place in a file. Thrown where reading cannot go on. */
export class Fault extends Error {
  constructor(
    readonly line: number | null,
    readonly field: string | null,
    readonly problem: string,
  ) {
    super(problem);
  }
}

/** The faults and the assumptions met in one file. */
export class Report {
  private readonly faults: Fault[] = [];
  private readonly remarks = new Map<string, { text: string; more: number }>();

  constructor(private readonly name: string) {}

  get notes(): string[] {
    return [...this.remarks.values()].map(({ text, more }) =>
      more > 0 ? `${text} (and ${more} more like it)` : text,
    );
  }

  /** Only the first of each kind is spelled out, so that notes stay few in any file. */
  note(kind: string, line: number | null, text: string): void {
    const first = this.remarks.get(kind);
    if (first) first.more++;
    else this.remarks.set(kind, { text: this.place(line, null, text), more: 0 });
  }

  /** Reading goes on, to find the next fault, until there are too many to show. */
  fault(fault: Fault): void {
    if (this.faults.length === MOST_FAULTS) this.refuse(`Only the first ${MOST_FAULTS} are shown.`);
    this.faults.push(fault);
  }

  /** Keeps a `Fault`. Anything else is thrown on. */
  caught(error: unknown): void {
    if (!(error instanceof Fault)) throw error;
    this.fault(error);
  }

  throwIfFaulty(): void {
    if (this.faults.length > 0) this.refuse();
  }

  private refuse(...ending: string[]): never {
    const lines = this.faults
      .toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0))
      .map(({ line, field, problem }) => this.place(line, field, problem));
    throw new EarmarkError("invalid_input", [...lines, ...ending].join("\n"));
  }

  private place(line: number | null, field: string | null, text: string): string {
    const place = [this.name, line && `line ${line}`, field].filter(Boolean).join(", ");
    // A file's own bytes must not break the line or steer a terminal.
    return `${place}: ${text}`.replace(/\p{Cc}+/gu, " ");
  }
}
