import type { Principal } from "@earmark/core";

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
