import { readFrames, WIRE_TYPE } from "@earmark/client";
import { avroEvents, eventFrom } from "@earmark/protocol";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { cleanUp, start, temporaryDirectory } from "../support/cli.js";
import { clientContract } from "./contract.js";
import { connect, failure, on, serve } from "./support.js";

const token = "every-scope-0123456789";
const shopToken = "may-not-settle-0123456789";
const env = {
  EARMARK_TOKENS: JSON.stringify([
    { token, scopes: ["read", "withdraw", "settle"] },
    { token: shopToken, scopes: ["read", "withdraw"] },
  ]),
};
const flags = ["--data", temporaryDirectory(), "--partitions", 2];
let server;

async function startServer() {
  server = await serve([...flags, "--port", server?.port ?? 0, "--fail-closed"], { env });
}

beforeAll(startServer);
afterAll(cleanUp);

clientContract(() => ({
  options: { url: server.url, token },
  flags,
  restart: () => server.stop("SIGKILL").then(startServer),
}));

describe("gateways", () => {
  const deposit = { id: "s", changes: [{ account: "alice", delta: 1000 }], covers: {} };

  test("two side by side never promise the same money twice", async () => {
    const second = start(["gateway", ...flags, "--port", 0], { env });
    const urls = [server.url, (await second.logged("listening")).url];
    const clients = await Promise.all(urls.map((url) => connect({ url, token, ledger: "pair" })));
    await clients[0].settle(deposit);
    const decisions = await Promise.all(
      Array.from({ length: 200 }, (_, n) =>
        clients[n % 2].withdraw({ id: `w${n}`, reservations: on("alice", 7) }),
      ),
    );
    expect(decisions.filter(({ outcome }) => outcome === "SufficientBalance")).toHaveLength(142);
    await Promise.all(clients.map((client) => client.close()));
    expect((await second.stop()).status).toBe(0);
    expect(second.stderr).not.toContain(token);
  });

  test("a settlement beyond the gateway's limit goes in parts, and applies once", async () => {
    await using client = await connect({ url: server.url, token, ledger: "wide" });
    const account = (n) => `${n}`.padEnd(250, "x");
    const changes = Array.from({ length: 20_000 }, (_, n) => ({ account: account(n), delta: 3 }));
    const settle = () => client.settle({ id: "wide", changes, covers: {} });
    expect([(await settle()).status, (await settle()).status]).toEqual(["applied", "duplicate"]);
    expect((await client.balance(account(19_999))).settled).toBe(3n);
  });

  test("in Avro too, each event is checked and permitted by itself", async () => {
    const event = (id, more = {}) => ({
      ...eventFrom({ type: "withdrawal", ledger: "avro", id, reservations: on("a", 1) }),
      ...more,
    });
    const post = (body) =>
      fetch(`${server.url}/v1/batch`, {
        method: "POST",
        headers: { authorization: `Bearer ${shopToken}`, "content-type": WIRE_TYPE },
        body,
      });
    const withdrawals = [
      event("a"),
      event("b", { reservations: on("a", -1n) }),
      event("c", { correlationId: "x" }),
      event("d"),
    ];
    const body = Buffer.concat(
      [
        { type: "batch", ledger: "avro", version: null, withdrawals },
        eventFrom({ type: "settlement", ...deposit }),
      ].map((each) => avroEvents.encode(each)),
    );
    const heard = [];
    await readFrames((await post(body)).body, {
      answer: (index, { id }) => heard.push([index, id]),
      problem: (index, { field, code }) => heard.push([index, field ?? code]),
    });
    expect(heard.sort().map(([, what]) => what)).toEqual([
      "a",
      "reservations[0].amount",
      "correlationId",
      "d",
      "forbidden",
    ]);
    expect(await (await post(body.subarray(0, -1))).json()).toMatchObject({
      status: 400,
      code: "malformed",
    });
    const tooMany = Buffer.concat(Array(1001).fill(avroEvents.encode(event("e"))));
    expect((await post(tooMany)).status).toBe(413);
  });

  test("doubt is a 503 with Retry-After, and only who may settle can end it", async () => {
    async function post(path, body, bearer = shopToken) {
      const response = await fetch(`${server.url}/v1/${path}`, {
        method: "POST",
        headers: { authorization: `Bearer ${bearer}`, "content-type": "application/json" },
        body: JSON.stringify({ ledger: "routes", ...body }),
      });
      const { code, outcome, status, state } = await response.json();
      return [
        response.status,
        code ?? outcome ?? state ?? status,
        response.headers.get("retry-after"),
      ];
    }
    const request = { id: "w", reservations: on("alice", 5) };
    const resync = { id: "r", changes: [{ account: "alice", balance: 5 }] };
    for (const changes of [[], deposit.changes])
      await post("settlements", { version: 1, previous: null, changes, covers: {} }, token);
    expect(await post("withdrawals", request)).toEqual([503, "ledger_in_doubt", "1"]);

    expect(await post("resyncs", resync)).toEqual([403, "forbidden", null]);
    await using shop = await connect({ url: server.url, token: shopToken, ledger: "routes" });
    expect((await failure(shop.resync(resync))).code).toBe("forbidden");
    expect((await failure(shop.withdraw(request))).code).toBe("ledger_in_doubt");

    expect(await post("resyncs", resync, token)).toEqual([200, "applied", null]);
    expect(await post("withdrawals", request)).toEqual([200, "SufficientBalance", null]);
    expect(await post("withdrawals/void", { id: "w" })).toEqual([200, "voided", null]);
    expect(await post("withdrawals", request)).toEqual([200, "AlreadyExecuted", null]);
  });

  test("across a crash, a call is unknown, the next is unsent, and a stream resumes", async () => {
    await using client = await connect({ url: server.url, token, ledger: "crash" });
    await client.settle(deposit);
    await client.withdraw({ id: "before", reservations: on("alice", 1) });
    const decisions = client.decisions();
    expect((await decisions.next()).value.id).toBe("before");
    const next = decisions.next();
    const request = { id: "across", version: 1, reservations: on("bob", 1) };
    const across = failure(client.withdraw(request));
    await client.balance("bob");

    await server.stop("SIGKILL");
    expect((await across).code).toBe("outcome_unknown");
    await using fresh = await connect({ url: server.url, token });
    expect(["unavailable", "outcome_unknown"]).toContain((await failure(fresh.balance("a"))).code);

    await startServer();
    await client.settle({ version: 1, previous: null, covers: {} });
    expect(await client.withdraw(request)).toMatchObject({ sequence: 2, repeat: true });
    expect((await next).value).toMatchObject({ id: "across", sequence: 2 });
  });
});
