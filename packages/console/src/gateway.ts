import { createContext } from "preact";
import { type Query, queryString } from "./route.js";

/** `status` is 0 when the gateway did not answer. */
export class Problem extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export const problemOf = (error: unknown): Problem =>
  error instanceof Problem ? error : new Problem(0, "The gateway does not answer.");

const ANSWER_DEADLINE_MS = 20_000;

/** The console's only way to the network. The token only travels in a header. */
export class Gateway {
  readonly changes = new EventTarget();

  constructor(
    private readonly token: string | null,
    private readonly onUnauthorized: () => void,
  ) {}

  async json<Answer>(path: string, query: Query, signal: AbortSignal): Promise<Answer> {
    const limited = AbortSignal.any([signal, AbortSignal.timeout(ANSWER_DEADLINE_MS)]);
    return (await this.open(path, query, limited)).json();
  }

  /** What is shown is then read anew. */
  async post(path: string, body: object): Promise<void> {
    await this.open(path, {}, AbortSignal.timeout(ANSWER_DEADLINE_MS), body);
    this.changes.dispatchEvent(new Event("change"));
  }

  async open(path: string, query: Query, signal: AbortSignal, body?: object): Promise<Response> {
    const response = await fetch(`v1/${path}${queryString(query)}`, {
      signal,
      cache: "no-store",
      headers: {
        ...(this.token && { authorization: `Bearer ${this.token}` }),
        ...(body && { "content-type": "application/json" }),
      },
      ...(body && { method: "POST", body: JSON.stringify(body) }),
    });
    if (response.ok) return response;
    if (response.status === 401) this.onUnauthorized();
    const { detail } = Object(await response.json().catch(() => null)) as { detail?: unknown };
    const fallback = `The gateway answered with status ${response.status}.`;
    throw new Problem(response.status, typeof detail === "string" ? detail : fallback);
  }
}

export const GatewayContext = createContext(new Gateway(null, () => {}));
