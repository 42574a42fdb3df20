import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import {
  chownSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import pg from "pg";
import { makeCertificate } from "./certificate.js";
import {
  type Child,
  findProgram,
  freePort,
  LOOPBACK,
  type Missing,
  runToEnd,
  startChild,
  waitUntil,
} from "./process.js";

export interface PostgresServer {
  /** A superuser's, unless the server was given. */
  url: string;
  /** The URL of a new, empty database. */
  createDatabase(): Promise<string>;
  /** Crashes the server: no checkpoint, and every connection drops. */
  kill(): Promise<void>;
  /** Starts it again on the same port and data, after a clean stop if it is running. */
  restart(): Promise<void>;
  /** Starts a hot standby, which streams from this server. */
  startStandby(): Promise<PostgresServer>;
  /** Stops it and removes its data. Of a given server, drops the databases that we made. */
  stop(): Promise<void>;
}

export interface PostgresOptions {
  /** Start a server even if EARMARK_TEST_POSTGRES names one: only our own can be killed. */
  own?: boolean;
  /** With `own`: offer TLS under a self-signed certificate, and put these lines first in pg_hba.conf. */
  tlsRules?: readonly string[];
  /** With `own`. Without it, the server goes by its own files, and so by ALTER SYSTEM. */
  walLevel?: "replica" | "logical" | undefined;
}

const DEBIAN_VERSIONS = "/usr/lib/postgresql";

function binaries(): string | undefined {
  const debian = (existsSync(DEBIAN_VERSIONS) ? readdirSync(DEBIAN_VERSIONS) : [])
    .sort((a, b) => Number(b) - Number(a))
    .map((version) => join(DEBIAN_VERSIONS, version, "bin"));
  const initdb = findProgram("initdb", debian);
  return initdb && dirname(realpathSync(initdb));
}

const given = ({ own }: PostgresOptions): string | undefined =>
  (!own && process.env.EARMARK_TEST_POSTGRES) || undefined;

export function postgresMissing(options: PostgresOptions = {}): Missing | undefined {
  if (given(options) || binaries()) return undefined;
  const or = options.own ? "" : ", or set EARMARK_TEST_POSTGRES to a server's URL";
  return { component: "PostgreSQL", reason: `initdb was not found. Install postgresql${or}.` };
}

export async function startPostgres(options: PostgresOptions = {}): Promise<PostgresServer> {
  const url = given(options);
  if (url) return useGiven(url);
  const bin = binaries();
  if (!bin) throw new Error(`PostgreSQL cannot start: ${postgresMissing(options)?.reason}`);
  return startOwn(bin, options);
}

async function execute(url: string, statement: string): Promise<void> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 10_000 });
  client.on("error", () => {});
  try {
    await client.connect();
    await client.query(statement);
  } finally {
    await client.end();
  }
}

async function createDatabase(serverUrl: string, made: string[] = []): Promise<string> {
  const name = `earmark_test_${randomBytes(6).toString("hex")}`;
  await execute(serverUrl, `CREATE DATABASE ${name}`);
  made.push(name);
  const url = new URL(serverUrl);
  url.pathname = name;
  return url.href;
}

function useGiven(url: string): PostgresServer {
  const made: string[] = [];
  const refuse = async (): Promise<never> => {
    throw new Error("A given PostgreSQL is not ours to stop: use startPostgres({ own: true }).");
  };
  return {
    url,
    createDatabase: () => createDatabase(url, made),
    kill: refuse,
    restart: refuse,
    startStandby: refuse,
    async stop() {
      for (const name of made.splice(0)) await execute(url, `DROP DATABASE ${name} WITH (FORCE)`);
    },
  };
}

/** PostgreSQL refuses to run as root. */
function unprivileged(): { uid: number; gid: number } | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const id = (flag: string): number => Number(execFileSync("id", [flag, "nobody"]));
  return { uid: id("-u"), gid: id("-g") };
}

async function startOwn(
  bin: string,
  { tlsRules, walLevel }: PostgresOptions,
  primary?: string,
): Promise<PostgresServer> {
  const directory = mkdtempSync(join(tmpdir(), "earmark-postgres-"));
  const user = unprivileged();
  const options = { ...user, cwd: directory, env: { LC_ALL: "C" } };
  const port = await freePort();
  const url = `postgres://postgres@${LOOPBACK}:${port}/postgres`;
  const settings = [
    `listen_addresses=${LOOPBACK}`,
    `port=${port}`,
    "unix_socket_directories=",
    "fsync=on",
    ...(walLevel ? [`wal_level=${walLevel}`] : []),
    "shared_buffers=64MB",
    `ssl=${tlsRules ? "on" : "off"}`,
  ].flatMap((setting) => ["-c", setting]);
  let child: Child | undefined;

  const start = async (): Promise<void> => {
    child = startChild(join(bin, "postgres"), ["-D", directory, ...settings], options);
    await waitUntil("PostgreSQL", () => execute(url, "SELECT 1").then(() => true), { child });
  };
  // Not SIGKILL, which reaches only the first process: its backends would go on answering.
  const kill = async (): Promise<void> => void (await child?.stop("SIGQUIT"));
  const stop = async (): Promise<void> => {
    await kill();
    rmSync(directory, { recursive: true, force: true });
  };

  try {
    if (user) chownSync(directory, user.uid, user.gid);
    const [program, flags] = primary
      ? ["pg_basebackup", [`--dbname=${primary}`, "--write-recovery-conf", "--checkpoint=fast"]]
      : ["initdb", ["--username=postgres", "--auth=trust", "--encoding=UTF8"]];
    await runToEnd(join(bin, program), ["-D", directory, "--no-sync", ...flags], options);
    if (tlsRules) {
      await makeCertificate(directory, options);
      const rules = [...tlsRules, `host all all ${LOOPBACK}/32 trust`];
      writeFileSync(join(directory, "pg_hba.conf"), rules.join("\n"));
    }
    await start();
  } catch (error) {
    await stop();
    throw error;
  }
  return {
    url,
    createDatabase: () => createDatabase(url),
    kill,
    async restart() {
      await child?.stop("SIGINT");
      await start();
    },
    startStandby: () => startOwn(bin, { walLevel }, url),
    stop,
  };
}
