import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { withdrawalsOf } from "@earmark/core";
import { expect, onTestFinished, test, vi } from "vitest";
import {
  BATCH_BYTES,
  Caller,
  eventsIn,
  FrameWriter,
  GatewayLink,
  HttpTransport,
  WIRE_TYPE,
} from "../src/index.js";
import { withdrawal } from "./support.js";

/** A stand-in for a gateway, or for a proxy in front of one. */
async function serving(respond) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const body = await buffer(request);
    const isAvro = request.headers["content-type"] === WIRE_TYPE;
    const events = isAvro
      ? eventsIn(body).flatMap((event) => (event.type === "batch" ? withdrawalsOf(event) : event))
      : JSON.parse(body).events;
    requests.push({ url: request.url, body, events, isAvro, closed: once(response, "close") });
    respond(response, requests.at(-1));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const link = new GatewayLink({ url: `http://127.0.0.1:${server.address().port}/behind/` });
  const caller = new Caller(new HttpTransport(link), { timeoutMs: 100_000 });
  const send = (event, options = {}) => caller.ask(event, options).catch(({ code }) => code);
  return { server, requests, send };
}

const HEARD = { code: "heard", detail: "" };

function line(index) {
  const frames = new FrameWriter(1);
  frames.problem(index, HEARD);
  return frames.take();
}
const answerAll = (response, { events }) =>
  response.end(Buffer.concat(events.map((_, n) => line(n))));

test("answers are read however the network cuts them, and between heartbeats", async () => {
  const { send } = await serving(async (response) => {
    for (const byte of Buffer.concat([Buffer.of(0), line(1), Buffer.of(0, 0), line(0)])) {
      response.write(Buffer.of(byte));
      await new Promise(setImmediate);
    }
    response.end();
  });
  expect(await Promise.all([send(withdrawal("a")), send(withdrawal("b"))])).toEqual([
    "heard",
    "heard",
  ]);
});

test.each([
  [415, "unsupported_media_type"],
  [400, "unknown_schema"],
])("a gateway that answers Avro with %i %s gets JSON from then on", async (status, code) => {
  const { requests, send } = await serving((response, { isAvro, events }) =>
    isAvro
      ? response.writeHead(status).end(JSON.stringify({ code, detail: "" }))
      : response.end(
          events.map((_, index) => `${JSON.stringify({ index, problem: HEARD })}\n`).join(""),
        ),
  );
  expect([await send(withdrawal("a")), await send(withdrawal("b"))]).toEqual(["heard", "heard"]);
  expect(requests.map(({ isAvro, events }) => [isAvro, events[0].id])).toEqual([
    [true, "a"],
    [false, "a"],
    [false, "b"],
  ]);
});

test("concurrent calls go in order, in as few requests as the limits allow", async () => {
  const { requests, send } = await serving(answerAll);
  const ids = Array.from({ length: 1500 }, (_, n) => `w${n}`);
  // At one instant, or the machine's speed would say where a call ends.
  const clock = vi.spyOn(performance, "now").mockReturnValue(performance.now());
  const calls = ids.map((id) => send(withdrawal(id)));
  clock.mockRestore();
  expect(new Set(await Promise.all(calls))).toEqual(new Set(["heard"]));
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
    amount: 2n ** 64n,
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
