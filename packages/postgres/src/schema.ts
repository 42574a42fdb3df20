import type { PostgresPool } from "./pool.js";

export interface Schema {
  readonly name: string;
  /** The table that records the format, and whose presence says that the rest is there. */
  readonly formatTable: string;
  readonly format: number;
  /** The advisory lock under which it is made. */
  readonly lock: number;
  /** Statements of PL/pgSQL that make everything else. */
  readonly contents: string;
}

/** The format of the schema as stored. If there is none, makes it, or else answers null. */
export async function storedFormat(
  pool: PostgresPool,
  { name, formatTable, format, lock, contents }: Schema,
  mayCreate = true,
): Promise<number | null> {
  const exists = `SELECT FROM pg_tables WHERE schemaname = '${name}' AND tablename = '${formatTable}'`;
  if ((await pool.query("read", { text: exists })).length === 0) {
    if (!mayCreate) return null;
    // One message, which the server runs and commits without hearing from us again.
    const text = `
      SELECT pg_advisory_xact_lock(${lock});
      DO $schema$ BEGIN
        IF EXISTS (${exists}) THEN RETURN; END IF;
        -- IF NOT EXISTS would need the right to create schemas even where ours was made for us.
        IF NOT EXISTS (SELECT FROM pg_namespace WHERE nspname = '${name}') THEN
          CREATE SCHEMA ${name};
        END IF;
        CREATE TABLE ${name}.${formatTable} (version integer PRIMARY KEY);
        INSERT INTO ${name}.${formatTable} VALUES (${format});
        ${contents}
      END $schema$`;
    await pool.query("write", { text });
  }
  const text = `SELECT max(version) AS version FROM ${name}.${formatTable}`;
  return (await pool.query<{ version: number | null }>("read", { text }))[0]?.version ?? format;
}
