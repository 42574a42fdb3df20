import { DEFAULT_SETTINGS, type LedgerEvent } from "@earmark/core";
import { EVENT_SCHEMAS, eventFrom, InvalidEvent, LIMITS, quote, suggest } from "@earmark/protocol";
import { Fault, type Report } from "../report.js";
import { keyword } from "../text/keyword.js";
import type { Row } from "./cells.js";
import { type Column, EVENT_NUMBERS, LIMIT_COLUMNS, METADATA } from "./columns.js";
import { type CapRow, capIn, termsIn } from "./limit-rows.js";

const EVERY_ROW = ["type", "ledger", "id"] as const;
const WITH_MONEY = [...EVERY_ROW, "account", "amount", "version"] as const;

/** The columns that each type of row may fill. A withdrawal also has metadata. */
const COLUMNS_OF = {
  withdrawal: [...WITH_MONEY, "holdMs", "waitMs", "atLeast", "priority"],
  limit: [...EVERY_ROW, "account", ...LIMIT_COLUMNS],
  settlement: [...WITH_MONEY, "balance", "revision", "previous", "covers through", "covers ids"],
  release: EVERY_ROW,
  void: EVERY_ROW,
  commit: EVERY_ROW,
  abort: EVERY_ROW,
} as const;

const MOST_ROWS = DEFAULT_SETTINGS.maxSettlementItems;

type RowType = keyof typeof COLUMNS_OF;

/** What rows must share to be one event. */
export interface Identity {
  readonly type: RowType;
  readonly ledger: string;
  readonly id: string | undefined;
  /** Of a settlement only: a withdrawal is known by its id. */
  readonly version: number | undefined;
}

interface Entry {
  readonly line: number;
  readonly account: string;
  readonly amount: string | undefined;
  readonly balance: string | undefined;
  readonly revision: number | undefined;
  readonly atLeast: string | undefined;
}

export function identityOf(row: Row): Identity {
  const type = typeOf(row);
  return {
    type,
    ledger: row.name("ledger") ?? "main",
    id: row.name("id"),
    version: type === "settlement" ? row.integer("version") : undefined,
  };
}

function typeOf(row: Row): RowType {
  const text = row.cells.get("type") ?? row.refuse("type", "is missing; every row needs one");
  const type = keyword(text);
  if (Object.hasOwn(COLUMNS_OF, type)) return type as RowType;
  const instead = type === "resync" ? "earmark resync, or JSON Lines" : "JSON Lines";
  if (Object.hasOwn(EVENT_SCHEMAS, type))
    row.refuse("type", `${quote(text)} has no form in CSV; use ${instead}`);
  return row.refuse("type", `${quote(text)} is unknown; ${suggest(type, Object.keys(COLUMNS_OF))}`);
}

/** An event whose rows are still being read. */
export class Draft {
  /** One of its rows was refused, so whatever else it lacks is no news. */
  isSpoiled = false;
  private readonly entries: Entry[] = [];
  /** Cells that describe the whole event. Any of its rows may state them, but all alike. */
  private readonly stated = new Map<Column, { line: number; value: string | number | boolean }>();
  private readonly caps: CapRow[] = [];
  private coveredIds: Set<unknown> | null = null;

  constructor(
    readonly identity: Identity,
    readonly line: number,
  ) {}

  is({ type, ledger, id, version }: Identity): boolean {
    const own = this.identity;
    return id === own.id && version === own.version && type === own.type && ledger === own.ledger;
  }

  add(row: Row): void {
    const { type } = this.identity;
    const allowed: readonly Column[] = COLUMNS_OF[type];
    for (const [column, text] of row.cells) {
      if (allowed.includes(column)) continue;
      if (type === "withdrawal" && column.startsWith(METADATA)) this.state(row, column, text);
      else row.refuse(column, `must be empty in a row of type ${type}, but holds ${quote(text)}`);
    }
    if (type === "limit") return this.addTerms(row);
    for (const column of EVENT_NUMBERS) this.state(row, column, row.integer(column));
    const ids = row.names("covers ids");
    if (ids) {
      this.coveredIds ??= new Set();
      for (const id of ids) this.coveredIds.add(id);
    }

    const account = row.name("account");
    const [amount, balance] = [row.amount("amount"), row.amount("balance")];
    const revision = row.integer("revision");
    if (type !== "withdrawal" && (account ?? amount ?? balance ?? revision) === undefined) return;
    if (amount && balance)
      row.refuse("balance", "stands beside an amount; give the change or the new balance");
    if (this.entries.length === MOST_ROWS)
      row.refuse("type", `one event may have at most ${MOST_ROWS} rows`);
    this.entries.push({
      line: row.line,
      account: account ?? row.refuse("account", "is missing"),
      amount: balance ? undefined : (amount ?? row.refuse("amount", "is missing")),
      balance,
      revision,
      atLeast: row.amount("atLeast"),
    });
  }

  /** Throws a `Fault` that names the row and the column. */
  finish(report: Report): LedgerEvent {
    try {
      const event = eventFrom(this.toJson());
      if (this.entries.length > 1) this.noteRepeats(report);
      return event;
    } catch (error) {
      throw error instanceof InvalidEvent ? this.locate(error) : error;
    }
  }

  private addTerms(row: Row): void {
    for (const [column, value] of termsIn(row)) this.state(row, column, value);
    const found = capIn(row);
    const [first] = this.caps;
    if (found && first && !(found.cap && first.cap))
      row.refuse(
        "cap amount",
        `"none" must be a limit's only cap, and line ${first.line} has one too`,
      );
    // One more than the most shows the fault.
    if (found && this.caps.length <= LIMITS.caps) this.caps.push(found);
  }

  private state(row: Row, column: Column, value: string | number | boolean | undefined): void {
    if (value === undefined) return;
    const first = this.stated.get(column);
    if (!first) this.stated.set(column, { line: row.line, value });
    else if (first.value !== value) {
      const problem = `is ${quote(value)}, but ${quote(first.value)} on line ${first.line} of the same ${this.identity.type}`;
      row.refuse(column, problem);
    }
  }

  private toJson(): object {
    const { type, ledger, id } = this.identity;
    const value = (column: Column): unknown => this.stated.get(column)?.value;
    const version = value("version");
    if (type === "settlement") {
      const changes = this.entries.map(({ account, amount, balance, revision }) => ({
        account,
        delta: amount,
        balance,
        revision,
      }));
      const through = value("covers through");
      const ids = this.coveredIds && [...this.coveredIds];
      const covers = through !== undefined || ids ? { through, ids } : null;
      return { type, ledger, id, version, previous: value("previous"), changes, covers };
    }
    if (type === "limit") {
      const terms = Object.fromEntries(
        [...this.stated].map(([column, cell]) => [column, cell.value]),
      );
      const caps = this.caps.length > 0 ? this.caps.flatMap(({ cap }) => cap ?? []) : null;
      return { type, ledger, id, ...terms, caps, clear: value("clear")?.toString().split(",") };
    }
    if (type !== "withdrawal") return { type, ledger, id };
    const reservations = this.entries.map(({ account, amount, atLeast }) => ({
      account,
      amount,
      atLeast,
    }));
    const pairs = [...this.stated]
      .filter(([column]) => column.startsWith(METADATA))
      .map(([column, cell]) => [column.slice(METADATA.length), cell.value]);
    const metadata = pairs.length > 0 ? Object.fromEntries(pairs) : null;
    return {
      type,
      ledger,
      id,
      version,
      reservations,
      holdMs: value("holdMs"),
      waitMs: value("waitMs"),
      priority: value("priority"),
      metadata,
    };
  }

  private locate({ field, problem }: InvalidEvent): Fault {
    const [, index, part] =
      /^(?:reservations|changes)(?:\[(\d+)\]\.(\w+))?/.exec(field ?? "") ?? [];
    if (index) {
      const line = this.entries[Number(index)]?.line ?? this.line;
      return new Fault(line, part === "delta" ? "amount" : (part ?? null), problem);
    }
    const [isCap, place, name = "amount"] =
      /^caps(?:\[(\d+)\](?:\.(\w+))?)?/.exec(field ?? "") ?? [];
    if (isCap) {
      const line = this.caps[Number(place)]?.line ?? this.line;
      return new Fault(line, name === "windowMs" ? name : `cap ${name}`, problem);
    }
    if (field === "reservations") return new Fault(this.line, "amount", problem);
    const column = field?.replace(/^covers\.(\w+).*/, "covers $1").replace(/\[\d+\]$/, "") ?? null;
    return new Fault(this.stated.get(column as Column)?.line ?? this.line, column, problem);
  }

  /** A row pasted twice cannot be told from an account named twice, and the rules add those up. */
  private noteRepeats(report: Report): void {
    const { type } = this.identity;
    const seen = new Map<string, number>();
    for (const { line, account, amount } of this.entries) {
      if (amount === undefined || amount === "0") continue;
      const key = `${amount} ${account}`;
      const first = seen.get(key);
      if (first === undefined) seen.set(key, line);
      else {
        const note = `repeats line ${first}; both rows count in one ${type}, so the amounts for ${quote(account)} are added up. If it was pasted twice, delete it`;
        report.note(`repeated ${type}`, line, note);
      }
    }
  }
}
