import { readFileSync } from "node:fs";
import { hideSecrets, messageOf, misconfigured } from "@earmark/runtime";
import {
  type ConnectionOptions,
  parseConnectionString,
} from "@eventstore/db-client/dist/Client/parseConnectionString.js";

/** The client warns of any other option by printing the whole URL, password and all. */
const OPTIONS = [
  "connectionName",
  "defaultDeadline",
  "discoveryInterval",
  "dnsDiscover",
  "gossipTimeout",
  "keepAliveInterval",
  "keepAliveTimeout",
  "maxDiscoverAttempts",
  "nodePreference",
  "throwOnAppendFailure",
  "tls",
  "tlsCAFile",
  "tlsVerifyCert",
  "userCertFile",
  "userKeyFile",
];
const SWITCHES = ["dnsDiscover", "throwOnAppendFailure", "tls", "tlsVerifyCert"];

export interface EventStoreUrl extends ConnectionOptions {
  /** Names the server without its credentials. */
  readonly place: string;
  /** What the files hold that the URL names. Null without TLS. */
  readonly pems: Record<"ca" | "key" | "cert", Buffer | null> | null;
}

function refuse(why: string): never {
  misconfigured(`The log's URL ${why}.`);
}

export function parseUrl(url: string): EventStoreUrl {
  const [address = "", ...query] = url.split(/[?&]/);
  if (!/^[^/]+\/\/([^:@]+:[^:@]+@)?[\w.-]+(:\d+)?(,[\w.-]+(:\d+)?)*\/?$/.test(address)) {
    refuse(
      "is not of the form esdb://USER:PASSWORD@HOST:PORT?OPTION=VALUE, with the password percent-encoded",
    );
  }
  const known = `${address.replace(/^kurrentdb/, "esdb")}?${query.map(checkOption).join("&")}`;
  try {
    const options = parseConnectionString(known.replace(/\?$/, ""));
    const { tls, tlsCAFile, userKeyFile, userCertFile } = options;
    if (!userKeyFile !== !userCertFile) throw new Error("userCertFile and userKeyFile go together");
    const read = (path: string | undefined): Buffer | null => (path ? readFileSync(path) : null);
    return {
      ...options,
      place: address.replace(/\/\/.*@/, "//").replace(/\/$/, ""),
      pems:
        tls === false
          ? null
          : { ca: read(tlsCAFile), key: read(userKeyFile), cert: read(userCertFile) },
    };
  } catch (error) {
    // Not kept as the cause: the client's error carries the URL.
    refuse(`cannot be used: ${hideSecrets(messageOf(error)).replace(/\.$/, "")}`);
  }
}

/** The option as the client takes it. */
function checkOption(written: string): string {
  const [key = "", value = ""] = written.split("=");
  const flat = key.toLowerCase().replace(/[_-]/g, "");
  const name = OPTIONS.find((option) => option.toLowerCase() === flat);
  if (!name) refuse(`has the unknown option "${key}". Known are ${OPTIONS.join(", ")}`);
  if (!SWITCHES.includes(name)) return written;
  const setting = value.toLowerCase();
  if (name === "throwOnAppendFailure" && setting !== "true")
    refuse("must leave throwOnAppendFailure on: conflicts would pass for success");
  if (name === "tlsVerifyCert" && setting !== "true")
    refuse("cannot turn tlsVerifyCert off. Name the certificate authority with tlsCAFile");
  return `${name}=${setting}`;
}
