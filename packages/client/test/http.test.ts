import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { BATCH_BYTES, Caller, GatewayLink, HttpTransport } from "../src/index.js";
import { withdrawal } from "./support.js";

/** A stand-in for a gateway, or for a proxy in front of one. */
async function serving(respond) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const body = await text(request);
    requests.push({ url: request.url, body, ...JSON.parse(body), closed: once(response, "close") });
    respond(response, requests.at(-1));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const link = new GatewayLink({ url: `http://127.0.0.1:${server.address().port}/behind/` });
  const caller = new Caller(new HttpTransport(link), { timeoutMs: 100_000 });
  const send = (event, options = {}) => caller.ask(event, options).catch(({ code }) => code);
  return { server, requests, send };
}

const line = (index) => `${JSON.stringify({ index, problem: { code: "heard", detail: "" } })}\n`;
const answerAll = (response, { events }) => response.end(events.map((_, n) => line(n)).join(""));

test("concurrent calls go in order, in as few requests as the limits allow", async () => {
  const { requests, send } = await serving(answerAll);
  const ids = Array.from({ length: 1500 }, (_, n) => `w${n}`);
  expect(new Set(await Promise.all(ids.map((id) => send(withdrawal(id)))))).toEqual(
    new Set(["heard"]),
  );
  expect(requests.map(({ events }) => events.length)).toEqual([1000, 500]);
  expect(requests.flatMap(({ events }) => events.map(({ id }) => id))).toEqual(ids);
  expect(requests[0].url).toMatch(/^\/behind\/v1\/batch\?/);
});

test("an event too large for the gateway goes alone, and fails alone", async () => {
  const { send } = await serving((response, request) =>
    request.body.length > BATCH_BYTES
      ? response.writeHead(413).end()
      : answerAll(response, request),
  );
  const reservations = Array.from({ length: 1000 }, (_, n) => ({
    account: `${n}`.padEnd(256),
    amount: 1,
  }));
  const events = [withdrawal("a"), withdrawal("big", { reservations }), withdrawal("b")];
  expect(await Promise.all(events.map((event) => send(event)))).toEqual([
    "heard",
    "too_large",
    "heard",
  ]);
});

test.each([
  ["a proxy's 502", "outcome_unknown", (response) => response.writeHead(502).end("<html>")],
  ["a dropped connection", "outcome_unknown", (response) => response.destroy()],
  ["an empty response", "outcome_unknown", (response) => response.end()],
  ["some other site's page", "outcome_unknown", (response) => response.end("<html>\n")],
  [
    "a redirect",
    "bad_configuration",
    (response) => response.writeHead(307, { location: "/" }).end(),
  ],
])("%s is %s, and nothing is sent twice", async (_, code, respond) => {
  const { requests, send } = await serving(respond);
  expect(await send(withdrawal("w"))).toBe(code);
  expect(requests).toHaveLength(1);
});

test("a refused connection is known to have sent nothing", async () => {
  const { server, send } = await serving(answerAll);
  await once(server.close(), "close");
  expect(await send(withdrawal("w"))).toBe("unavailable");
});

test("a request is dropped once nobody waits for it", async () => {
  const stop = new AbortController();
  const { requests, send } = await serving((response) => {
    stop.abort();
    response.write(line(1));
  });
  const calls = [send(withdrawal("a"), { signal: stop.signal }), send(withdrawal("b"))];
  expect(await Promise.all(calls)).toEqual(["outcome_unknown", "heard"]);
  await requests[0].closed;
});
