import { connect, isIP, type Socket } from "node:net";
import { connect as connectTls } from "node:tls";
import { EarmarkError, hideSecrets, messageOf } from "@earmark/runtime";
import { LinkError } from "./faults.js";
import { Wire } from "./kafkajs.js";
import type { Api, Request, Response } from "./messages.js";
import { type Address, formatAddress, type KafkaOptions } from "./options.js";

const OPEN_TIMEOUT_MS = 4000;
export const REQUEST_TIMEOUT_MS = 15_000;
const KEEP_ALIVE_MS = 30_000;
const TLS_MISCONFIGURED = /CERT|SELF_SIGNED|^UNABLE_TO_|^ERR_(TLS_|SSL_|OSSL_)/;

/** One connection to one broker, which answers in order. Its first failure is its end. */
export class Link {
  readonly #name: string;
  readonly #wire: Wire;
  readonly #opened: Promise<void>;
  #failOpening: (error: unknown) => void = () => {};
  #socket: Socket | undefined;
  #answered = false;
  #failure: Error | undefined;

  constructor(
    private readonly address: Address,
    private readonly options: KafkaOptions,
  ) {
    this.#name = `the Kafka broker at ${formatAddress(address)}`;
    this.#wire = new Wire(address, options, (connected) => this.#dial(connected));
    const timer = this.#deadline(OPEN_TIMEOUT_MS);
    this.#opened = new Promise<void>((resolve, reject) => {
      this.#failOpening = reject;
      this.#wire.open().then(resolve, (error) => this.#end(this.#explain(error)));
    }).finally(() => clearTimeout(timer));
  }

  get alive(): boolean {
    return this.#failure === undefined;
  }

  async call<Name extends Api>(
    api: Name,
    request: Request<Name>,
    timeoutMs = REQUEST_TIMEOUT_MS,
  ): Promise<Response<Name>> {
    await this.#opened;
    if (this.#failure) throw this.#failure;
    const timer = this.#deadline(timeoutMs);
    try {
      const response = await this.#wire.send(api, request);
      this.#answered = true;
      return response;
    } catch (error) {
      const failure = this.#end(this.#explain(error));
      throw failure instanceof LinkError ? new LinkError(failure.message, true) : failure;
    } finally {
      clearTimeout(timer);
    }
  }

  close(): void {
    this.#end(new LinkError(`the connection to ${this.#name} was closed`, false));
  }

  #dial(connected: () => void): Socket {
    const { ssl } = this.options;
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
    if (error instanceof EarmarkError) return error;
    const { name = "", type = "" } = error as { name?: string; type?: string };
    return `${name} ${type}`.includes("SASL")
      ? this.#misconfigured("SASL authentication was refused by", error)
      : new LinkError(`${this.#name} gave no usable answer (${messageOf(error)})`, false);
  }

  #misconfigured(what: string, error: unknown): EarmarkError {
    const message = `${what} ${this.#name}: ${hideSecrets(messageOf(error))}`;
    return new EarmarkError("bad_configuration", message);
  }

  #deadline(ms: number): NodeJS.Timeout {
    const expire = () => this.#end(new LinkError(`${this.#name} was silent for ${ms} ms`, false));
    return setTimeout(expire, ms);
  }

  /** Gives back the first failure: the later ones are its echoes. */
  #end(failure: Error): Error {
    if (this.#failure) return this.#failure;
    this.#failure = failure;
    this.#failOpening(failure);
    this.#wire.abandon(failure);
    // With an error, so that kafkajs drops the timer of a connection still being made.
    this.#socket?.destroy(failure);
    return failure;
  }
}
