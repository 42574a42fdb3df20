import { once } from "node:events";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { auditExtension, startGateway } from "@earmark/gateway";
import { createEnvironment, silentLogger } from "@earmark/runtime";
import { Stores } from "@earmark/stores";
import { onTestFinished } from "vitest";
import { connect } from "../client/support.js";
import { temporaryDirectory } from "../support/cli.js";

/** A gateway in this process, with a scheduler behind it. */
export async function gatewayWith(options = {}) {
  const data = temporaryDirectory();
  const direct = await connect({ data, timeoutMs: 100_000 });
  const stores = new Stores({ data, format: "avro" }, silentLogger);
  const environment = createEnvironment(silentLogger);
  const layout = await stores.layout();
  const gateway = await startGateway(environment, layout, { port: 0, ...options });
  onTestFinished(async () => {
    await gateway.close();
    await stores.close();
    await direct.close();
  });

  /** Not fetch, which will not set every header. Resolves as soon as the headers are in. */
  async function open(path, { body = undefined, token = undefined, headers = {} } = {}) {
    const sent = request(gateway.url + path, {
      method: body === undefined ? "GET" : "POST",
      agent: false,
      headers: {
        ...(body !== undefined && { "content-type": "application/json" }),
        ...(token && { authorization: `Bearer ${token}` }),
        ...headers,
      },
    });
    sent.end(typeof body === "object" && !Buffer.isBuffer(body) ? JSON.stringify(body) : body);
    const [response] = await once(sent, "response");
    sent.on("error", () => {});
    return response;
  }

  async function call(path, settings = {}) {
    const response = await open(path, settings);
    const { statusCode: status, headers } = response;
    const body = await text(response);
    const isJson = /[/+]json/.test(headers["content-type"] ?? "");
    return { status, headers, text: body, body: isJson ? JSON.parse(body) : undefined };
  }

  const metric = async (name) =>
    (await environment.metrics.getSingleMetric(`earmark_gateway_${name}`).get()).values[0].value;
  const post = (path, body, settings = {}) => call(path, { ...settings, body });
  return { ...gateway, direct, environment, layout, open, call, post, metric };
}

/** The audit's routes over a stand-in, whose statements never end. */
export function endlessAudit() {
  const opening = { settled: "0", reserved: "0", available: "0" };
  return auditExtension({
    follow: async () => {},
    close: async () => {},
    async *wholeStatement() {
      for (; ; await sleep(20)) yield { ledger: "any", account: "alice", opening, lines: [] };
    },
  });
}

export const deposit = (delta, more = {}) => ({
  id: "deposit",
  changes: [{ account: "alice", delta }],
  covers: {},
  ...more,
});

export const withdrawal = (id, amount, more = {}) => ({
  id,
  reservations: [{ account: "alice", amount }],
  ...more,
});

/** The fields of each server-sent event. */
export const eventsIn = (body) =>
  body
    .split("\n\n")
    .filter(Boolean)
    .map((block) =>
      Object.fromEntries(block.split("\n").map((line) => line.split(/: (.*)/s).slice(0, 2))),
    );

export const recordsIn = (body) =>
  eventsIn(body)
    .filter(({ data, event }) => data && !event)
    .map(({ data }) => JSON.parse(data));
