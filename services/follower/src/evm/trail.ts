import { randomUUID } from "node:crypto";
import { Notebook } from "@earmark/evm/chain";
import type { Journal } from "@earmark/journal";
import { shortName } from "../turns.js";
import type { Changes } from "./tally.js";

/** One settlement, whose version is its last block's number. */
export interface Page {
  /** Its first block. Null for balances that did not come from blocks, and so cannot be undone. */
  readonly first: number | null;
  readonly previous: number | null;
  readonly version: number;
  readonly hash: string;
  readonly changes: Changes;
  /** For a page that takes the place of others: what is sent instead, which is `changes` less theirs. */
  readonly mend?: { readonly id: string; readonly changes: Changes };
}

export interface Step {
  /** The settings that decide what the settlements are. */
  readonly asked: string;
  readonly salt: string;
  readonly page: Page;
  /** Why the follower has given up after that page, if it has. */
  readonly broken?: string;
}

/**
 * Every page, written before it is sent. So one that is sent twice is an exact repeat, whatever has become of
 * the chain or the list, and a copy that has lost its turn is fenced before it can send another.
 */
export class Trail {
  private readonly notebook: Notebook<Step & { writer: string }>;
  /** So that two copies never write the same bytes, which would fence neither. */
  private readonly writer = randomUUID();

  constructor(journal: Journal, ledger: string) {
    this.notebook = new Notebook(journal.beside(`${shortName(ledger)}-evm`));
  }

  async last(): Promise<Step | null> {
    for await (const step of this.notebook.backwards()) return step;
    return null;
  }

  /** Those that the ledger is made of, from the newest back, as far as each follows the one before. */
  async *pages(): AsyncGenerator<Page> {
    let newer: Page | null = null;
    for await (const { page, broken } of this.notebook.backwards()) {
      if (broken !== undefined || (newer && page.version !== newer.previous)) continue;
      yield page;
      if (page.first === null || page.previous === null) return;
      newer = page;
    }
  }

  async add(step: Step): Promise<void> {
    await this.notebook.add({ ...step, writer: this.writer });
  }
}
