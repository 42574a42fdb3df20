import { connect, isIP, type Socket } from "node:net";
import { connect as connectTls } from "node:tls";
import { EarmarkError, hideSecrets, messageOf } from "@earmark/runtime";
import { LinkError } from "./faults.js";
import { TokenRefusal, Wire } from "./kafkajs.js";
import type { Api, Request, Response } from "./messages.js";
import { type Address, formatAddress, type KafkaOptions } from "./options.js";
import type { Tokens } from "./tokens.js";

const OPEN_TIMEOUT_MS = 4000;
export const REQUEST_TIMEOUT_MS = 15_000;
const KEEP_ALIVE_MS = 30_000;
/** The share of a SASL session after which we authenticate again. By then the token is a new one. */
const RENEW_AFTER = 0.8;
/** A broker takes a handshake that comes within a second of the last for a fault. */
const LEAST_RENEWAL_MS = 1100;
const TLS_MISCONFIGURED = /CERT|SELF_SIGNED|^UNABLE_TO_|^ERR_(TLS_|SSL_|OSSL_)/;

/** What every connection of one client shares. */
export interface Dialer {
  readonly options: KafkaOptions;
  readonly tokens: Tokens | undefined;
}

/** One connection to one broker, which answers in order. Its first failure is its end. */
export class Link {
  readonly #name: string;
  readonly #wire: Wire;
  readonly #waiting = new Set<(failure: Error) => void>();
  /** Settles when requests may be sent: once open, and after each authentication. */
  #ready: Promise<void>;
  #renewAt = Number.POSITIVE_INFINITY;
  #throttledUntil = Number.NEGATIVE_INFINITY;
  #socket: Socket | undefined;
  #answered = false;
  #failure: Error | undefined;

  constructor(
    private readonly address: Address,
    private readonly dialer: Dialer,
  ) {
    this.#name = `the Kafka broker at ${formatAddress(address)}`;
    this.#wire = new Wire(address, dialer.options, (connected) => this.#dial(connected));
    const opened = this.#within(OPEN_TIMEOUT_MS, this.#wire.open());
    this.#ready = this.#readying(opened.then(() => this.#authenticate(OPEN_TIMEOUT_MS)));
  }

  get alive(): boolean {
    return this.#failure === undefined;
  }

  /** What is left of the wait that a quota asks for. */
  get throttledMs(): number {
    return this.#wire.throttledMs;
  }

  async call<Name extends Api>(
    api: Name,
    request: Request<Name>,
    timeoutMs = REQUEST_TIMEOUT_MS,
  ): Promise<Response<Name>> {
    if (this.alive && performance.now() >= this.#renewAt) {
      this.#renewAt = Number.POSITIVE_INFINITY;
      this.#ready = this.#readying(this.#authenticate(REQUEST_TIMEOUT_MS));
    }
    await this.#ready;
    if (this.#failure) throw this.#failure;
    try {
      const response = await this.#within(timeoutMs, this.#wire.send(api, request));
      this.#answered = true;
      if (this.throttledMs > 0) this.#throttledUntil = performance.now() + this.throttledMs;
      return response;
    } catch (error) {
      const failure = this.#end(this.#explain(error));
      throw failure instanceof LinkError ? new LinkError(failure.message, true) : failure;
    }
  }

  close(why = "is no longer needed"): void {
    this.#end(new LinkError(`${this.#name} ${why}`, false));
  }

  #readying(work: Promise<void>): Promise<void> {
    return this.#whileAlive(work).catch((error: unknown) => {
      throw this.#end(this.#explain(error));
    });
  }

  async #authenticate(timeoutMs: number): Promise<void> {
    const { tokens } = this.dialer;
    const token = await tokens?.get();
    if (this.#failure) throw this.#failure;
    const began = performance.now();
    try {
      const sessionMs = await this.#within(timeoutMs, this.#wire.authenticate(token?.message));
      if (sessionMs === 0) return;
      const renewAt = began + sessionMs * RENEW_AFTER;
      this.#renewAt = Math.max(renewAt, performance.now() + LEAST_RENEWAL_MS);
    } catch (error) {
      if (!token || !isRefusal(error)) throw error;
      tokens?.refused(token);
      // A token that we kept may have been revoked, or have expired early. The next try gets another.
      throw token.isNew ? error : new LinkError(`${this.#name} refused an older token`, false);
    }
  }

  #dial(connected: () => void): Socket {
    const { ssl } = this.dialer.options;
    const { host } = this.address;
    const tls = { ...(isIP(host) ? {} : { servername: host }), ...(ssl === true ? {} : ssl) };
    try {
      this.#socket = ssl
        ? connectTls({ ...tls, ...this.address }, connected)
        : connect(this.address, connected);
    } catch (error) {
      throw this.#end(this.#misconfigured("The TLS settings are not usable for", error));
    }
    return this.#socket
      .setNoDelay(true)
      .setKeepAlive(true, KEEP_ALIVE_MS)
      .on("end", () => this.#end(this.#hungUp()))
      .on("error", (error: NodeJS.ErrnoException) => {
        if (TLS_MISCONFIGURED.test(error.code ?? "") && !this.#answered) {
          this.#end(this.#misconfigured("TLS failed with", error));
        } else if (error.code === "ECONNRESET") this.#end(this.#hungUp());
        else this.#end(new LinkError(`${this.#name} is unreachable (${messageOf(error)})`, false));
      });
  }

  #hungUp(): LinkError {
    const hint = this.#answered ? "" : " (if it is up, check that TLS and SASL match its listener)";
    return new LinkError(`${this.#name} closed the connection${hint}`, false);
  }

  #explain(error: unknown): Error {
    if (error instanceof EarmarkError || error instanceof LinkError) return error;
    return isRefusal(error)
      ? this.#misconfigured("SASL authentication was refused by", error)
      : new LinkError(`${this.#name} gave no usable answer (${messageOf(error)})`, false);
  }

  #misconfigured(what: string, error: unknown): EarmarkError {
    const message = `${what} ${this.#name}: ${hideSecrets(messageOf(error))}`;
    return new EarmarkError("bad_configuration", message);
  }

  /** Ends the link if `work` takes longer. Time spent waiting out a quota does not count. */
  #within<T>(ms: number, work: Promise<T>): Promise<T> {
    const expire = (): void => {
      const leftMs = this.#throttledUntil + ms - performance.now();
      if (leftMs > 0) timer = setTimeout(expire, leftMs);
      else this.close(`was silent for ${ms} ms`);
    };
    let timer = setTimeout(expire, ms);
    return this.#whileAlive(work).finally(() => clearTimeout(timer));
  }

  #whileAlive<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#failure) reject(this.#failure);
      this.#waiting.add(reject);
      work.then(resolve, reject).finally(() => this.#waiting.delete(reject));
    });
  }

  /** Gives back the first failure: the later ones are its echoes. */
  #end(failure: Error): Error {
    if (this.#failure) return this.#failure;
    this.#failure = failure;
    for (const fail of this.#waiting) fail(failure);
    this.#wire.abandon(failure);
    // With an error, so that kafkajs drops the timer of a connection still being made.
    this.#socket?.destroy(failure);
    return failure;
  }
}

function isRefusal(error: unknown): boolean {
  const { name = "", type = "" } = error as { name?: string; type?: string };
  return error instanceof TokenRefusal || `${name} ${type}`.includes("SASL");
}
