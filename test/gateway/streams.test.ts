import { text } from "node:stream/consumers";
import { EarmarkError, whenAborted } from "@earmark/runtime";
import { afterAll, expect, test } from "vitest";
import { cleanUp, eventually } from "../support/cli.js";
import { eventsIn, gatewayWith, recordsIn, withdrawal } from "./support.js";

afterAll(cleanUp);

const streaming = (source) => ({
  register: (app) => void app.get("/events", (_, reply) => app.streams.sendEvents(reply, source)),
});

test("a stream resumes from Last-Event-ID, which overrides the URL", async () => {
  const { call, direct } = await gatewayWith();
  const path = "/v1/decisions?follow=false&from=now";
  await direct.withdraw(withdrawal("before", 1));
  const [{ id: now }, end] = eventsIn((await call(path)).text);
  expect(end.event).toBe("end");
  for (const id of ["a", "b"]) await direct.withdraw(withdrawal(id, 1));
  const after = async (id) => (await call(path, { headers: { "last-event-id": id } })).text;
  const ids = (body) => recordsIn(body).map(({ id }) => id);
  const both = await after(now);
  expect(ids(both)).toEqual(["a", "b"]);
  expect(ids(await after(eventsIn(both)[1].id))).toEqual(["b"]);
});

test("streams are limited, and one that is left frees its place", async () => {
  const { open, call, metric } = await gatewayWith({ limits: { maxStreams: 1 } });
  const stream = await open("/v1/decisions");
  expect((await call("/v1/activity")).body).toMatchObject({
    status: 429,
    code: "too_many_streams",
  });
  stream.destroy();
  await eventually("the stream to close", async () => (await metric("open_streams")) === 0);
  expect((await call("/v1/activity?follow=false")).status).toBe(200);
});

test("a reader that takes nothing is given no more than the socket holds, then dropped", async () => {
  const [data, offered] = ["x".repeat(2 ** 16), 4096];
  let pulled = 0;
  let hasEnded = false;
  async function* flood() {
    try {
      for (; pulled < offered; pulled++) yield { data };
    } finally {
      hasEnded = true;
    }
  }
  const { open } = await gatewayWith({ limits: { stallMs: 200 }, extensions: [streaming(flood)] });
  const stalled = await open("/events");
  await eventually("the reader to be dropped", () => hasEnded);
  // Of 256 MiB on offer. The kernel's buffers take a few.
  expect(pulled).toBeLessThan(offered / 4);
  await expect(text(stalled)).rejects.toThrow("aborted");
});

test("text cannot forge an event, and a fault is the stream's last event", async () => {
  async function* faulty() {
    yield { id: "1\n\nevent: end", data: "a\n\ndata: b" };
    throw new EarmarkError("unavailable", "the broker left");
  }
  const { call } = await gatewayWith({ extensions: [streaming(faulty)] });
  const events = eventsIn((await call("/events")).text);
  expect(events.map(({ event, data }) => [event, JSON.parse(data)])).toMatchObject([
    [undefined, "a\n\ndata: b"],
    ["problem", { code: "unavailable" }],
  ]);
});

test("a gateway that stops ends its streams, without saying that they are complete", async () => {
  const { open, close } = await gatewayWith();
  const body = text(await open("/v1/decisions"));
  await close();
  expect(await body).not.toContain("event: end");
});

test("a download that fails halfway is broken off, so that it cannot pass for the whole", async () => {
  const heard = new AbortController();
  async function* rows() {
    yield "a,b\n";
    await whenAborted(heard.signal);
    throw new EarmarkError("unavailable", "the log left");
  }
  const register = (app) =>
    void app.get("/rows", (_, reply) => app.streams.send(reply, "text/csv", "", rows()));
  const { open } = await gatewayWith({ extensions: [{ register }] });
  const body = text(await open("/rows"));
  heard.abort();
  await expect(body).rejects.toThrow("aborted");
});
