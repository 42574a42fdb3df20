import { Caller, HttpTransport, Link } from "@earmark/client";
import { childController } from "@earmark/runtime";
import type { Opened } from "./opened.js";
import type { GatewayConnectOptions } from "./options.js";

const withDigits = (_: string, value: unknown): unknown =>
  typeof value === "bigint" ? value.toString() : value;

/** Contacts nobody: a gateway that is down fails the calls, not the application's start. */
export function openGateway(options: GatewayConnectOptions): Opened {
  const link = new Link(options);
  const caller = new Caller(new HttpTransport(link), options);
  return {
    caller,
    close: async () => {},
    connection: {
      kind: "gateway",
      async request(method, path, { body, signal } = {}) {
        caller.signal.throwIfAborted();
        const stop = signal ? childController(signal) : new AbortController();
        const { timeoutMs } = caller;
        const expire = (): void => stop.abort(new Error(`no answer after ${timeoutMs} ms`));
        const timer = setTimeout(expire, timeoutMs);
        try {
          const json = JSON.stringify(body, withDigits);
          return await link.json(method, path, { body: json, signal: stop.signal });
        } finally {
          clearTimeout(timer);
          stop.abort();
        }
      },
    },
  };
}
