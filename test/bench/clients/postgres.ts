import type { Settlement, Withdrawal } from "@earmark/core";
import pg from "pg";
import { APPROVED, REFUSED, REPEATED } from "../work.js";
import { type Client, contentOf, type Listener, runsOf } from "./client.js";

const CONNECTIONS = 8;

/** No vacuum: updates stay within their pages, and it would run on in other contenders' turns. */
const SCHEMA = `
CREATE TABLE ledgers (ledger text PRIMARY KEY, version bigint NOT NULL);
CREATE TABLE accounts (
  account text PRIMARY KEY, settled bigint NOT NULL, available bigint NOT NULL
) WITH (fillfactor = 70, autovacuum_enabled = false);
CREATE TABLE decisions (
  id text PRIMARY KEY, content text NOT NULL, verdict int NOT NULL
) WITH (autovacuum_enabled = false);

CREATE FUNCTION withdraw(asked text, its_content text, names text[], amounts bigint[])
RETURNS int LANGUAGE plpgsql AS $$
DECLARE
  known decisions;
  result int := ${APPROVED};
BEGIN
  SELECT * INTO known FROM decisions WHERE id = asked;
  IF FOUND THEN
    IF known.content <> its_content THEN RAISE 'id used twice'; END IF;
    RETURN known.verdict + ${REPEATED};
  END IF;
  FOR i IN 1 .. cardinality(names) LOOP
    UPDATE accounts SET available = available - amounts[i]
      WHERE account = names[i] AND available >= amounts[i];
    CONTINUE WHEN FOUND;
    result := ${REFUSED};
    FOR j IN 1 .. i - 1 LOOP
      UPDATE accounts SET available = available + amounts[j] WHERE account = names[j];
    END LOOP;
    EXIT;
  END LOOP;
  INSERT INTO decisions VALUES (asked, its_content, result);
  RETURN result;
END $$`;

const STATEMENTS = {
  withdraw: "SELECT withdraw($1, $2, $3, $4) AS verdict",
  settle: `
    WITH advanced AS (
      INSERT INTO ledgers VALUES ($1, $2) ON CONFLICT (ledger)
      DO UPDATE SET version = $2 WHERE ledgers.version < $2 RETURNING 1)
    INSERT INTO accounts
      SELECT account, delta, delta FROM advanced, unnest($3::text[], $4::bigint[]) AS c(account, delta)
    ON CONFLICT (account) DO UPDATE SET
      settled = accounts.settled + excluded.settled, available = accounts.settled + excluded.settled`,
  lock: "SELECT account, available FROM accounts WHERE account = ANY($1) FOR UPDATE",
  recall: "SELECT id, content, verdict FROM decisions WHERE id = ANY($1)",
  store: `
    WITH reserved AS (
      UPDATE accounts SET available = c.available
      FROM unnest($1::text[], $2::bigint[]) AS c(account, available) WHERE accounts.account = c.account)
    INSERT INTO decisions SELECT * FROM unnest($3::text[], $4::text[], $5::int[])`,
};

type Session = pg.Pool | pg.PoolClient;

async function execute(session: Session, name: keyof typeof STATEMENTS, values: unknown[]) {
  return (await session.query({ name, text: STATEMENTS[name], values })).rows;
}

export interface PostgresTarget {
  readonly url: string;
  /** Withdrawals in each transaction. */
  readonly batch: number;
}

export async function postgresClient(target: PostgresTarget, listener: Listener): Promise<Client> {
  const pool = new pg.Pool({
    connectionString: target.url,
    max: CONNECTIONS,
    idleTimeoutMillis: 0,
    // Plans are made while the tables are empty, and must suit them when they are not.
    options:
      "-c enable_seqscan=off -c enable_hashjoin=off -c enable_mergejoin=off -c jit=off -c plan_cache_mode=force_generic_plan",
  });
  pool.on("error", listener.fail);
  await pool.query(SCHEMA);
  const isSingly = target.batch === 1;
  const decide = isSingly ? decideSingly : decideTogether;
  let turn = Promise.resolve();
  return {
    portion: 1000,
    window: 2000,
    send(events) {
      turn = turn.then(async () => {
        for (const run of runsOf(events, isSingly ? events.length : target.batch)) {
          await (Array.isArray(run) ? decide(pool, run, listener) : settle(pool, run));
        }
      });
      return turn;
    },
    close: () => pool.end(),
  };
}

function settle(pool: pg.Pool, { ledger, version, changes }: Settlement): Promise<unknown> {
  const columns = [changes.map(({ account }) => account), changes.map(({ delta }) => delta)];
  return execute(pool, "settle", [ledger, version, ...columns]);
}

/** A transaction each, side by side. One waits only for those before it that share an account. */
async function decideSingly(pool: pg.Pool, run: Withdrawal[], listener: Listener): Promise<void> {
  const lastOn = new Map<string, Promise<void>>();
  const decisions = run.map((withdrawal) => {
    const { id, reservations } = withdrawal;
    const accounts = reservations.map(({ account }) => account);
    const values = [id, contentOf(withdrawal), accounts, reservations.map(({ amount }) => amount)];
    const decided = Promise.all(accounts.map((account) => lastOn.get(account))).then(async () => {
      const [{ verdict }] = await execute(pool, "withdraw", values);
      listener.answer(id, verdict);
    });
    for (const account of accounts) lastOn.set(account, decided);
    return decided;
  });
  await Promise.all(decisions);
}

/** One transaction: locks the accounts, decides in the client, and writes each account once. */
async function decideTogether(pool: pg.Pool, run: Withdrawal[], listener: Listener): Promise<void> {
  const session = await pool.connect();
  try {
    await session.query("BEGIN");
    const accounts = new Set<string>();
    for (const { reservations } of run)
      for (const { account } of reservations) accounts.add(account);
    const locked = await execute(session, "lock", [[...accounts]]);
    const recalled = await execute(session, "recall", [run.map(({ id }) => id)]);
    const available = new Map(locked.map((row) => [row.account, Number(row.available)]));
    const known = new Map(recalled.map((row) => [row.id, row]));
    const added: { id: string; content: string; verdict: number }[] = [];

    const verdicts = run.map((withdrawal): number => {
      const { id, reservations } = withdrawal;
      const content = contentOf(withdrawal);
      const first = known.get(id);
      if (first && first.content !== content) throw new Error("id used twice");
      if (first) return first.verdict + REPEATED;
      const left = reservations.map(
        ({ account, amount }) => [account, (available.get(account) ?? 0) - Number(amount)] as const,
      );
      const fits = left.every(([, amount]) => amount >= 0);
      if (fits) for (const [account, amount] of left) available.set(account, amount);
      const decision = { id, content, verdict: fits ? APPROVED : REFUSED };
      known.set(id, decision);
      added.push(decision);
      return decision.verdict;
    });

    await execute(session, "store", [
      [...available.keys()],
      [...available.values()],
      added.map(({ id }) => id),
      added.map(({ content }) => content),
      added.map(({ verdict }) => verdict),
    ]);
    await session.query("COMMIT");
    for (const [index, { id }] of run.entries()) listener.answer(id, verdicts[index] ?? 0);
  } finally {
    session.release();
  }
}
