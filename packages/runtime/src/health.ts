/** A process is ready while none of its parts reports a problem. */
export class Health {
  private readonly problems = new Map<string, string>();

  /** Null clears it. */
  report(part: string, problem: string | null): void {
    if (problem === null) this.problems.delete(part);
    else this.problems.set(part, problem);
  }

  get isReady(): boolean {
    return this.problems.size === 0;
  }

  describe(): Record<string, string> {
    return Object.fromEntries(this.problems);
  }
}
