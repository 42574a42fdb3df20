import { TALLIES_NOTE, TERMS_NOTE } from "./limits.js";
import { MODEL_FORMAT } from "./port.js";

const NOW_MS = "(extract(epoch FROM clock_timestamp()) * 1000)::bigint";

/** Locks the shard's row until the commit, which is what makes its writes take turns. */
const takeTurn = (condition = "true"): string => `
    UPDATE shards SET stamp = greatest(stamp + 1, ${NOW_MS} * 1000)
    WHERE shard = _shard AND ${condition};`;

/**
 * Follows a WITH that names the dropped charges `gone`. Like the look-ups by ctid below, it leaves the
 * planner no join to choose: one chosen while a table was empty would be quadratic.
 */
const UNCOUNT = `uncounted AS (
      INSERT INTO accounts AS a (shard, account, pending, charges)
      SELECT _shard, account, -sum(amount), -count(*) FROM gone GROUP BY account
      ON CONFLICT (shard, account)
      DO UPDATE SET pending = a.pending + excluded.pending, charges = a.charges + excluded.charges
      RETURNING account)`;

/** An account's `LimitNotes`, at no cost to a shard that has none. */
const limitsOf = (shard: string, account: string): string => `
    CASE WHEN (SELECT has_limits FROM earmark_precheck.shards WHERE shard = ${shard})
      THEN earmark_precheck.limit_notes(${shard}, ${account}) END`;

const noteOf = (prefix: string, key: string): string =>
  `(SELECT note FROM earmark_precheck.notes WHERE shard = _shard AND key = '${prefix}'::bytea || ${key})`;

const HEX_ACCOUNTS = "coalesce(json_agg(encode(account, 'hex')), '[]')";

/** The rows of `table` whose `column` is in the array `keys`, by ctid. */
const among = (table: string, column: string, keys: string): string => `
    ctid = ANY (ARRAY(SELECT t.ctid FROM unnest(${keys}) u(key),
      LATERAL (SELECT ctid FROM ${table} WHERE shard = _shard AND ${column} = u.key OFFSET 0) t))`;

const countPending = (condition: string): string => `
    INSERT INTO accounts (shard, account, pending, charges)
    SELECT shard, account, sum(amount), count(*) FROM charges WHERE ${condition} GROUP BY shard, account;`;

/** What outlasts an upgrade. Keys are bytea, since text cannot hold NUL. */
const kept = `
  CREATE TABLE shards (
    shard integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    log text NOT NULL,
    partition integer NOT NULL,
    revision bigint NOT NULL DEFAULT 0,
    place text,
    stamp bigint NOT NULL DEFAULT 0,
    has_queues boolean NOT NULL DEFAULT true,
    UNIQUE (log, partition)
  ) WITH (fillfactor = 10);

  CREATE TABLE charges (
    shard integer,
    id bytea,
    account bytea NOT NULL,
    amount numeric NOT NULL,
    digest text NOT NULL,
    attempts integer NOT NULL,
    stamp bigint NOT NULL,
    since bigint NOT NULL,
    PRIMARY KEY (shard, id)
  );

  CREATE TABLE accounts (
    shard integer,
    account bytea,
    settled numeric NOT NULL DEFAULT 0,
    reserved numeric NOT NULL DEFAULT 0,
    pending numeric NOT NULL DEFAULT 0,
    waiting integer NOT NULL DEFAULT 0,
    entire boolean NOT NULL DEFAULT false,
    PRIMARY KEY (shard, account)
  ) WITH (fillfactor = 70);`;

/**
 * Writes are procedures that commit for themselves: a plain statement commits only on the client's
 * next message, so a paused gateway would keep its lock. Such a procedure cannot have a search path
 * of its own, and uses the session's.
 */
const added = `
  ALTER TABLE shards ADD has_limits boolean NOT NULL DEFAULT false;
  ALTER TABLE accounts ADD charges integer NOT NULL DEFAULT 0;

  CREATE TABLE ids (
    shard integer,
    id bytea,
    digest text,
    verdict text NOT NULL,
    ordinal bigint NOT NULL,
    PRIMARY KEY (shard, id)
  );
  -- Not led by the shard, so that no look-up by id can be planned over it.
  CREATE INDEX ON ids (ordinal);

  CREATE TABLE halted (shard integer, ledger bytea, PRIMARY KEY (shard, ledger));

  CREATE TABLE notes (shard integer, key bytea, note text NOT NULL, PRIMARY KEY (shard, key));

  CREATE FUNCTION ledger_key_in(_key bytea) RETURNS bytea LANGUAGE sql IMMUTABLE AS $$
    SELECT substr(_key, 1,
      position(':' IN _key) + encode(substr(_key, 1, position(':' IN _key) - 1), 'escape')::integer)
  $$;

  CREATE OR REPLACE FUNCTION figures(_shard integer, _account bytea)
  RETURNS TABLE (rollup text, difference text, block text, revision bigint, stamp bigint)
  LANGUAGE sql STABLE AS $$
    SELECT coalesce(a.settled - a.reserved, 0)::text, coalesce(-a.pending, 0)::text,
      CASE WHEN h.ledger IS NOT NULL THEN 'ledger_in_doubt'
        WHEN a.entire THEN 'entire_balance_reserved'
        WHEN a.waiting > 0 AND s.has_queues THEN 'behind_waiting' END,
      s.revision, s.stamp
    FROM earmark_precheck.shards s
    LEFT JOIN earmark_precheck.accounts a ON a.shard = _shard AND a.account = _account
    LEFT JOIN earmark_precheck.halted h
      ON h.shard = _shard AND h.ledger = earmark_precheck.ledger_key_in(_account)
    WHERE s.shard = _shard
  $$;

  CREATE FUNCTION limit_notes(_shard integer, _account bytea) RETURNS json LANGUAGE plpgsql STABLE AS $$
  DECLARE
    _own text := ${noteOf(TERMS_NOTE, "_account")};
    _defaults text := ${noteOf(TERMS_NOTE, "earmark_precheck.ledger_key_in(_account)")};
  BEGIN
    IF _own IS NULL AND _defaults IS NULL THEN RETURN NULL; END IF;
    RETURN json_build_object('own', _own, 'defaults', _defaults, 'tallies', ${noteOf(TALLIES_NOTE, "_account")},
      'charges', coalesce((SELECT charges FROM earmark_precheck.accounts WHERE shard = _shard AND account = _account), 0));
  END $$;

  -- What an account's terms leave at a steady time, less its pending charges. Null where nothing caps it.
  CREATE FUNCTION allowance(_notes json, _pending numeric, _now bigint,
    OUT overdraft numeric, OUT single numeric, OUT amount numeric, OUT charges numeric)
  LANGUAGE plpgsql IMMUTABLE AS $$
  DECLARE
    _terms jsonb;
  BEGIN
    overdraft := 0;
    IF _notes IS NULL THEN RETURN; END IF;
    _terms := jsonb_strip_nulls(coalesce((_notes->>'defaults')::jsonb, '{}'))
      || jsonb_strip_nulls(coalesce((_notes->>'own')::jsonb, '{}'));
    overdraft := coalesce((_terms->>'overdraft')::numeric, 0);
    SELECT min(cap.amount) FILTER (WHERE "windowMs" IS NULL),
      min(cap.amount - used.amount) FILTER (WHERE "windowMs" IS NOT NULL) - _pending,
      min(cap.count - used.count) - (_notes->>'charges')::integer
    INTO single, amount, charges
    FROM jsonb_to_recordset(_terms->'caps') cap(amount numeric, count numeric, "windowMs" bigint),
      LATERAL (SELECT coalesce(sum((bucket->>2)::numeric), 0) AS amount, coalesce(sum((bucket->>3)::bigint), 0) AS count
        FROM jsonb_array_elements((_notes->>'tallies')::jsonb) bucket
        WHERE (bucket->>0)::bigint = "windowMs" AND (bucket->>1)::bigint + "windowMs" > _now) used;
    IF (_terms->>'frozen')::boolean THEN charges := 0; END IF;
  END $$;

  -- For whoever would ask in SQL. Caps are as of the log's last entry.
  CREATE OR REPLACE FUNCTION exact_check(_shard integer, _account bytea, _amount numeric)
  RETURNS TABLE (fits boolean, rollup text, difference text, block text, revision bigint, stamp bigint)
  LANGUAGE sql STABLE AS $$
    SELECT f.rollup::numeric + f.difference::numeric + a.overdraft >= _amount
      AND f.block IS DISTINCT FROM 'ledger_in_doubt'
      AND (_amount > least(a.single, a.amount) OR a.charges < 1) IS NOT TRUE, f.*
    FROM earmark_precheck.figures(_shard, _account) f,
      earmark_precheck.allowance(${limitsOf("_shard", "_account")}, -f.difference::numeric,
        (SELECT (place::json->>'time')::bigint - (place::json->>'steppedMs')::bigint
          FROM earmark_precheck.shards WHERE shard = _shard AND has_limits)) a
  $$;

  CREATE PROCEDURE record_charges(_shard integer, _least bigint, _flush boolean, _now bigint,
    _ids bytea[], _accounts bytea[], _amounts numeric[], _digests text[], _own_ids bytea[], _untimely text[],
    INOUT result json)
  LANGUAGE plpgsql AS $$
  DECLARE
    c record;
    _account bytea;
    _available numeric;
    _block text;
    _revision bigint;
    _stamp bigint;
    _added numeric := 0;
    _counted integer := 0;
    _pending numeric;
    _has_limits boolean;
    _overdraft numeric := 0;
    _single numeric;
    _amount_left numeric;
    _charges_left numeric;
    _verdict text;
    _verdicts text[] := '{}';
    _has_twins boolean := (SELECT count(DISTINCT id) FROM unnest(_ids) id) < cardinality(_ids);
    _twin integer;
    _counted_ids bytea[] := array_fill(NULL::bytea, ARRAY[cardinality(_ids)]);
    _again bytea[] := '{}';
    -- A local copy is unpacked, so that a subscript need not walk it.
    _in_order bytea[] := _accounts;
    _id bytea;
  BEGIN
    ${takeTurn("revision >= _least")}
    IF NOT FOUND THEN RETURN; END IF;
    SELECT has_limits INTO _has_limits FROM shards WHERE shard = _shard;
    -- A statement for each charge would cost more than all the rest, so one reads for all and one writes.
    FOR c IN SELECT u.*, known.digest AS known_digest, known.verdict AS known_verdict
      FROM unnest(_ids, _accounts, _amounts, _digests, _own_ids, _untimely)
        WITH ORDINALITY u(id, account, amount, digest, own_id, untimely, n)
      LEFT JOIN LATERAL (
        SELECT digest, verdict FROM ids WHERE shard = _shard AND id = u.id
        UNION ALL SELECT digest, 'pending' FROM charges WHERE shard = _shard AND id = u.id
        UNION ALL SELECT digest, verdict FROM ids WHERE shard = _shard AND id = u.own_id
        LIMIT 1) known ON true
      ORDER BY n
    LOOP
      IF c.account IS DISTINCT FROM _account THEN
        _account := c.account;
        SELECT rollup::numeric + difference::numeric, -difference::numeric, block, revision, stamp
        INTO _available, _pending, _block, _revision, _stamp FROM figures(_shard, _account);
        IF _has_limits THEN
          SELECT * INTO _overdraft, _single, _amount_left, _charges_left
          FROM allowance(limit_notes(_shard, _account), _pending, _now);
        END IF;
      END IF;
      IF _has_twins THEN
        _twin := array_position(_counted_ids, c.id);
        IF _twin IS NOT NULL THEN
          c.known_digest := _digests[_twin];
          c.known_verdict := 'pending';
        END IF;
      END IF;
      _verdict := CASE
        WHEN c.known_digest <> c.digest THEN 'id_conflict'
        WHEN c.known_digest = c.digest AND c.known_verdict <> 'pending' THEN c.known_verdict
        WHEN _block = 'ledger_in_doubt' THEN _block
        ELSE coalesce(c.known_verdict, c.untimely,
          CASE WHEN c.amount > least(_single, _amount_left - _added) OR _counted >= _charges_left THEN 'breach'
            WHEN _block IS NULL AND _available + _overdraft >= c.amount THEN 'counted' ELSE 'unfit' END) END;
      IF _verdict = 'counted' THEN
        _counted_ids[c.n] := c.id;
        _available := _available - c.amount;
        _added := _added + c.amount;
        _counted := _counted + 1;
      ELSIF _verdict = 'pending' THEN
        _again := _again || c.id;
      END IF;
      _verdicts := _verdicts || (_verdict || ' ' || _available);
      IF _added > 0 AND _in_order[c.n + 1] IS DISTINCT FROM _account THEN
        UPDATE accounts SET pending = pending + _added, charges = charges + _counted
        WHERE shard = _shard AND account = _account;
        -- On an overdraft, an account may have had no row.
        IF NOT FOUND THEN
          INSERT INTO accounts (shard, account, pending, charges) VALUES (_shard, _account, _added, _counted);
        END IF;
        _added := 0;
        _counted := 0;
      END IF;
    END LOOP;
    INSERT INTO charges SELECT _shard, u.*, 1, _stamp, _revision
    FROM unnest(_counted_ids, _accounts, _amounts, _digests) u(id, account, amount, digest)
    WHERE u.id IS NOT NULL;
    FOREACH _id IN ARRAY _again LOOP
      UPDATE charges SET attempts = attempts + 1, stamp = _stamp WHERE shard = _shard AND id = _id;
    END LOOP;
    SELECT json_build_object('verdicts', _verdicts, 'figures', json_agg(f)) INTO result
    FROM (SELECT encode(u.account, 'hex') AS account, f.*,
            CASE WHEN _has_limits THEN limit_notes(_shard, u.account) END AS limits
          FROM (SELECT DISTINCT unnest(_accounts) AS account) u, figures(_shard, u.account) f) f;
    IF NOT _flush THEN SET LOCAL synchronous_commit = off; END IF;
    COMMIT;
  END $$;

  CREATE PROCEDURE apply_changes(_shard integer, _from text, _place text,
    _accounts bytea[], _settled numeric[], _reserved numeric[], _waiting integer[], _entire boolean[],
    _ids bytea[], _digests text[], _verdicts text[],
    _rejected bytea[], _rejected_digests text[], _rejected_at bigint[],
    _halted bytea[], _resumed bytea[], _keys bytea[], _notes text[], INOUT result json)
  LANGUAGE plpgsql AS $$
  DECLARE
    _to json := _place::json;
    r record;
  BEGIN
    ${takeTurn("place IS NOT DISTINCT FROM _from")}
    IF NOT FOUND THEN RETURN; END IF;
    UPDATE shards
    SET revision = (_to->>'revision')::bigint, has_queues = (_to->>'hasQueues')::boolean,
      has_limits = (_to->>'hasLimits')::boolean, place = _place
    WHERE shard = _shard;

    INSERT INTO accounts AS a (shard, account, settled, reserved, waiting)
    SELECT _shard, u.* FROM unnest(_accounts, _settled, _reserved, _waiting) u
    ON CONFLICT (shard, account) DO UPDATE SET settled = a.settled + excluded.settled,
      reserved = a.reserved + excluded.reserved, waiting = a.waiting + excluded.waiting;
    INSERT INTO accounts (shard, account, entire)
    SELECT _shard, u.* FROM unnest(_accounts, _entire) u(account, entire) WHERE entire IS NOT NULL
    ON CONFLICT (shard, account) DO UPDATE SET entire = excluded.entire
    WHERE accounts.entire <> excluded.entire;

    DELETE FROM halted WHERE ${among("halted", "ledger", "_resumed")};
    INSERT INTO halted SELECT _shard, unnest(_halted) ON CONFLICT DO NOTHING;
    DELETE FROM notes WHERE ${among("notes", "key", "_keys")};
    INSERT INTO notes SELECT _shard, u.* FROM unnest(_keys, _notes) u(key, note) WHERE note IS NOT NULL;

    INSERT INTO ids SELECT _shard, u.*, (_to->'ids'->>'count')::bigint FROM unnest(_ids, _digests, _verdicts) u
    ON CONFLICT (shard, id) DO UPDATE
    SET digest = excluded.digest, verdict = excluded.verdict, ordinal = excluded.ordinal;
    -- The lower bound steps over dead rows, and the sum keeps the plan off the primary key.
    DELETE FROM ids WHERE shard + 0 = _shard
      AND ordinal > coalesce((_from::json->'ids'->>'dropped')::bigint, 0)
      AND ordinal <= (_to->'ids'->>'dropped')::bigint;

    FOR r IN SELECT id, digest, at, count(*) AS copies
      FROM unnest(_rejected, _rejected_digests, _rejected_at) u(id, digest, at)
      GROUP BY id, digest, at ORDER BY at
    LOOP
      UPDATE charges SET attempts = attempts - r.copies, since = r.at
      WHERE shard = _shard AND id = r.id AND digest = r.digest AND since < r.at
      RETURNING attempts INTO r.copies;
      IF r.copies <= 0 THEN _ids := _ids || r.id; END IF;
    END LOOP;

    WITH gone AS (
      DELETE FROM charges WHERE ${among("charges", "id", "_ids")} RETURNING id, account, amount, digest),
    ${UNCOUNT}
    SELECT coalesce(json_agg(ARRAY[encode(id, 'hex'), encode(account, 'hex'), amount::text, digest]), '[]')
    INTO result FROM gone;
    COMMIT;
  END $$;

  CREATE OR REPLACE PROCEDURE abandon_charges(_shard integer, _ids bytea[], INOUT result json)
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

  CREATE PROCEDURE lapse_through(_shard integer, _stamp bigint, INOUT result json)
  LANGUAGE plpgsql AS $$ BEGIN
    result := '[]';
    IF NOT EXISTS (SELECT FROM charges WHERE shard = _shard AND stamp <= _stamp) THEN RETURN; END IF;
    ${takeTurn()}
    WITH gone AS (
      DELETE FROM charges WHERE shard = _shard AND stamp <= _stamp RETURNING account, amount),
    ${UNCOUNT}
    SELECT ${HEX_ACCOUNTS} INTO result FROM uncounted;
    COMMIT;
  END $$;

  CREATE PROCEDURE reset_shard(_shard integer, _at text) LANGUAGE plpgsql AS $$ BEGIN
    ${takeTurn("(_at IS NULL OR place = _at)")}
    IF NOT FOUND THEN RETURN; END IF;
    UPDATE shards SET revision = 0, place = NULL, has_limits = false WHERE shard = _shard;
    DELETE FROM accounts WHERE shard = _shard;
    DELETE FROM ids WHERE shard = _shard;
    DELETE FROM halted WHERE shard = _shard;
    DELETE FROM notes WHERE shard = _shard;
    ${countPending("shard = _shard")}
    COMMIT;
  END $$;

  CREATE OR REPLACE PROCEDURE open_shard(_log text, _partition integer, INOUT result json)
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
  contents: kept + added,
};

/** A gateway of the first release that still runs finds its procedures gone, and so can spoil nothing. */
export const FROM_FORMAT_1 = `
  SELECT pg_advisory_xact_lock(${SCHEMA.lock});
  DO $upgrade$ BEGIN
    IF EXISTS (SELECT FROM format WHERE version > 1) THEN RETURN; END IF;
    LOCK TABLE shards;
    DROP PROCEDURE record_charges, apply_changes, lapse_charges, reset_shard;
    DROP TABLE seen, waiters;
    ALTER TABLE charges RENAME attempted_ms TO stamp;
    ALTER TABLE charges ADD since bigint NOT NULL DEFAULT 0;
    UPDATE charges c SET stamp = s.stamp, since = s.revision FROM shards s WHERE s.shard = c.shard;
    ALTER TABLE shards DROP hash, ADD has_queues boolean NOT NULL DEFAULT true;
    UPDATE shards SET revision = 0, place = NULL;
    TRUNCATE accounts;
    ${added}
    ${countPending("true")}
    UPDATE format SET version = ${MODEL_FORMAT};
  END $upgrade$`;

/** Whatever the server's default, a write waits for the disk unless it says that it need not. */
export const SETTINGS = `
  SET search_path = ${SCHEMA.name};
  SET plan_cache_mode = force_generic_plan;
  SELECT set_config('synchronous_commit',
    CASE current_setting('synchronous_commit') WHEN 'remote_apply' THEN 'remote_apply' ELSE 'on' END, false)`;

const parameters = (count: number): string =>
  Array.from({ length: count }, (_, index) => `$${index + 1}`).join(", ");

export const STATEMENTS = {
  open: "CALL open_shard($1, $2, NULL)",
  head: "SELECT place, stamp FROM shards WHERE shard = $1",
  recall: `
    SELECT place,
      (SELECT json_agg(ARRAY[encode(u.key, 'hex'), note]) FROM unnest($2::bytea[]) u(key),
        LATERAL (SELECT note FROM notes WHERE shard = $1 AND key = u.key OFFSET 0) n) AS notes,
      (SELECT json_agg(ARRAY[encode(u.id, 'hex'), digest, verdict]) FROM unnest($3::bytea[]) u(id),
        LATERAL (SELECT digest, verdict FROM ids WHERE shard = $1 AND id = u.id OFFSET 0) i) AS ids
    FROM shards WHERE shard = $1`,
  halted: `
    SELECT revision, ARRAY(SELECT encode(ledger, 'hex') FROM halted WHERE shard = $1) AS ledgers
    FROM shards WHERE shard = $1`,
  figures: `
    SELECT f.*, ${limitsOf("$1", "u.account")} AS limits
    FROM unnest($2::bytea[]) WITH ORDINALITY u(account, n),
      LATERAL (SELECT * FROM figures($1, account) OFFSET 0) f ORDER BY n`,
  record: `CALL record_charges(${parameters(10)}, NULL)`,
  apply: `CALL apply_changes(${parameters(18)}, NULL)`,
  abandon: "CALL abandon_charges($1, $2, NULL)",
  lapse: "CALL lapse_through($1, $2, NULL)",
  reset: "CALL reset_shard($1, $2)",
} as const;
