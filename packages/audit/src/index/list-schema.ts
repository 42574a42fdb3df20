/*
 * What stands now, for the lists and for the judgement of health. Amounts are `sortKey`s. A steady time
 * leaves out the steps of the log's clock, so that two can be compared across one.
 */
export const LIST_SCHEMA = `
  CREATE TABLE accounts (
    ledger INTEGER, account TEXT, settled TEXT, reserved TEXT, available TEXT,
    PRIMARY KEY (ledger, account)) WITHOUT ROWID;
  CREATE INDEX accounts_by_settled ON accounts (ledger, settled, account);
  CREATE INDEX accounts_by_reserved ON accounts (ledger, reserved, account);
  CREATE INDEX accounts_by_available ON accounts (ledger, available, account);
  -- What has yet to be sorted into accounts, in JSON.
  CREATE TABLE moves (number INTEGER PRIMARY KEY AUTOINCREMENT, ledger INTEGER, moves TEXT);

  -- The decisions that have a reason, so all but approvals. kind: a reasonKind.
  CREATE TABLE reasons (
    ledger INTEGER, kind INTEGER, place INTEGER, PRIMARY KEY (ledger, kind, place)) WITHOUT ROWID;

  -- place: of the approval. expires and committed: in steady time.
  CREATE TABLE holds (
    ledger INTEGER, place INTEGER, state TEXT, amount TEXT, expires INTEGER, committed INTEGER,
    PRIMARY KEY (ledger, place)) WITHOUT ROWID;
  CREATE INDEX holds_by_state ON holds (ledger, state, place);
  CREATE INDEX holds_by_amount ON holds (ledger, amount, place);
  CREATE INDEX holds_by_expiry ON holds (ledger, expires, place);
  CREATE INDEX holds_by_commit ON holds (ledger, committed) WHERE committed IS NOT NULL;
  -- The place of the latest change to a reservation that outlived it.
  CREATE TABLE last_changes (
    ledger INTEGER, place INTEGER, change INTEGER, PRIMARY KEY (ledger, place)) WITHOUT ROWID;

  -- When each ledger's feed was last heard, in steady time.
  CREATE TABLE feeds (ledger INTEGER PRIMARY KEY, heard INTEGER);
  CREATE TABLE doubts (ledger INTEGER PRIMARY KEY);
  -- since: in steady time.
  CREATE TABLE parked_settlements (
    ledger INTEGER, version INTEGER, previous INTEGER, id TEXT, at INTEGER, since INTEGER, sentBy TEXT,
    PRIMARY KEY (ledger, version, previous)) WITHOUT ROWID;
  CREATE INDEX parked_by_age ON parked_settlements (ledger, since, version, previous);

  -- Those with a term of their own. place: of its latest change.
  CREATE TABLE limited (
    ledger INTEGER, account TEXT, place INTEGER, overdraft TEXT, frozen INTEGER, capped INTEGER,
    PRIMARY KEY (ledger, account)) WITHOUT ROWID;
  CREATE INDEX limited_by_change ON limited (ledger, place, account);
  CREATE INDEX limited_by_overdraft ON limited (ledger, overdraft, account);
  CREATE INDEX limited_by_freeze ON limited (ledger, frozen);

  -- request: what its PayoutView has of the approval, in JSON.
  CREATE TABLE payout_states (
    ledger TEXT, id TEXT, since INTEGER, amount TEXT, request TEXT,
    state TEXT, at INTEGER, bundle TEXT, text TEXT, PRIMARY KEY (ledger, id)) WITHOUT ROWID;
  CREATE INDEX payouts_by_age ON payout_states (ledger, since, id);
  CREATE INDEX payouts_by_amount ON payout_states (ledger, amount, id);
  CREATE INDEX payouts_by_state ON payout_states (state, ledger);
  CREATE INDEX payouts_by_bundle ON payout_states (ledger, bundle) WHERE bundle IS NOT NULL;
  CREATE TABLE bundles (
    key TEXT PRIMARY KEY, ledger TEXT, number INTEGER, since INTEGER, payouts INTEGER,
    state TEXT, version INTEGER, at INTEGER, message TEXT, resolved INTEGER) WITHOUT ROWID;
  CREATE INDEX bundles_by_number ON bundles (ledger, number, key);
  CREATE INDEX bundles_by_change ON bundles (ledger, at, key);
  CREATE INDEX bundles_by_size ON bundles (ledger, payouts, key);
  CREATE INDEX bundles_by_state ON bundles (state, ledger);
  -- ledger: null for every ledger.
  CREATE TABLE pauses (journal TEXT, ledger TEXT, cause TEXT, message TEXT);

  -- key: an alarmKey. view: its Acknowledgement, in JSON.
  CREATE TABLE acknowledgements (key TEXT PRIMARY KEY, view TEXT) WITHOUT ROWID;
  CREATE UNIQUE INDEX alarms_by_key ON notices (key) WHERE key IS NOT NULL;
  CREATE INDEX open_alarms ON notices (type, ledger, rank) WHERE open = 1;

  -- The offset that a scheduler reads next.
  CREATE TABLE inputs (
    journal TEXT, origin TEXT, next INTEGER, PRIMARY KEY (journal, origin)) WITHOUT ROWID;`;
