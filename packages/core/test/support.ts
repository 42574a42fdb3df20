import { createHash } from "node:crypto";
import { expect } from "vitest";
import { Book, DEFAULT_SETTINGS } from "../src/index.js";

export const primitives = {
  digest: (bytes) => createHash("sha256").update(bytes).digest(),
  hashKey: [1, 2],
};

export const newBook = (settings = {}) =>
  new Book(primitives, { ...DEFAULT_SETTINGS, ...settings });

const common = { ledger: "main", correlationId: null };
export const amounts = (byAccount) =>
  Object.entries(byAccount).map(([account, amount]) => ({ account, amount }));

export const withdraw = (id, version, byAccount, more = {}) => ({
  type: "withdrawal",
  ...common,
  id,
  version,
  reservations: amounts(byAccount),
  holdMs: null,
  payout: null,
  metadata: null,
  createdAt: null,
  ...more,
});

export const hold = (id, byAccount, holdMs = 1000) => withdraw(id, null, byAccount, { holdMs });

/** `key` is a version, or an id. A change is a delta, or `{ balance }`. */
export const settle = (key, byAccount = {}, { covers, ...more } = {}) => ({
  type: "settlement",
  ...common,
  id: typeof key === "string" ? key : null,
  version: typeof key === "number" ? key : null,
  previous: null,
  changes: Object.entries(byAccount).map(([account, change]) => ({
    account,
    delta: typeof change === "bigint" ? change : null,
    balance: change.balance ?? null,
  })),
  covers: covers ? { through: null, ids: [], amounts: [], ...covers } : null,
  part: null,
  createdAt: null,
  ...more,
});

export const release = (id) => ({ type: "release", ...common, id, note: null });
export const commit = (id, more = {}) => ({
  type: "commit",
  ...common,
  id,
  balances: [],
  payout: false,
  ...more,
});
export const abort = (id, more = {}) => ({
  type: "abort",
  ...common,
  id,
  note: null,
  payout: false,
  ...more,
});
export const amend = (id, amendmentId, byAccount, holdMs = null) => ({
  type: "amend",
  ...common,
  id,
  amendmentId,
  holdMs,
  reservations: byAccount && amounts(byAccount),
});

/** Among events: from here on, this is the time. */
export const at = (time) => ({ type: "time", time });

/** Among expected lines: one that the first rules do not give. */
export const sinceRules2 = (line) => ({ rules: 2, line });

/** A fact in a line. Balances are checked apart. */
function brief(fact) {
  switch (fact.type) {
    case "Decision":
      return `${fact.id} ${fact.reason ?? "approved"}`;
    case "WithdrawalWaiting":
      return `${fact.id} waiting${fact.repeat ? " still" : ""}`;
    case "SettlementRecorded":
      return `settlement ${fact.version ?? fact.id} ${fact.status}`;
    case "HoldChanged":
      return `${fact.id} ${fact.action} ${fact.reason ? `refused: ${fact.reason}` : fact.result}`;
    case "Alarm":
      if (fact.code === "ledger_in_doubt") return `doubt: ${fact.cause}`;
      if (fact.code === "doubt_ended") return "doubt ended";
      return `alarm ${fact.code} ${fact.id ?? fact.account ?? fact.version}`;
    case "Rejected":
      return `rejected ${fact.code}`;
    default:
      return [];
  }
}

class Scenario {
  time = 1;
  facts = [];

  constructor(settings) {
    this.book = newBook(settings);
  }

  given(...events) {
    return this.when(...events);
  }

  when(...events) {
    this.facts = events.flatMap((event) => {
      if (event.type === "time") this.time = event.time;
      return this.book.fold(event.type === "time" ? null : event, this.time);
    });
    return this;
  }

  /** Exactly these, in this order. */
  expect(...lines) {
    const due = lines.filter(({ rules = 1 }) => rules <= this.book.settings.rules);
    expect(this.facts.flatMap(brief)).toEqual(due.map((each) => each.line ?? each));
    return this;
  }

  expectBalance(account, settled, reserved, ledger = "main") {
    expect(this.book.balance(ledger, account)).toEqual({
      settled,
      reserved,
      available: settled - reserved,
    });
    return this;
  }

  of(type) {
    return this.facts.filter((fact) => fact.type === type);
  }
}

export const withSettings = (settings) => new Scenario(settings);
export const given = (...events) => new Scenario().given(...events);

/** For `describe.each`: old logs replay under the rules that decided them. */
export const EVERY_RULES = [1, 2].map((rules) => ({
  rules,
  withSettings: (settings) => new Scenario({ rules, ...settings }),
  given: (...events) => new Scenario({ rules }).given(...events),
}));
