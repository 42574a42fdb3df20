const SESSION_KINDS = [
  "any",
  "read-write",
  "read-only",
  "primary",
  "standby",
  "prefer-standby",
] as const;

/** libpq's `target_session_attrs`. Where libpq would default to `any`, we prefer the primary. */
export type SessionKind = (typeof SESSION_KINDS)[number] | "prefer-primary";

export interface Addresses {
  /** For each host, a URL for each way to try it. The driver takes one host and one way. */
  readonly hosts: readonly (readonly string[])[];
  readonly wanted: SessionKind;
  /** For each host. */
  readonly connectMs: number | undefined;
}

const PLAIN = "sslmode=disable";
/** Checks no certificate, unless `sslrootcert` names its authority. */
const ENCRYPTED = "sslmode=require&uselibpqcompat=true";

/** Reads what libpq takes and the driver does not. Every other option is handed on as written. */
export function parseAddresses(url: string, env = process.env): Addresses {
  const match = /^(\w+:\/\/(?:[^/?]*@)?)([^/?]*)\/?([^?]*)\??(.*)$/s.exec(url);
  if (!match) throw new Error("it has no scheme");
  const [, start, authority = "", database, query = ""] = match;
  const options = new URLSearchParams(query);
  const option = (name: string, variable: string): string | undefined =>
    options.getAll(name).at(-1) || env[variable] || undefined;

  const named = authority
    .split(",")
    .map((each) => /^\[?(.*?)\]?(?::([^:\]]*))?$/s.exec(each) ?? []);
  const listOf = (name: string, written: string[], variable: string): string[] =>
    !options.get(name) && written.some(Boolean)
      ? written
      : (option(name, variable) ?? "").split(",");
  const hosts = listOf(
    "host",
    named.map(([, host = ""]) => decodeURIComponent(host)),
    "PGHOST",
  );
  const ports = listOf(
    "port",
    named.map(([, , port = ""]) => port),
    "PGPORT",
  );
  if (ports.length > 1 && ports.length !== hosts.length)
    throw new Error(`it has ${ports.length} ports for ${hosts.length} hosts`);
  const wrong = ports.find((port) => !/^\d*$/.test(port) || Number(port) > 65_535);
  if (wrong !== undefined) throw new Error(`${JSON.stringify(wrong)} is no port`);

  const given = option("target_session_attrs", "PGTARGETSESSIONATTRS");
  const wanted = given ? SESSION_KINDS.find((kind) => kind === given) : "prefer-primary";
  if (!wanted) throw new Error(`target_session_attrs must be one of ${SESSION_KINDS.join(", ")}`);

  const rest = query.split("&").filter((pair) => !/^(host|port)=|^$/.test(pair));
  const ways = waysOf(options, env.PGSSLMODE);

  return {
    hosts: hosts.map((host, index) => {
      const port = ports[index] ?? ports[0];
      const place = `host=${(host || "localhost").replace(/[%&#+]/g, encodeURIComponent)}&port=${port || 5432}`;
      // Of two options with one name, the driver takes the last.
      return ways.map((way) => `${start}/${database}?${[...rest, place, ...way].join("&")}`);
    }),
    wanted,
    connectMs:
      Math.max(0, Number(option("connect_timeout", "PGCONNECT_TIMEOUT"))) * 1000 || undefined,
  };
}

/** The TLS options to try a host with, in turn. */
function waysOf(options: URLSearchParams, fromEnvironment: string | undefined): string[][] {
  const hasOwn = ["ssl", "sslcert", "sslkey", "sslrootcert"].some((name) => options.has(name));
  const mode = options.get("sslmode") ?? (hasOwn ? undefined : fromEnvironment);
  if (mode === "prefer") return [[ENCRYPTED], [PLAIN]];
  if (mode === "allow") return [[PLAIN], [ENCRYPTED]];
  // What the driver makes of these two anyway, but without the warning that it would print.
  const isStrict = (mode === "require" || mode === "verify-ca") && !options.has("uselibpqcompat");
  return [isStrict ? ["sslmode=verify-full"] : []];
}
