import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { Webhook } from "standardwebhooks";
import { afterEach, expect, onTestFinished, test } from "vitest";
import {
  cleanUp,
  earmark,
  earmarkJson,
  eventFile,
  eventually,
  start,
  temporaryDirectory,
} from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";

afterEach(cleanUp);

const SECRETS = [1, 2].map(() => `whsec_${randomBytes(32).toString("base64")}`);
const withdrawals = (...ids) => ids.map((id) => withdrawal(id, null, { ann: 1 }));
const brief = ({ type, data }) => `${type} ${data.code ?? data.id}`;

/** A stand-in for a user's receiver. `answer` may give a status other than 200, or `null` for no answer. */
async function receiver(answer = (_message, _attempts) => 200) {
  const attempts = [];
  const server = createServer(async (request, response) => {
    const body = await text(request);
    // Each secret alone must do. This throws on a wrong signature.
    const [message] = SECRETS.map((secret) => new Webhook(secret).verify(body, request.headers));
    const attempt = { ...message, id: request.headers["webhook-id"], path: request.url };
    attempt.status = answer(attempt, attempts);
    attempts.push(attempt);
    if (attempt.status)
      response.writeHead(attempt.status, { location: "/elsewhere" }).end("thanks");
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  const data = ["--data", temporaryDirectory()];
  const flags = [...data, "--webhook-url", `http://127.0.0.1:${server.address().port}/hook`];
  const taken = () => attempts.filter(({ status }) => status === 200);
  return {
    attempts,
    run: (events) => earmarkJson(["run", eventFile(events), ...data]),
    start: (command, ...more) =>
      start([command, ...flags, ...more], { env: { EARMARK_WEBHOOK_SECRET: SECRETS.join() } }),
    taken: (count) => eventually(`${count} webhooks`, () => taken().length >= count && taken()),
  };
}

test("decisions, hold changes and alarms come signed and in order, through failures and a redirect", async () => {
  const failures = [500, 307, 429];
  const hook = await receiver(({ data }) => (data.id === "h" && failures.shift()) || 200);
  const decisions = await hook.run([
    settlement("in", { ann: 10 }),
    withdrawal("Zoë 🐝", null, { ann: 2n }),
    withdrawal("h", null, { ann: 1 }, { holdMs: 3_600_000 }),
    { type: "release", id: "h" },
    settlement("out", { ann: -11 }),
  ]);
  hook.start("webhooks", "--webhook-from", "start");
  const taken = await hook.taken(4);
  expect(taken.map(brief)).toEqual([
    "withdrawal.decided Zoë 🐝",
    "withdrawal.decided h",
    "hold.changed h",
    "alarm.raised negative_balance",
  ]);
  expect(taken[0]).toMatchObject({ timestamp: decisions[0].decidedAt, data: decisions[0] });
  const ids = taken.map(({ id }) => id);
  expect(hook.attempts.map(({ id, path }) => path + ids.indexOf(id))).toEqual(
    [0, 1, 1, 1, 1, 2, 3].map((at) => `/hook${at}`),
  );
});

test("it begins at the present, repeats nothing after a stop, and loses nothing after a kill", async () => {
  let isStuck = true;
  const hook = await receiver(({ data }) => (data.id === "d" && isStuck ? null : 200));
  await hook.run(withdrawals("before"));
  const first = hook.start("serve", "--port", 0);
  await first.logged("delivering");
  await first.stop();
  await hook.run(withdrawals("a", "b", "c", "d", "e"));

  for (const [signal, tries] of [
    ["SIGTERM", 1],
    ["SIGKILL", 2],
  ]) {
    const sender = hook.start("webhooks");
    await eventually(
      "the stuck one",
      () => hook.attempts.filter(({ status }) => !status).length === tries,
    );
    await sender.stop(signal);
  }
  isStuck = false;
  hook.start("webhooks");
  expect((await hook.taken(5)).map(({ data }) => data.id)).toEqual(["a", "b", "c", "d", "e"]);
  expect(new Set(hook.attempts.map(({ id }) => id)).size).toBe(5);
});

test("a receiver that refuses makes the service unready, with the cause", async () => {
  const hook = await receiver(() => 401);
  await hook.run(withdrawals("a"));
  const sender = hook.start("webhooks", "--webhook-from", "start", "--metrics-port", 0);
  const { port } = await sender.logged("serving metrics");
  await sender.logged("a webhook was not taken, and is sent again");
  const get = async (path) => (await fetch(`http://127.0.0.1:${port}/${path}`)).text();
  expect(await get("readyz")).toContain("HTTP 401");
  expect(await get("metrics")).toMatch(/^earmark_webhook_failing_seconds{partition="0"} \d/m);
  expect(sender.stderr).not.toContain(SECRETS[0]);
});

test.each([
  [["--webhook-url", "ftp://127.0.0.1/"], "must start with https://"],
  [["--webhook-url", "http://127.0.0.1:1/"], "--webhook-secret must be whsec_"],
  [
    ["--webhook-url", "http://127.0.0.1:1/", "--webhook-secret", "whsec_c2hvcnQ="],
    "24 or more random bytes",
  ],
])("%j is refused", async (flags, cause) => {
  const { status, stderr } = await earmark(["webhooks", "--data", temporaryDirectory(), ...flags]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
});
