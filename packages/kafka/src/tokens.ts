import { EarmarkError, hideSecrets, messageOf, within } from "@earmark/runtime";
import type { ClientCredentials, OAuthToken, TokenProvider } from "./options.js";

const TOKEN_TIMEOUT_MS = 10_000;
/** The share of a token's life after which we ask for the next. */
const RENEW_AFTER = 0.75;
const LONGEST_REFUSAL = 200;

export interface Credential {
  /** SASL OAUTHBEARER's one message (RFC 7628). */
  readonly message: Buffer;
  /** Whether it was made for this very call, so that asking again would not help. */
  readonly isNew: boolean;
}

/** One token for all of a client's connections, renewed before it expires. */
export class Tokens {
  readonly #provide: TokenProvider;
  #held: { message: Buffer; renewAt: number; expiresAt: number } | undefined;
  #asking: Promise<Buffer> | undefined;

  constructor(source: ClientCredentials | { tokenProvider: TokenProvider }) {
    this.#provide = "tokenUrl" in source ? () => requestToken(source) : source.tokenProvider;
  }

  async get(): Promise<Credential> {
    const held = this.#held;
    if (held && performance.now() < held.renewAt) return { message: held.message, isNew: false };
    this.#asking ??= this.#ask().finally(() => {
      this.#asking = undefined;
    });
    try {
      return { message: await this.#asking, isNew: true };
    } catch (error) {
      if (!held || performance.now() >= held.expiresAt) throw error;
      return { message: held.message, isNew: false };
    }
  }

  refused({ message }: Credential): void {
    if (this.#held?.message === message) this.#held = undefined;
  }

  async #ask(): Promise<Buffer> {
    const began = performance.now();
    let token: OAuthToken;
    try {
      token = await within(TOKEN_TIMEOUT_MS, Promise.resolve(this.#provide()));
    } catch (error) {
      if (error instanceof EarmarkError) throw error;
      const why = hideSecrets(messageOf((error instanceof Error && error.cause) || error));
      throw new EarmarkError("unavailable", `Cannot get a token for Kafka: ${why}.`);
    }
    const message = messageFor(token);
    const lifeMs = token.expiresInMs ?? 0;
    this.#held = { message, renewAt: began + lifeMs * RENEW_AFTER, expiresAt: began + lifeMs };
    return message;
  }
}

function messageFor(token: OAuthToken | undefined): Buffer {
  if (typeof token?.value !== "string" || !/^[!-~]+$/.test(token.value)) {
    const message = "The token for Kafka must be { value }, with printable ASCII and no spaces.";
    throw new EarmarkError("bad_configuration", message);
  }
  const extensions = Object.entries(token.extensions ?? {}).map(([name, value]) => {
    if (/^[A-Za-z]+$/.test(name) && name !== "auth" && /^[ -~]+$/.test(value)) {
      return `${name}=${value}`;
    }
    const message = `The SASL extension ${JSON.stringify(name)} needs a name of letters, other than "auth", and a value in printable ASCII.`;
    throw new EarmarkError("bad_configuration", message);
  });
  return Buffer.from(["n,,", `auth=Bearer ${token.value}`, ...extensions, "", ""].join("\x01"));
}

/** OAuth 2.0's client credentials grant (RFC 6749, section 4.4). */
async function requestToken(credentials: ClientCredentials): Promise<OAuthToken> {
  const { tokenUrl, clientId, clientSecret, scope, extensions } = credentials;
  const basic = btoa([clientId, clientSecret].map(encodeURIComponent).join(":"));
  const response = await fetch(tokenUrl, {
    method: "POST",
    headers: { authorization: `Basic ${basic}`, accept: "application/json" },
    body: new URLSearchParams({ grant_type: "client_credentials", ...(scope && { scope }) }),
    // The secret goes only where it was meant to.
    redirect: "manual",
    signal: AbortSignal.timeout(TOKEN_TIMEOUT_MS),
  });
  const body = parseAnswer(await response.text());
  if (response.ok && typeof body.access_token === "string") {
    const expiresInMs = Number(body.expires_in) * 1000 || undefined;
    return { value: body.access_token, expiresInMs, extensions };
  }
  const { status } = response;
  const said = [body.error, body.error_description].filter((each) => typeof each === "string");
  const detail = response.ok ? "no access_token" : hideSecrets(said.join(": "));
  throw new EarmarkError(
    status >= 500 || status === 408 || status === 429 ? "unavailable" : "bad_configuration",
    `The token endpoint at ${new URL(tokenUrl).host} answered ${status}${detail && ` (${detail.slice(0, LONGEST_REFUSAL)})`}.`,
  );
}

function parseAnswer(text: string): Record<string, unknown> {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    return {};
  }
}
