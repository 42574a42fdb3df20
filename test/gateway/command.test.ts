import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { get } from "node:https";
import { createServer } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { findProgram, skips } from "@earmark/infra";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { cleanUp, earmark, start, temporaryDirectory } from "../support/cli.js";

afterAll(cleanUp);

const token = "a-token-for-the-command";

/** A port of our own on which nothing else can listen, even if a guard were to fail. */
async function takenPort() {
  const taken = createServer();
  await once(taken.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void taken.close());
  return taken.address().port;
}

test.each([
  [["--host", "0.0.0.0"], /give --tokens-file or EARMARK_TOKENS/],
  [["--tokens", `[{"token":"${token}"`], /tokens: not valid JSON/],
])("gateway %j is bad usage, and touches no store", async (flags, message) => {
  const data = join(temporaryDirectory(), "data");
  const port = await takenPort();
  const { status, stderr } = await earmark(["gateway", "--port", port, "--data", data, ...flags]);
  expect([status, existsSync(data)]).toEqual([2, false]);
  expect(stderr).toMatch(message);
  expect(stderr).not.toContain(token);
});

test("a port that was asked for and is taken stops serve", async () => {
  const flags = ["--data", temporaryDirectory(), "--port", await takenPort()];
  expect(await earmark(["serve", ...flags])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("cannot listen"),
  });
});

const openssl = findProgram("openssl") ? undefined : { component: "openssl", reason: "install it" };
test.skipIf(skips("the gateway's TLS", openssl))(
  "it binds to loopback, serves HTTPS, and reads tokens from a file",
  async () => {
    const data = temporaryDirectory();
    const [cert, key, tokens] = ["cert", "key", "tokens"].map((name) => join(data, name));
    const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test";
    const rest = ["-addext", "subjectAltName=IP:127.0.0.1", "-out", cert, "-keyout", key];
    execFileSync("openssl", [...request.split(" "), ...rest], { stdio: "ignore" });
    writeFileSync(tokens, JSON.stringify([{ token, scopes: ["read"] }]));
    const flags = ["--tls-cert", cert, "--tls-key", key, "--tokens-file", tokens];
    const gateway = start(["gateway", "--data", data, "--port", 0, ...flags]);
    const { url, port } = await gateway.logged("listening");
    expect(url).toBe(`https://127.0.0.1:${port}`);
    const statusWith = async (headers) => {
      const sent = get(`${url}/v1/decisions?follow=false`, { ca: readFileSync(cert), headers });
      return (await once(sent, "response"))[0].resume().statusCode;
    };
    expect(await statusWith({})).toBe(401);
    expect(await statusWith({ authorization: `Bearer ${token}` })).toBe(200);
    expect((await gateway.stop()).status).toBe(0);
  },
);

test.each(["gateway", "serve"])("%s reads its tokens again on SIGHUP", async (command) => {
  const data = temporaryDirectory();
  const file = join(data, "tokens");
  const [kept, revoked, added] = ["kept", "revoked", "added"].map((name) => name.padEnd(20, "-"));
  const write = (...tokens) =>
    writeFileSync(file, JSON.stringify(tokens.map((token) => ({ token, scopes: ["read"] }))));
  write(kept, revoked);
  const running = start([command, "--data", data, "--port", 0, "--tokens-file", file]);
  const { url } = await running.logged("listening");
  const read = (token, follow) =>
    fetch(`${url}/v1/decisions?follow=${follow}`, {
      headers: { authorization: `Bearer ${token}` },
    });
  const statuses = () =>
    Promise.all([kept, revoked, added].map(async (token) => (await read(token, false)).status));
  const stream = await read(revoked, true);

  writeFileSync(file, `[{"token":"${added}"`);
  running.child.kill("SIGHUP");
  const { cause } = await running.logged("cannot reload the tokens, so the old ones stay");
  expect([cause, await statuses()]).toEqual([expect.stringMatching(/JSON/), [200, 200, 401]]);

  write(added, kept);
  running.child.kill("SIGHUP");
  await running.logged("tokens reloaded");
  expect(await statuses()).toEqual([200, 401, 200]);
  expect(await text(stream.body)).toMatch(/event: problem\n.*"unauthorized"/);
  const { status, stderr } = await running.stop();
  expect([status, stderr.includes(added)]).toEqual([0, false]);
});
