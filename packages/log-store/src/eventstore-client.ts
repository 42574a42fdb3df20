import { EarmarkError, hideSecrets, messageOf } from "@earmark/runtime";
import { EventStoreDBClient } from "@eventstore/db-client";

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

/** Members that the client declares as protected. Its version is pinned, and tests cover each. */
interface Internals {
  supports(): Promise<boolean>;
  handleError(...args: unknown[]): Promise<void>;
  getChannel(): Promise<{ close(): void }>;
}

export interface EventStoreConnection {
  client: EventStoreDBClient;
  /** Names the server without its credentials. */
  place: string;
  close(): void;
}

export function connect(url: string): EventStoreConnection {
  const client = parse(url);
  const internals = client as unknown as Internals;
  const { handleError, getChannel } = internals;
  let channel: ReturnType<Internals["getChannel"]> | undefined;

  // Selects plain Append. BatchAppend enforces no deadline, fails the appends of every client in the
  // process together, and throws where nobody can catch it when a reply comes late. Passing
  // credentials with each call would do the same, but not every server is reached with a password.
  internals.supports = async () => false;
  // Nobody awaits this, and it rejects if a discovery fails meanwhile.
  internals.handleError = (...args) => handleError(...args).catch(() => {});
  // The client has no way to close its connection.
  internals.getChannel = () => {
    channel = getChannel();
    return channel;
  };

  return {
    client,
    place: url.replace(/\/\/.*@/, "//").replace(/\/?\?.*/, ""),
    close: () => void channel?.then((open) => open.close()).catch(() => {}),
  };
}

function parse(url: string): EventStoreDBClient {
  const refuse = (why: string): EarmarkError =>
    new EarmarkError("bad_configuration", `The log's URL ${why}.`);

  const [address = "", ...query] = url.split(/[?&]/);
  if (!/^[^/]+\/\/([^:@]+:[^:@]+@)?[\w.-]+(:\d+)?(,[\w.-]+(:\d+)?)*\/?$/.test(address)) {
    throw refuse(
      "is not of the form esdb://USER:PASSWORD@HOST:PORT?OPTION=VALUE, with the password percent-encoded",
    );
  }
  for (const [key = "", value] of query.map((option) => option.split("="))) {
    const flat = key.toLowerCase().replace(/[_-]/g, "");
    const name = OPTIONS.find((option) => option.toLowerCase() === flat);
    if (!name) throw refuse(`has the unknown option "${key}". Known are ${OPTIONS.join(", ")}`);
    if (name === "throwOnAppendFailure" && value !== "true") {
      throw refuse("must leave throwOnAppendFailure on: conflicts would pass for success");
    }
    if (name === "tlsVerifyCert" && value !== "true") {
      throw refuse("cannot turn tlsVerifyCert off. Name the certificate authority with tlsCAFile");
    }
  }
  try {
    return EventStoreDBClient.connectionString(url);
  } catch (error) {
    // Not kept as the cause: the client's error carries the URL.
    throw refuse(`cannot be used: ${hideSecrets(messageOf(error)).replace(/\.$/, "")}`);
  }
}
