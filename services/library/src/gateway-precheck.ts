import { BATCH_BYTES, errorFromProblem, type ProblemJson } from "@earmark/client";
import {
  type AnswerJson,
  type Charge,
  type Check,
  type CheckAnswer,
  type Precheck,
  requestToJson,
} from "@earmark/precheck";
import type { JsonObject } from "@earmark/protocol";
import { SendQueue } from "@earmark/runtime";
import type { GatewayConnection } from "./connection.js";

/** Small enough that the gateway works on one request while the next is made. */
const CALLS_PER_REQUEST = 250;

interface Call {
  readonly json: JsonObject;
  resolve(answer: CheckAnswer): void;
  reject(error: unknown): void;
}

type Result = { answer: AnswerJson<CheckAnswer> } | { problem: ProblemJson };

/** Without writing it, but for metadata. No character takes more than six. */
function mostBytesOf({ ledger, id, account, amount, metadata }: JsonObject): number {
  const text = `${ledger}${id}${account}${amount}`;
  return 200 + 6 * text.length + (metadata ? Buffer.byteLength(JSON.stringify(metadata)) : 0);
}

/** Sends the calls made in one turn of the event loop as one request. */
export function gatewayPrecheck(connection: GatewayConnection): Pick<Precheck, "check" | "charge"> {
  // Their order does not matter, so no request waits for the one before.
  const queue = new SendQueue<Call>(() => void sendNext());
  let waiting = 0;
  const add = <Answer extends CheckAnswer>(request: Check | Charge): Promise<Answer> =>
    new Promise<CheckAnswer>((resolve, reject) => {
      queue.add({ json: requestToJson(request), resolve, reject });
      waiting++;
    }) as Promise<Answer>;

  async function sendNext(): Promise<void> {
    let bytes = 0;
    // In equal parts: a small remainder would cost the gateway as many writes as a full request.
    const share = Math.ceil(waiting / Math.ceil(waiting / CALLS_PER_REQUEST));
    const calls = queue.take(share, ({ json }) => {
      bytes += mostBytesOf(json);
      return bytes <= BATCH_BYTES / 2;
    });
    waiting -= calls.length;
    try {
      const body = { calls: calls.map(({ json }) => json) };
      const reply = await connection.request("POST", "/v1/precheck/batch", body);
      const { results } = reply as { results: Result[] };
      for (const [index, call] of calls.entries()) {
        const result = results[index] as Result;
        if ("problem" in result) call.reject(errorFromProblem(result.problem));
        else call.resolve({ ...result.answer, available: BigInt(result.answer.available) });
      }
    } catch (error) {
      for (const call of calls) call.reject(error);
    }
  }

  return { check: add, charge: add };
}
