import type { Principal } from "@earmark/core";
import { InvalidEvent, isName } from "@earmark/protocol";

type Headers = Readonly<Record<string, string>>;

/** The name of the token that sent the record's event. */
const SENT_BY_HEADER = "earmark-sent-by";
/** `true` if that token may act only on its own withdrawals. */
const OWN_ONLY_HEADER = "earmark-own-only";

/** One object for each sender, which the embedded topics then store once for a run of records. */
const made = new WeakMap<Principal, Headers>();

export function headersOf(sentBy: Principal): Headers {
  const headers = made.get(sentBy) ?? {
    [SENT_BY_HEADER]: sentBy.name,
    ...(sentBy.ownOnly && { [OWN_ONLY_HEADER]: "true" }),
  };
  made.set(sentBy, headers);
  return headers;
}

/** Throws `InvalidEvent` for headers in bad form, since to ignore them would lift a confinement. */
export function principalIn(headers: Headers | null): Principal | undefined {
  const name = headers?.[SENT_BY_HEADER];
  const ownOnly = headers?.[OWN_ONLY_HEADER];
  if (name === undefined && ownOnly === undefined) return undefined;
  if (isName(name) && (ownOnly ?? "true") === "true") return { name, ownOnly: ownOnly === "true" };
  const problem = `the header ${SENT_BY_HEADER} must be a name, and ${OWN_ONLY_HEADER} must be true and come with it, or be left out`;
  throw new InvalidEvent("malformed", null, problem);
}
