import { type Change, DEFAULT_SETTINGS, present, type Resync } from "@earmark/core";
import { eventFrom, InvalidEvent, quote } from "@earmark/protocol";
import type { Row } from "./csv/cells.js";
import { BALANCE_SHEET } from "./csv/columns.js";
import { type FileOptions, readInto, withBytes } from "./read.js";
import type { Content } from "./reader.js";
import { Fault, Report } from "./report.js";

const MOST_ACCOUNTS = DEFAULT_SETTINGS.maxSettlementItems;
const TOTAL = /^(?:grand |sub-?)?(?:totals?|sum):?$/i;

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

export async function readBalances(
  name: string,
  bytes: AsyncIterable<Buffer>,
  options: FileOptions = {},
): Promise<BalanceFile> {
  const report = new Report(name);
  const balances = new Balances(report);
  await readInto(balances, bytes, options, report);
  return { changes: balances.changes, notes: report.notes };
}

class Balances implements Content {
  readonly noun = "entry";
  readonly sheet = BALANCE_SHEET;
  readonly changes: Change[] = [];
  private readonly lines: number[] = [];
  private readonly places = new Map<string, number>();
  private sum = 0n;

  constructor(private readonly report: Report) {}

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

  private add(change: Change, line: number): void {
    const { account, balance } = change;
    const place = this.places.get(account);
    if (place !== undefined) return this.repeat(change, line, place);
    if (this.changes.length > 0 && balance === this.sum && TOTAL.test(account)) {
      const problem = `${quote(account)} is the sum of the balances above it; delete it or, if it is an account, move it to the top`;
      throw new Fault(line, "account", problem);
    }
    if (this.changes.length === MOST_ACCOUNTS)
      throw new Fault(line, null, `one resync may name at most ${MOST_ACCOUNTS} accounts`);
    this.places.set(account, this.changes.length);
    this.changes.push(change);
    this.lines.push(line);
    this.sum += present(balance);
  }

  /** Two rows of one account may be its two currencies, or its past and its present. */
  private repeat({ account, balance, revision }: Change, line: number, place: number): void {
    const first = present(this.changes[place]);
    const also = `${quote(account)} is also on line ${this.lines[place]}`;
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
