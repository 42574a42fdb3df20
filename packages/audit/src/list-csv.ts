import { majorUnits } from "@earmark/protocol";
import { type Columns, csvHeader, csvRow } from "./csv.js";
import type { ListItems } from "./list-views.js";
import type { DecisionView, LedgerSummary, ListedAlarm, LiveReservation } from "./views.js";

type Items = ListItems & {
  reservations: LiveReservation;
  decisions: DecisionView;
  alarms: ListedAlarm;
  ledgers: LedgerSummary;
};
export type SheetName = keyof Items;

interface Sheet<Item> {
  readonly columns: Columns;
  /** By default, one with the item's own fields. */
  rowsOf?(item: Item, decimals: number): object[];
}

const RESERVATIONS: Sheet<LiveReservation> = {
  columns: {
    ...{ id: "text", account: "text", amount: "amount", state: "plain", version: "number" },
    ...{ since: "plain", expiresAt: "plain" },
  },
  rowsOf: (item) => item.amounts.map((leg) => ({ ...item, ...leg })),
};

const SHEETS: { [Name in SheetName]: Sheet<Items[Name]> } = {
  accounts: {
    columns: { account: "text", settled: "amount", reserved: "amount", available: "amount" },
  },
  reservations: RESERVATIONS,
  holds: RESERVATIONS,
  payouts: {
    columns: {
      ...{ id: "text", account: "text", amount: "amount", state: "plain", destination: "text" },
      ...{ sender: "text", bundle: "text", since: "plain", changedAt: "plain" },
    },
    rowsOf: (item) => item.amounts.map((leg) => ({ ...item, ...leg })),
  },
  bundles: {
    columns: {
      ...{ key: "text", number: "number", state: "plain", version: "number", payouts: "number" },
      ...{ since: "plain", changedAt: "plain", message: "text" },
    },
  },
  parked: {
    columns: { version: "number", previous: "number", id: "text", since: "plain", sentBy: "text" },
  },
  limits: {
    columns: {
      ...{ account: "text", overdraft: "amount", frozen: "plain", caps: "text" },
      ...{ spendable: "amount", id: "text", changedAt: "plain" },
    },
    rowsOf: (item, decimals) => {
      const caps = item.caps?.map((cap) => ({
        ...cap,
        amount: cap.amount && majorUnits(cap.amount, decimals),
      }));
      return [{ ...item, caps: caps && JSON.stringify(caps) }];
    },
  },
  decisions: {
    columns: {
      ...{ sequence: "number", decidedAt: "plain", id: "text", outcome: "plain", reason: "plain" },
      ...{ firstOutcome: "plain", account: "text", reserved: "amount", requested: "amount" },
      available: "amount",
    },
    rowsOf(item) {
      const { reserved, shortfall, original } = item;
      const own = { ...item, reserved: null, firstOutcome: original?.outcome };
      if (reserved.length === 0) return [{ ...own, ...shortfall }];
      return reserved.map(({ account, amount }) => ({ ...own, account, reserved: amount }));
    },
  },
  alarms: {
    columns: {
      ...{ at: "plain", ledger: "text", code: "plain", account: "text", id: "text" },
      ...{ message: "text", acknowledgedBy: "text", acknowledgedAt: "plain", note: "text" },
    },
    rowsOf: ({ acknowledged: word, ...alarm }) => [
      { ...alarm, acknowledgedBy: word?.by, acknowledgedAt: word?.at, note: word?.note },
    ],
  },
  ledgers: {
    columns: {
      ...{ ledger: "text", settledVersion: "number", lastSettlementAt: "plain" },
      ...{ SufficientBalance: "number", InsufficientBalance: "number", AlreadyExecuted: "number" },
      ...{ waiting: "number", parked: "number", unacknowledged: "number", inDoubt: "plain" },
    },
    rowsOf: (item) => [{ ...item, ...item.decisions, inDoubt: item.doubt !== undefined }],
  },
};

export const hasSheet = (name: string): name is SheetName => Object.hasOwn(SHEETS, name);

/** A whole list in CSV, a page at a time. */
export async function* listCsv<Name extends SheetName>(
  name: Name,
  pages: AsyncIterable<{ readonly [Key in Name]: readonly Items[Name][] }>,
  decimals = 0,
): AsyncGenerator<string> {
  const { columns, rowsOf = (item) => [item] }: Sheet<Items[Name]> = SHEETS[name];
  let header = `${csvHeader(Object.keys(columns).join())}\r\n`;
  for await (const page of pages) {
    const rows = page[name].flatMap((item) => rowsOf(item, decimals));
    yield header + rows.map((row) => `${csvRow(columns, row, decimals)}\r\n`).join("");
    header = "";
  }
}
