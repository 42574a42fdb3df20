import type * as views from "@earmark/audit";
import {
  amount,
  boolean,
  described,
  integer,
  listOf,
  nullable,
  oneOf,
  optional,
  shape,
  type Typed,
  text,
  time,
} from "../routes/typed.js";
import { beyondThrough, holdState } from "./explanation.js";
import {
  account,
  accountAmount,
  alarm,
  amounts,
  claim,
  components,
  decision,
  limits,
  listedAlarm,
  metadata,
  outcome,
  rejection,
  shortfall,
  version,
} from "./shapes.js";

export const behind = described("Entries of the log that the index had yet to read.", integer);
const caveats = optional(listOf(text));
export const next = <T>(key: Typed<T>) =>
  described("Asks for the next page. Null on the last.", nullable(key));
const moment = { ledger: text, settledVersion: version, next: next(text), caveats };

const ledger = components.shape<views.LedgerSummary>("LedgerSummary", {
  ledger: text,
  settledVersion: version,
  decisions: shape({
    SufficientBalance: integer,
    InsufficientBalance: integer,
    AlreadyExecuted: integer,
  }),
  waiting: integer,
  settlements: integer,
  alarms: integer,
  unacknowledged: described("Alarms that wait for an operator's word.", integer),
  rejections: integer,
  parked: integer,
  lastSettlementAt: nullable(time),
  decimals: optional(described("Of its major unit, if the gateway was told.", integer)),
  lastAt: time,
  doubt: optional(shape<views.DoubtView>({ since: time, halted: boolean, alarms: listOf(alarm) })),
  doubtEndedAt: optional(time),
});

export const ledgers = components.shape<views.LedgerList>("LedgerList", {
  ledgers: listOf(ledger),
  next: next(text),
  behind,
});

export const search = components.shape<views.SearchResult>("SearchResult", {
  withdrawals: listOf(
    shape<views.SearchResult["withdrawals"][number]>({
      id: text,
      outcome: described("Null while it waits.", nullable(outcome)),
    }),
  ),
  accounts: listOf(account),
  behind,
});

export const decisions = components.shape<views.DecisionList>("DecisionList", {
  decisions: listOf(decision),
  next: next(integer),
  behind,
});

const wait = components.shape<views.WaitingView>("WaitingView", {
  id: text,
  version: integer,
  since: time,
  until: optional(time),
  priority: optional(integer),
  reservations: listOf(claim),
  shortfall: nullable(shortfall),
  text,
});

export const waiting = components.shape<views.WaitingList>("WaitingList", {
  waiting: listOf(wait),
  next: next(integer),
  behind,
});

export const alarms = components.shape<views.AlarmList>("AlarmList", {
  alarms: listOf(listedAlarm),
  next: next(text),
  behind,
});

export const rejections = components.shape<views.RejectionList>("RejectionList", {
  rejections: listOf(rejection),
  next: next(text),
  behind,
});

export const series = components.shape<views.Series>("Series", {
  ledger: text,
  account: text,
  sampled: boolean,
  points: listOf(shape<views.SeriesPoint>({ ...amounts, version, at: time })),
  behind,
});

export const balance = components.shape<views.PastBalance>("PastBalance", {
  ledger: text,
  account: text,
  settledVersion: version,
  ...amounts,
  limits,
  caveats,
});

export const balances = components.shape<views.BalancePage>("BalancePage", {
  ...moment,
  balances: listOf(account),
});

const difference = components.shape<views.BalanceDifference>("BalanceDifference", {
  account: text,
  ours: nullable(amount),
  theirs: nullable(amount),
  difference: described("Theirs less ours.", amount),
});

export const differences = components.shape<views.DifferencePage>("DifferencePage", {
  ...moment,
  differences: listOf(difference),
  through: described("The last name that has been compared.", nullable(text)),
});

export const reservation = components.shape<views.LiveReservation>("LiveReservation", {
  id: text,
  amounts: listOf(accountAmount),
  state: holdState,
  version,
  since: time,
  ageMs: integer,
  expiresAt: nullable(time),
  beyondThrough,
});

export const reservations = components.shape<views.ReservationPage>("ReservationPage", {
  ledger: text,
  reservations: listOf(reservation),
  next: next(integer),
});

const line = components.shape<views.StatementLine>("StatementLine", {
  at: time,
  version,
  kind: oneOf(
    "reserve",
    "return",
    "resync",
    "release",
    "expire",
    "amend",
    "abort",
    "settle",
    "void",
  ),
  id: nullable(text),
  settledChange: amount,
  reservedChange: amount,
  ...amounts,
  metadata,
});

const totals = components.shape<views.Amounts>("Amounts", amounts);

export const statement = components.shape<views.StatementPage>("StatementPage", {
  ledger: text,
  account: text,
  opening: totals,
  lines: listOf(line),
  closing: totals,
  next: next(integer),
  caveats,
});
