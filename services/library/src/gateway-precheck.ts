import { BATCH_BYTES, errorFromProblem, type ProblemJson } from "@earmark/client";
import {
  type AnswerJson,
  type Charge,
  type ChargeAnswer,
  type Check,
  type CheckAnswer,
  requestToJson,
} from "@earmark/precheck";
import type { JsonObject } from "@earmark/protocol";
import type { GatewayConnection } from "./connection.js";

/** Small enough that the gateway works on one request while the next is made. */
const CALLS_PER_REQUEST = 250;

interface Call {
  readonly json: JsonObject;
  resolve(answer: CheckAnswer): void;
  reject(error: unknown): void;
}

type Result = { answer: AnswerJson<CheckAnswer> } | { problem: ProblemJson };

/** Sends the calls made in one turn of the event loop as one request. */
export class GatewayPrecheck {
  private calls: Call[] = [];
  private bytes = 0;

  constructor(private readonly connection: GatewayConnection) {}

  check(check: Check): Promise<CheckAnswer> {
    return this.add(check);
  }

  charge(charge: Charge): Promise<ChargeAnswer> {
    return this.add(charge) as Promise<ChargeAnswer>;
  }

  private add(request: Check | Charge): Promise<CheckAnswer> {
    return new Promise((resolve, reject) => {
      const json = requestToJson(request);
      const bytes = Buffer.byteLength(JSON.stringify(json));
      if (this.calls.length === CALLS_PER_REQUEST || this.bytes + bytes > BATCH_BYTES / 2)
        this.send();
      this.bytes += bytes;
      if (this.calls.push({ json, resolve, reject }) === 1) setImmediate(() => this.send());
    });
  }

  private send(): void {
    const { calls } = this;
    if (calls.length === 0) return;
    this.calls = [];
    this.bytes = 0;
    this.connection
      .request("POST", "/v1/precheck/batch", { body: { calls: calls.map(({ json }) => json) } })
      .then((body) => {
        const { results } = body as { results: Result[] };
        for (const [index, call] of calls.entries()) {
          const result = results[index] as Result;
          if ("problem" in result) call.reject(errorFromProblem(result.problem));
          else call.resolve({ ...result.answer, available: BigInt(result.answer.available) });
        }
      })
      .catch((error: unknown) => {
        for (const call of calls) call.reject(error);
      });
  }
}
