import { MODEL_FORMAT } from "./port.js";

const NOW_MS = "(extract(epoch FROM clock_timestamp()) * 1000)::bigint";

/** Locks the shard's row until the commit, which is what makes its writes take turns. */
const takeTurn = (condition = "true"): string => `
    UPDATE shards SET stamp = greatest(stamp + 1, ${NOW_MS} * 1000)
    WHERE shard = _shard AND ${condition};`;

/**
 * Adds the amounts of `rows` to a column, and returns their accounts. Like the look-ups by ctid below,
 * it leaves the planner no join to choose: one chosen while a table was empty would be quadratic.
 */
const addTo = (column: string, rows: string): string => `
      INSERT INTO accounts AS a (shard, account, ${column})
      SELECT _shard, account, sum(amount) FROM (${rows}) r(account, amount) GROUP BY account
      ON CONFLICT (shard, account) DO UPDATE SET ${column} = a.${column} + excluded.${column}
      RETURNING account`;

/** Follows a WITH that names the dropped charges `gone`. */
const UNCOUNT = `uncounted AS (${addTo("pending", "SELECT account, -amount FROM gone")})`;

const HEX_ACCOUNTS = "coalesce(json_agg(encode(account, 'hex')), '[]')";

/**
 * Keys are bytea, since text cannot hold NUL. Writes are procedures that commit for themselves: a
 * plain statement commits only on the client's next message, so a paused gateway would keep its lock.
 * Such a procedure cannot have a search path of its own, and uses the session's.
 */
const contents = `
  CREATE TABLE shards (
    shard integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    log text NOT NULL,
    partition integer NOT NULL,
    revision bigint NOT NULL DEFAULT 0,
    hash text NOT NULL DEFAULT '',
    place text,
    stamp bigint NOT NULL DEFAULT 0,
    UNIQUE (log, partition)
  ) WITH (fillfactor = 10);

  CREATE TABLE accounts (
    shard integer,
    account bytea,
    settled numeric NOT NULL DEFAULT 0,
    reserved numeric NOT NULL DEFAULT 0,
    pending numeric NOT NULL DEFAULT 0,
    waiting integer NOT NULL DEFAULT 0,
    entire boolean NOT NULL DEFAULT false,
    PRIMARY KEY (shard, account)
  ) WITH (fillfactor = 70);

  CREATE TABLE charges (
    shard integer,
    id bytea,
    account bytea NOT NULL,
    amount numeric NOT NULL,
    digest text NOT NULL,
    attempts integer NOT NULL,
    attempted_ms bigint NOT NULL,
    PRIMARY KEY (shard, id)
  );

  CREATE TABLE seen (
    shard integer,
    id bytea,
    digest text NOT NULL,
    approved boolean NOT NULL,
    ordinal bigint NOT NULL,
    PRIMARY KEY (shard, id)
  );
  -- Not led by the shard, so that no look-up by id can be planned over it.
  CREATE INDEX ON seen (ordinal);

  CREATE TABLE waiters (shard integer, id bytea, account bytea, PRIMARY KEY (shard, id, account));

  CREATE FUNCTION figures(_shard integer, _account bytea)
  RETURNS TABLE (rollup text, difference text, block text, revision bigint, stamp bigint)
  LANGUAGE sql STABLE AS $$
    SELECT coalesce(a.settled - a.reserved, 0)::text, coalesce(-a.pending, 0)::text,
      CASE WHEN a.entire THEN 'entire_balance_reserved' WHEN a.waiting > 0 THEN 'behind_waiting' END,
      s.revision, s.stamp
    FROM earmark_precheck.shards s
    LEFT JOIN earmark_precheck.accounts a ON a.shard = _shard AND a.account = _account
    WHERE s.shard = _shard
  $$;

  CREATE FUNCTION exact_check(_shard integer, _account bytea, _amount numeric)
  RETURNS TABLE (fits boolean, rollup text, difference text, block text, revision bigint, stamp bigint)
  LANGUAGE sql STABLE AS $$
    SELECT f.rollup::numeric + f.difference::numeric >= _amount, f.*
    FROM earmark_precheck.figures(_shard, _account) f
  $$;

  CREATE PROCEDURE record_charges(_shard integer, _least bigint, _flush boolean,
    _ids bytea[], _accounts bytea[], _amounts numeric[], _digests text[], _old boolean[], INOUT result json)
  LANGUAGE plpgsql AS $$
  DECLARE
    c record;
    known record;
    _account bytea;
    _available numeric;
    _block text;
    _added numeric := 0;
    _verdict text;
    _verdicts text[] := '{}';
    _now bigint;
  BEGIN
    ${takeTurn("revision >= _least")}
    IF NOT FOUND THEN RETURN; END IF;
    _now := ${NOW_MS};
    FOR c IN SELECT *, account IS DISTINCT FROM lead(account) OVER (ORDER BY n) AS is_last
      FROM unnest(_ids, _accounts, _amounts, _digests, _old)
        WITH ORDINALITY u(id, account, amount, digest, is_old, n)
      ORDER BY n
    LOOP
      IF c.account IS DISTINCT FROM _account THEN
        _account := c.account;
        SELECT rollup::numeric + difference::numeric, block INTO _available, _block
        FROM figures(_shard, _account);
      END IF;
      SELECT digest, CASE WHEN approved THEN 'approved' ELSE 'already_refused' END AS verdict INTO known
      FROM seen WHERE shard = _shard AND id = c.id
      UNION ALL SELECT digest, 'pending' FROM charges WHERE shard = _shard AND id = c.id;
      _verdict := CASE
        WHEN known.digest <> c.digest THEN 'id_conflict'
        WHEN known.digest = c.digest THEN known.verdict
        WHEN c.is_old THEN 'too_old'
        WHEN _available < c.amount THEN 'insufficient_funds'
        ELSE coalesce(_block, 'counted') END;
      IF _verdict = 'counted' THEN
        INSERT INTO charges VALUES (_shard, c.id, _account, c.amount, c.digest, 1, _now);
        _available := _available - c.amount;
        _added := _added + c.amount;
      ELSIF _verdict = 'pending' THEN
        UPDATE charges SET attempts = attempts + 1, attempted_ms = _now WHERE shard = _shard AND id = c.id;
      END IF;
      _verdicts := _verdicts || (_verdict || ' ' || _available);
      IF c.is_last AND _added > 0 THEN
        UPDATE accounts SET pending = pending + _added WHERE shard = _shard AND account = _account;
        _added := 0;
      END IF;
    END LOOP;
    SELECT json_build_object('verdicts', _verdicts, 'figures', json_agg(f)) INTO result
    FROM (SELECT encode(u.account, 'hex') AS account, f.*
          FROM (SELECT DISTINCT unnest(_accounts) AS account) u, figures(_shard, u.account) f) f;
    IF NOT _flush THEN SET LOCAL synchronous_commit = off; END IF;
    COMMIT;
  END $$;

  CREATE PROCEDURE apply_changes(_shard integer, _from text, _place text,
    _accounts bytea[], _settled numeric[], _reserved numeric[], _entire boolean[],
    _seen bytea[], _digests text[], _approved boolean[], _rejected bytea[], _rejected_digests text[],
    _stopped bytea[], _began bytea[], _began_accounts bytea[], INOUT result json)
  LANGUAGE plpgsql AS $$
  DECLARE
    _to json := _place::json;
    _ids bigint := _to->>'ids';
    _forgotten bigint;
    _freed bytea[];
  BEGIN
    ${takeTurn("hash = _from")}
    IF NOT FOUND THEN RETURN; END IF;
    SELECT (place::json->>'ids')::bigint - (place::json->>'idWindow')::bigint INTO _forgotten
    FROM shards WHERE shard = _shard;
    UPDATE shards SET revision = (_to->>'revision')::bigint, hash = _to->>'hash', place = _place
    WHERE shard = _shard;

    INSERT INTO accounts AS a (shard, account, settled, reserved)
    SELECT _shard, u.* FROM unnest(_accounts, _settled, _reserved) u
    ON CONFLICT (shard, account) DO UPDATE
    SET settled = a.settled + excluded.settled, reserved = a.reserved + excluded.reserved;
    INSERT INTO accounts (shard, account, entire)
    SELECT _shard, u.* FROM unnest(_accounts, _entire) u(account, entire) WHERE entire IS NOT NULL
    ON CONFLICT (shard, account) DO UPDATE SET entire = excluded.entire
    WHERE accounts.entire <> excluded.entire;

    WITH gone AS (
      DELETE FROM waiters WHERE ctid = ANY (ARRAY(
        SELECT w.ctid FROM unnest(_stopped) u(id),
          LATERAL (SELECT ctid FROM waiters WHERE shard = _shard AND id = u.id OFFSET 0) w))
      RETURNING account),
    freed AS (${addTo("waiting", "SELECT account, -1 FROM gone")})
    SELECT array_agg(account) INTO _freed FROM freed;
    WITH blocked AS (${addTo("waiting", "SELECT unnest(_began_accounts), 1")})
    INSERT INTO waiters SELECT _shard, u.* FROM unnest(_began, _began_accounts) u;

    INSERT INTO seen SELECT _shard, u.*, _ids FROM unnest(_seen, _digests, _approved) u
    ON CONFLICT DO NOTHING;
    -- The lower bound steps over dead rows, and the sum keeps the plan off the primary key.
    DELETE FROM seen WHERE shard + 0 = _shard
      AND ordinal > coalesce(_forgotten, 0) AND ordinal <= _ids - (_to->>'idWindow')::bigint;

    WITH answers AS (
      SELECT id, digest, approved, true AS is_seen FROM unnest(_seen, _digests, _approved) u(id, digest, approved)
      UNION ALL SELECT id, digest, false, false FROM unnest(_rejected, _rejected_digests) u(id, digest)),
    ended AS (
      SELECT c.ctid AS tid, c.amount, bool_or(n.approved AND n.digest = c.digest) AS approved
      FROM answers n,
        LATERAL (SELECT ctid, amount, digest FROM charges WHERE shard = _shard AND id = n.id OFFSET 0) c
      WHERE n.is_seen OR n.digest = c.digest GROUP BY c.ctid, c.amount),
    gone AS (
      DELETE FROM charges WHERE ctid = ANY (ARRAY(SELECT tid FROM ended)) RETURNING account, amount),
    ${UNCOUNT}
    SELECT json_build_object(
      'touched', (SELECT ${HEX_ACCOUNTS} FROM (SELECT account FROM uncounted UNION SELECT unnest(_freed)) t),
      'refused', (SELECT coalesce(json_agg(amount::text), '[]') FROM ended WHERE NOT approved))
    INTO result;
    COMMIT;
  END $$;

  CREATE PROCEDURE abandon_charges(_shard integer, _ids bytea[], INOUT result json)
  LANGUAGE plpgsql AS $$ DECLARE _id bytea; BEGIN
    ${takeTurn()}
    FOREACH _id IN ARRAY _ids LOOP
      UPDATE charges SET attempts = attempts - 1 WHERE shard = _shard AND id = _id;
    END LOOP;
    WITH gone AS (
      DELETE FROM charges WHERE shard = _shard AND attempts <= 0 RETURNING account, amount),
    ${UNCOUNT}
    SELECT ${HEX_ACCOUNTS} INTO result FROM uncounted;
    COMMIT;
  END $$;

  CREATE PROCEDURE lapse_charges(_shard integer, _before_ms bigint, INOUT result json)
  LANGUAGE plpgsql AS $$ BEGIN
    result := '[]';
    IF NOT EXISTS (SELECT FROM charges WHERE shard = _shard AND attempted_ms < _before_ms) THEN
      RETURN;
    END IF;
    ${takeTurn()}
    WITH gone AS (
      DELETE FROM charges WHERE shard = _shard AND attempted_ms < _before_ms RETURNING account, amount),
    ${UNCOUNT}
    SELECT ${HEX_ACCOUNTS} INTO result FROM uncounted;
    COMMIT;
  END $$;

  CREATE PROCEDURE reset_shard(_shard integer) LANGUAGE plpgsql AS $$ BEGIN
    ${takeTurn()}
    UPDATE shards SET revision = 0, hash = '', place = NULL WHERE shard = _shard;
    DELETE FROM accounts WHERE shard = _shard;
    DELETE FROM seen WHERE shard = _shard;
    DELETE FROM waiters WHERE shard = _shard;
    INSERT INTO accounts (shard, account, pending)
    SELECT _shard, account, sum(amount) FROM charges WHERE shard = _shard GROUP BY account;
    COMMIT;
  END $$;

  CREATE PROCEDURE open_shard(_log text, _partition integer, INOUT result json)
  LANGUAGE plpgsql AS $$ BEGIN
    INSERT INTO shards (log, partition) SELECT _log, _partition
    WHERE NOT EXISTS (SELECT FROM shards WHERE log = _log AND partition = _partition)
    ON CONFLICT DO NOTHING;
    SELECT to_json(shard) INTO result FROM shards WHERE log = _log AND partition = _partition;
    COMMIT;
  END $$;`;

/** The lock is "EMPC". */
export const SCHEMA = {
  name: "earmark_precheck",
  formatTable: "format",
  format: MODEL_FORMAT,
  lock: 0x454d5043,
  contents,
};

export const SETTINGS = `SET search_path = ${SCHEMA.name}; SET plan_cache_mode = force_generic_plan`;

export const STATEMENTS = {
  open: "CALL open_shard($1, $2, NULL)",
  place: "SELECT place FROM shards WHERE shard = $1",
  check: "SELECT * FROM exact_check($1, $2, $3)",
  figures: `SELECT encode(account, 'hex') AS account, f.*
            FROM unnest($2::bytea[]) account, figures($1, account) f`,
  record: "CALL record_charges($1, $2, $3, $4, $5, $6, $7, $8, NULL)",
  apply:
    "CALL apply_changes($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, NULL)",
  abandon: "CALL abandon_charges($1, $2, NULL)",
  lapse: "CALL lapse_charges($1, $2, NULL)",
  reset: "CALL reset_shard($1)",
  now: `SELECT ${NOW_MS} AS now`,
} as const;
