import {
  type Amount,
  badOption,
  ClientError,
  clientErrorOf,
  DEFAULT_MAX_PENDING,
  type InLedger,
  type WithdrawRequest,
} from "@earmark/client";
import {
  type ChargeAnswer,
  type CheckAnswer,
  chargeFrom,
  checkFrom,
  DEFAULT_PRECHECK_SETTINGS,
  type Precheck,
  type PrecheckSetup,
  precheckOver,
  RejectedCharge,
} from "@earmark/precheck";
import { suggest } from "@earmark/protocol";
import type { Connection } from "./connection.js";
import { gatewayPrecheck } from "./gateway-precheck.js";

export type { ChargeAnswer, CheckAnswer, PrecheckReason } from "@earmark/precheck";
export type { PrecheckSetup };

export interface CheckRequest extends InLedger {
  readonly account: string;
  readonly amount: Amount;
  /** The size of what is being paid for. A large one is checked exactly. */
  readonly sizeBytes?: number | undefined;
}

export interface ChargeRequest
  extends CheckRequest,
    Pick<WithdrawRequest, "id" | "metadata" | "createdAt"> {}

export interface PrecheckOptions {
  /** Over Kafka or the embedded stores. A gateway has its own. */
  readonly precheck?: PrecheckSetup | undefined;
}

export interface PrecheckMethods {
  /** Advice that does not wait for a decision. The scheduler keeps the last word. */
  readonly precheck: {
    /** Whether the amount fits now. Nothing is reserved. */
    check(request: CheckRequest): Promise<CheckAnswer>;
    /** On yes, the withdrawal has been published and is counted. A retry is always safe. */
    charge(request: ChargeRequest): Promise<ChargeAnswer>;
  };
}

type Options = PrecheckOptions & InLedger & { readonly maxPending?: number | undefined };

export function precheckMethods(connection: Connection, options: Options): PrecheckMethods {
  const target = targetOf(connection, options.precheck);
  const { maxPending = DEFAULT_MAX_PENDING } = options;
  let pending = 0;

  const call = async <Answer>(ask: () => Promise<Answer>): Promise<Answer> => {
    try {
      if (++pending <= maxPending) return await ask();
      const message = `${maxPending} calls are under way, which is the limit; this one was not sent`;
      throw new ClientError("too_many_pending", message);
    } catch (error) {
      if (error instanceof RejectedCharge) throw new ClientError(error.code, error.message);
      throw clientErrorOf(error);
    } finally {
      pending--;
    }
  };
  const inLedger = (request: InLedger): object => ({
    ...request,
    ledger: request?.ledger ?? options.ledger,
  });
  // Fields that are added after a spread are ten times slower than those that it overwrites.
  const dated = (request: ChargeRequest): object => {
    const fields: Record<string, unknown> = {
      ledger: null,
      createdAt: null,
      ...(request as object),
    };
    fields.ledger = request?.ledger ?? options.ledger;
    fields.createdAt = request?.createdAt ?? Date.now();
    return fields;
  };
  return {
    precheck: {
      check: (request) => call(() => target().check(checkFrom(inLedger(request)))),
      charge: (request) => call(() => target().charge(chargeFrom(dated(request)))),
    },
  };
}

function targetOf(
  connection: Connection,
  setup: PrecheckSetup | undefined,
): () => Pick<Precheck, "check" | "charge"> {
  if (connection.kind === "gateway") {
    if (setup) badOption("precheck is set up on the gateway, not on its client");
    const gateway = gatewayPrecheck(connection);
    return () => gateway;
  }
  if (!connection.hasLog) {
    const needsLog = (): never =>
      badOption("over Kafka, precheck needs the scheduler's log: give `log`");
    return setup ? needsLog() : needsLog;
  }
  // A mistyped store would leave this process counting its charges alone.
  const known = ["postgres", "redis", ...Object.keys(DEFAULT_PRECHECK_SETTINGS)];
  const unknown = Object.keys(setup ?? {}).find((name) => !known.includes(name));
  if (unknown) badOption(`precheck.${unknown} is unknown; ${suggest(unknown, known)}`);

  const precheck = precheckOver(connection.stores, connection.environment, setup ?? {});
  let isClosed = false;
  connection.onClose(() => {
    isClosed = true;
    return precheck.close();
  });
  if (setup?.postgres) precheck.start();
  return () => {
    if (isClosed) throw new ClientError("closed", "the client is closed");
    return precheck;
  };
}
