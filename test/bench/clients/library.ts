import { pathToFileURL } from "node:url";
import { verdictOf } from "../approvals.js";
import { REPEATED } from "../work.js";
import type { Client, Listener } from "./client.js";

export interface LibraryTarget {
  /** The built library, as users import it. */
  readonly library: string;
  /** For `connect`. */
  readonly options: object;
  /** With `withdrawMany`, or with a `withdraw` for each. */
  readonly calls: "many" | "each";
  readonly window: number;
}

export async function libraryClient(target: LibraryTarget, listener: Listener): Promise<Client> {
  const { connect } = await import(pathToFileURL(target.library).href);
  const earmark = await connect({ timeoutMs: 120_000, ...target.options });
  const hear = (result): void => {
    if (result instanceof Error) throw result;
    listener.answer(result.id, verdictOf(result) + (result.repeat ? REPEATED : 0));
  };
  return {
    portion: 1000,
    window: target.window,
    // Not `async`, which would keep the requests alive until their answers.
    send(events) {
      const calls: Promise<unknown>[] = [];
      for (let at = 0; at < events.length; ) {
        const event = events[at++];
        if (event.type === "settlement") calls.push(earmark.settle(event));
        else if (event.type === "limit") calls.push(earmark.limit(event));
        else if (target.calls === "each") calls.push(earmark.withdraw(event).then(hear));
        else {
          const first = at - 1;
          while (events[at]?.type === "withdrawal") at++;
          calls.push(
            earmark.withdrawMany(events.slice(first, at)).then((all) => all.forEach(hear)),
          );
        }
      }
      return Promise.all(calls).then(() => {});
    },
    close: () => earmark.close(),
  };
}
