import type { Journals } from "@earmark/journal";
import { Batcher, EarmarkError, hasCode } from "@earmark/runtime";
import { Notebook } from "../notebook.js";
import type { Hex } from "../options.js";
import type { Closed, Fact } from "./facts.js";
import { State } from "./state.js";

const MOST_RACES = 20;

/**
 * One wallet's record, in the log. Any number of processes may share it: each fact is appended at an
 * expected revision, so whoever writes has seen all that came before.
 */
export class WalletRecord {
  readonly state = new State();
  private readonly notebook: Notebook<{ facts: readonly Fact[] }>;
  /** Once a fact has not fitted, the state is short of it for good. */
  private damage: unknown;
  private turn: Promise<unknown> = Promise.resolve();
  private readonly readers = new Batcher<void, void>(Number.MAX_SAFE_INTEGER, () =>
    this.inTurn(() => this.read()).then(() => []),
  );

  constructor(journals: Journals, chainId: number, wallet: Hex) {
    const stream = journals.journal("dispatcher", 0).beside(`evm-${chainId}-${wallet}`);
    this.notebook = new Notebook(stream);
  }

  /** Reads all that was written before the call. */
  catchUp(): Promise<void> {
    return this.readers.add();
  }

  /** Makes durable what `decide` gives. It is asked again if someone else writes first. */
  write(decide: () => readonly Fact[]): Promise<void> {
    return this.inTurn(async () => {
      for (let races = 0; ; races++) {
        await this.read();
        const facts = decide();
        if (facts.length === 0) return;
        try {
          return this.apply(facts, await this.notebook.add({ facts }));
        } catch (error) {
          if (!hasCode(error, "fenced") || races === MOST_RACES) throw error;
        }
      }
    });
  }

  async closing(key: string, revision: number): Promise<Closed> {
    for (const fact of (await this.notebook.at(revision)).facts)
      if (fact.type === "closed" && fact.key === key) return fact;
    throw new EarmarkError("corrupt", `the rail's record has lost the results of ${key}`);
  }

  private async read(): Promise<void> {
    if (this.damage) throw this.damage;
    for await (const [{ facts }, revision] of this.notebook.unread()) this.apply(facts, revision);
  }

  private apply(facts: readonly Fact[], revision: number): void {
    try {
      for (const fact of facts) this.state.apply(fact, revision);
    } catch (error) {
      this.damage = error;
      throw error;
    }
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.turn.then(work);
    this.turn = result.catch(() => {});
    return result;
  }
}
