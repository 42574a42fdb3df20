/** As much of a response as we use. */
export interface Reply {
  readonly status: number;
  readonly body: AsyncIterable<Uint8Array> | null;
  json(): Promise<unknown>;
}

export interface Asking {
  readonly method: string;
  readonly headers: Record<string, string>;
  readonly body: string | Buffer | undefined;
  readonly signal: AbortSignal | undefined;
}

interface Dispatcher {
  request?(options: Asking & { origin: string; path: string }): Promise<{
    statusCode: number;
    body: AsyncIterable<Uint8Array> & Pick<Reply, "json">;
  }>;
}

/** Where undici, which is Node's `fetch`, keeps the connections and any proxy that an application has set. */
const DISPATCHER = Symbol.for("undici.globalDispatcher.1");
const plainFetch = globalThis.fetch;

/**
 * One request, with no redirect followed. `fetch` takes longer than a decision does, so its dispatcher
 * is asked directly once it has one, unless somebody has put their own `fetch` in place.
 */
export async function exchange(origin: string, path: string, asking: Asking): Promise<Reply> {
  const dispatcher = (globalThis as { [DISPATCHER]?: Dispatcher })[DISPATCHER];
  if (!dispatcher?.request || globalThis.fetch !== plainFetch || asking.method === "GET")
    return fetch(origin + path, { ...asking, redirect: "manual" });
  const { statusCode, body } = await dispatcher.request({ origin, path, ...asking });
  return { status: statusCode, body, json: () => body.json() };
}
