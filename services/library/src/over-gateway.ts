import { Caller, GatewayLink, HttpTransport } from "@earmark/client";
import { abortAfter } from "@earmark/runtime";
import type { Opened } from "./connection.js";
import type { GatewayConnectOptions } from "./options.js";

/** Contacts nobody: a gateway that is down fails the calls, not the application's start. */
export function openGateway(options: GatewayConnectOptions): Opened {
  const link = new GatewayLink(options);
  const caller = new Caller(new HttpTransport(link), options);
  return {
    caller,
    close: async () => {},
    connection: {
      kind: "gateway",
      async request(method, path, body) {
        caller.signal.throwIfAborted();
        const { timeoutMs } = caller;
        return abortAfter(timeoutMs, `no answer after ${timeoutMs} ms`, undefined, (signal) =>
          link.json(method, path, { body: JSON.stringify(body), signal }),
        );
      },
    },
  };
}
