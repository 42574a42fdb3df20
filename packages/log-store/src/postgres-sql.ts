import { READ_BYTES } from "./store.js";

export const CHANNEL = "earmark_log";
/** The first half of our advisory lock keys: "EMLG". */
const LOCKS = 0x454d4c47;

const lengthOf = (stream: string): string =>
  `coalesce((SELECT e.revision + 1 FROM earmark.entries e WHERE e.stream = ${stream}
             ORDER BY e.revision DESC LIMIT 1), 0)`;

const BEGIN_WRITE = `
  PERFORM pg_advisory_xact_lock(${LOCKS}, hashtext($1));
  IF current_setting('synchronous_commit') <> 'remote_apply' THEN
    SET LOCAL synchronous_commit = on;
  END IF;`;

/**
 * A transaction that notifies holds one lock of the whole server until its commit is durable, so
 * appends that did would commit one at a time. The news gets a transaction that waits for no disk,
 * and no lock timeout, whose error would say that nothing was written.
 */
const APPEND = `
  CREATE OR REPLACE PROCEDURE earmark.append_entry(text, bigint, bytea, INOUT done boolean)
  LANGUAGE plpgsql AS $$ BEGIN
    ${BEGIN_WRITE}
    done := $2 = ${lengthOf("$1")};
    IF done THEN
      INSERT INTO earmark.entries VALUES ($1, $2, $3);
      COMMIT;
      SET LOCAL synchronous_commit = off;
      SET LOCAL lock_timeout = 0;
      PERFORM pg_notify('${CHANNEL}', $2 || ' ' || $1);
    ELSE
      done := EXISTS (SELECT FROM earmark.entries WHERE stream = $1 AND revision = $2 AND entry = $3);
    END IF;
    COMMIT;
  END $$;`;

/** A row if the procedure is the first release's, which notifies before it commits, and we may replace it. */
export const HAS_EARLY_NOTIFY = `
  SELECT FROM pg_proc
  WHERE pronamespace = 'earmark'::regnamespace AND proname = 'append_entry'
    AND prosrc LIKE '%pg_notify%' AND prosrc NOT LIKE '%COMMIT;%pg_notify%'
    AND pg_has_role(proowner, 'USAGE') AND has_schema_privilege('earmark', 'CREATE')
    AND NOT current_setting('transaction_read_only')::boolean`;

/** Callers see no difference, so the format stays, and that release can go on using the log. */
export const REPLACE_APPEND = `SELECT pg_advisory_xact_lock(${LOCKS}); ${APPEND}`;

/**
 * Writes are procedures that commit for themselves. A plain statement with parameters commits only
 * when the client's next message (Sync) arrives, so a client paused just then would keep its locks.
 */
const contents = `
  CREATE TABLE earmark.entries (
    stream text COLLATE "C" NOT NULL,
    revision bigint NOT NULL,
    entry bytea NOT NULL,
    PRIMARY KEY (stream, revision)
  );
  ALTER TABLE earmark.entries ALTER entry SET STORAGE EXTERNAL;

  ${APPEND}

  CREATE PROCEDURE earmark.truncate_stream(text, bigint, INOUT done boolean)
  LANGUAGE plpgsql AS $$ BEGIN
    ${BEGIN_WRITE}
    done := $2 < ${lengthOf("$1")};
    IF done THEN
      DELETE FROM earmark.entries WHERE stream = $1 AND revision < $2;
    END IF;
    COMMIT;
  END $$;`;

export const SCHEMA = {
  name: "earmark",
  formatTable: "log_format",
  format: 1,
  lock: LOCKS,
  contents,
};

export const STATEMENTS = {
  append: "CALL earmark.append_entry($1, $2, $3, NULL)",
  truncate: "CALL earmark.truncate_stream($1, $2, NULL)",
  lengths: `SELECT name, ${lengthOf("name")} AS length FROM unnest($1::text[]) name`,
  // Walks entry by entry, so that it touches only what it returns. The driver reads every result as
  // text, for which base64 is a third shorter than bytea's own hex.
  read: `
    WITH RECURSIVE page AS (
      (SELECT revision, entry, 1 AS taken, octet_length(entry) AS bytes FROM earmark.entries
       WHERE stream = $1 AND revision >= $2 ORDER BY revision LIMIT 1)
      UNION ALL
      SELECT e.revision, e.entry, taken + 1, bytes + octet_length(e.entry)
      FROM page, LATERAL (SELECT revision, entry FROM earmark.entries
                          WHERE stream = $1 AND revision = page.revision + 1 LIMIT 1) e
      WHERE taken < $3 AND bytes < ${READ_BYTES}
    )
    SELECT revision, encode(entry, 'base64') AS entry FROM (SELECT * FROM page ORDER BY revision) p`,
} as const;
