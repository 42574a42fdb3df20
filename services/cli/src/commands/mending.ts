import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import {
  type Audit,
  type BalanceDifference,
  type BalanceQuery,
  SortedBalances,
} from "@earmark/audit";
import { messageOf, misconfigured } from "@earmark/runtime";
import { note } from "../terminal.js";

/** Even with the longest names and amounts, a part fits in a record. */
const PART_CHANGES = 500;

/** Gathers the right balances of the accounts that differ, for a file that `earmark publish` takes. */
export class Mending {
  private readonly balances: SortedBalances;
  /** An account that differed at the moment compared, and has moved since. */
  private moved: string | undefined;

  constructor(
    private readonly path: string,
    private readonly moment: BalanceQuery,
  ) {
    // An older one could be published by mistake, and the file of balances must not be lost.
    if (existsSync(path)) misconfigured(`--write-resync: ${path} exists; name a new file`);
    this.balances = new SortedBalances();
  }

  async add(found: BalanceDifference[], theirs: SortedBalances, audit: Audit): Promise<void> {
    const accounts = found.map(({ account }) => account);
    this.moved ??= await audit.firstMoved(accounts, this.moment);
    for (const account of accounts)
      this.balances.add(theirs.get(account) ?? { account, balance: 0n, line: 0 });
  }

  async write(): Promise<void> {
    const { path, moved } = this;
    if (moved !== undefined) {
      return note(
        `earmark: no resync was written: ${JSON.stringify(moved)} has moved since that moment, which it would undo; compare a newer export`,
      );
    }
    await writeFile(path, this.parts(), { flag: "wx" }).catch((error: unknown) =>
      misconfigured(`--write-resync: ${messageOf(error)}`),
    );
    note(`Wrote a resync to ${path}. Send it with earmark publish, before those accounts move.`);
  }

  close(): void {
    this.balances.close();
  }

  /** It has no version, which would take back any settlement that comes before it is published. */
  private *parts(): Generator<string> {
    const resync = { type: "resync", ledger: this.moment.ledger, id: `reconcile-${randomUUID()}` };
    const count = Math.ceil(this.balances.count / PART_CHANGES);
    const rest = this.balances.startingWith("");
    for (let index = 0; index < count; index++) {
      const changes = [];
      for (let next = rest.next(); !next.done; next = rest.next()) {
        const { account, balance, revision } = next.value;
        if (changes.push({ account, balance: String(balance), revision }) === PART_CHANGES) break;
      }
      yield `${JSON.stringify({ ...resync, ...(count > 1 && { part: { index, count } }), changes })}\n`;
    }
  }
}
