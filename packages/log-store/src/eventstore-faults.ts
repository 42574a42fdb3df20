import { EarmarkError, hideSecrets, messageOf } from "@earmark/runtime";
import {
  AccessDeniedError,
  MaxAppendSizeExceededError,
  StreamDeletedError,
} from "@eventstore/db-client";
import { lacksRight } from "./eventstore-cluster.js";
import { NoServer } from "./eventstore-search.js";
import type { EventStoreUrl } from "./eventstore-url.js";
import { LostStream, type Retention } from "./port.js";

const RIGHTS = {
  read: ["to read ($r)", "to read the metadata ($mr) of"],
  write: ["to write ($w) to", "to write the metadata ($mw) of"],
} as const;

export class Denied extends EarmarkError {}

/** The server's refusals name neither the stream nor the right. Other errors stay as they are. */
export function refusalOn(
  { place }: EventStoreUrl,
  access: keyof typeof RIGHTS,
  asked: string,
  error: unknown,
): unknown {
  const stream = asked.replace(/^\$\$/, "");
  if (error instanceof StreamDeletedError)
    return new LostStream(stream, "was deleted for good, by a tombstone");
  if (!lacksRight(error)) return error;
  const right = RIGHTS[access][stream === asked ? 0 : 1];
  const message = `The log at ${place} denied access: this user lacks the right ${right} stream ${stream}.`;
  return new Denied("bad_configuration", message);
}

export function softDeleted(stream: string): LostStream {
  const cure = "Until the next scavenge, writing its metadata without $tb, twice, brings it back";
  return new LostStream(stream, "was deleted", cure);
}

/** It exists, and shows no event. `retention` is null if the metadata may not be read. */
export function emptied(stream: string, retention: Retention | null): LostStream {
  const settings = Object.entries(retention ?? {}).map(([name, value]) => `${name} ${value}`);
  return new LostStream(
    stream,
    `has lost every entry to ${settings.join(" and ") || "$maxAge or $tb"} in its metadata`,
    "Until the next scavenge, removing that setting brings them back",
  );
}

export function explain(
  { place, pems }: EventStoreUrl,
  error: unknown,
  { mayHaveWritten, hasConnected }: { mayHaveWritten: boolean; hasConnected: boolean },
): EarmarkError {
  if (error instanceof EarmarkError) return error;
  const cause = hideSecrets(messageOf(error)).trim();
  const fault = (code: EarmarkError["code"], what: string): EarmarkError =>
    new EarmarkError(code, `The log at ${place} ${what}: ${cause}`);

  if (error instanceof AccessDeniedError)
    return fault("bad_configuration", "denied access, as the user name or password is wrong");
  if (error instanceof MaxAppendSizeExceededError)
    return fault("too_large", "needs a MaxAppendSize of at least 1 MiB");
  if (mayHaveWritten) return fault("outcome_unknown", "did not confirm a write");

  // Once the URL has worked, such a failure is the server's, and a service waits for its end.
  const verdicts = error instanceof NoServer && !hasConnected ? [...error.verdicts.values()] : [];
  const accepting = verdicts.filter((verdict) => !verdict || verdict.node.hasAccepted);
  const all = (pattern: RegExp): boolean =>
    accepting.length > 0 &&
    accepting.every((each) => each?.role === "unreachable" && pattern.test(messageOf(each.cause)));
  if (all(/wrong version number|packet length too long/))
    return fault("bad_configuration", "does not speak TLS (add ?tls=false if that is meant)");
  if (all(/certificate/i)) {
    const cure = "name its authority with tlsCAFile, and use a host that it is made out to";
    return fault("bad_configuration", `has a certificate that cannot be trusted (${cure})`);
  }
  // Not for certain: a container's published port does the same until its server is up.
  if (!pems && all(/./))
    return fault("unavailable", "hung up at once, so it likely expects TLS (remove tls=false)");
  return fault("unavailable", "is unavailable");
}
