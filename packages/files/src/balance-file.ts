import { type Change, DEFAULT_SETTINGS, present, type Resync } from "@earmark/core";
import { eventFrom, InvalidEvent, quote } from "@earmark/protocol";
import type { Row } from "./csv/cells.js";
import { BALANCE_SHEET } from "./csv/columns.js";
import { TOTAL } from "./csv/totals.js";
import type { FileOptions } from "./options.js";
import { readInto, withBytes } from "./read.js";
import type { Content } from "./reader.js";
import { Fault, Report } from "./report.js";

const MOST_ACCOUNTS = DEFAULT_SETTINGS.maxSettlementItems;

interface Entry {
  readonly account: string;
  readonly balance: bigint;
  readonly revision?: number | undefined;
  readonly line: number;
}

/** Where a file's balances go. */
export interface BalanceStore {
  /** If the account was stated before, that stays, and is returned. */
  add(entry: Entry): Entry | undefined;
}

export interface BalanceFile {
  /** One for each account, in the file's order. */
  readonly changes: Change[];
  /** What was assumed in reading it, in words for people. */
  readonly notes: string[];
}

/** Reads and checks a whole file, or standard input for "-". A fault in it is `invalid_input`. */
export function readBalanceFile(path: string, options: FileOptions = {}): Promise<BalanceFile> {
  return withBytes(path, options, readBalances);
}

/** The same, with nothing kept in memory. Gives the notes. */
export function readBalancesInto(
  store: BalanceStore,
  path: string,
  options: FileOptions,
): Promise<string[]> {
  return withBytes(path, options, (name, bytes) => fill(store, name, bytes, options));
}

export async function readBalances(
  name: string,
  bytes: AsyncIterable<Buffer>,
  options: FileOptions = {},
): Promise<BalanceFile> {
  const entries = new Map<string, Entry>();
  const add = (entry: Entry): Entry | undefined => {
    const first = entries.get(entry.account);
    if (first) return first;
    if (entries.size === MOST_ACCOUNTS)
      throw new Fault(entry.line, null, `one resync may name at most ${MOST_ACCOUNTS} accounts`);
    entries.set(entry.account, entry);
    return undefined;
  };
  const notes = await fill({ add }, name, bytes, options);
  const changes = Array.from(entries.values(), ({ account, balance, revision }) => ({
    account,
    delta: null,
    balance,
    ...(revision !== undefined && { revision }),
  }));
  return { changes, notes };
}

async function fill(
  store: BalanceStore,
  name: string,
  bytes: AsyncIterable<Buffer>,
  options: FileOptions,
): Promise<string[]> {
  const report = new Report(name);
  await readInto(new Balances(store, report), bytes, options, report);
  return report.notes;
}

class Balances implements Content {
  readonly noun = "entry";
  readonly sheet = BALANCE_SHEET;
  /** Null before the first. */
  private sum: bigint | null = null;

  constructor(
    private readonly store: BalanceStore,
    private readonly report: Report,
  ) {}

  addJson(entry: object, line: number): void {
    if ("type" in entry)
      throw new Fault(line, null, "is an event, not a balance; earmark publish takes events");
    this.add(changeFrom(entry), line);
  }

  addRow(row: Row): void {
    const entry = {
      account: row.name("account") ?? row.refuse("account", "is missing"),
      balance: row.amount("balance") ?? row.refuse("balance", "is missing; write 0 for none"),
      revision: row.integer("revision"),
    };
    try {
      this.add(changeFrom(entry), row.line);
    } catch (error) {
      throw error instanceof InvalidEvent ? new Fault(row.line, error.field, error.problem) : error;
    }
  }

  private add({ account, balance, revision }: Change, line: number): void {
    const entry = { account, balance: present(balance), revision, line };
    if (this.sum !== null && TOTAL.test(account)) {
      if (balance === this.sum) {
        const problem = `${quote(account)} is the sum of the balances above it; delete it or, if it is an account, move it to the top`;
        throw new Fault(line, "account", problem);
      }
      const note = `${quote(account)} was taken for an account, since it is not the sum of the balances above it; if it should be, rows are missing or wrong`;
      this.report.note("no total", line, note);
    }
    const first = this.store.add(entry);
    if (first) this.repeat(entry, first);
    else this.sum = (this.sum ?? 0n) + entry.balance;
  }

  /** Two rows of one account may be its two currencies, or its past and its present. */
  private repeat({ account, balance, revision, line }: Entry, first: Entry): void {
    const also = `${quote(account)} is also on line ${first.line}`;
    if (first.balance !== balance || first.revision !== revision)
      throw new Fault(line, "account", `${also}, with other figures; keep the right one`);
    this.report.note("repeat", line, `${also}, with the same balance, which counts once`);
  }
}

/** By the one validation, which knows only whole events. */
function changeFrom(entry: object): Change {
  try {
    const { changes } = eventFrom({ type: "resync", id: "-", changes: [entry] }) as Resync;
    return present(changes[0]);
  } catch (error) {
    if (!(error instanceof InvalidEvent)) throw error;
    const field = error.field?.replace(/^changes\[0\]\.?/, "") || null;
    throw new InvalidEvent(error.code, field, error.problem);
  }
}
