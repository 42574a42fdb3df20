import { afterEach, expect, test, vi } from "vitest";
import { failsWith } from "../../topic-store/test/contract.js";
import { checkSasl } from "../src/options.js";
import { Tokens } from "../src/tokens.js";

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

const credentials = { tokenUrl: "https://id.example/token", clientId: "c", clientSecret: "s" };
const bearer = async (tokens) => /Bearer (\w+)/.exec((await tokens.get()).message)[1];

test("a token is shared, renewed before it expires, and outlasts a provider that is down", async () => {
  vi.useFakeTimers({ toFake: ["performance"] });
  let made = 0;
  const tokenProvider = vi.fn(async () => ({ value: `t${++made}`, expiresInMs: 1000 }));
  const tokens = new Tokens({ tokenProvider });
  expect(await Promise.all([bearer(tokens), bearer(tokens)])).toEqual(["t1", "t1"]);
  vi.advanceTimersByTime(700);
  expect(await bearer(tokens)).toBe("t1");
  vi.advanceTimersByTime(100);
  expect(await bearer(tokens)).toBe("t2");
  tokens.refused(await tokens.get());
  expect(await bearer(tokens)).toBe("t3");

  tokenProvider.mockRejectedValue(new Error("down"));
  vi.advanceTimersByTime(900);
  expect(await bearer(tokens)).toBe("t3");
  vi.advanceTimersByTime(100);
  await failsWith(tokens.get(), "unavailable", /token for Kafka: down/);
});

test("the message has the token and its extensions, and neither can add a field", async () => {
  const get = (token) => new Tokens({ tokenProvider: () => token }).get();
  const { message } = await get({ value: "a.b", extensions: { pool: "p-1" } });
  expect(message.toString()).toBe("n,,\x01auth=Bearer a.b\x01pool=p-1\x01\x01");
  for (const token of [
    undefined,
    "bare",
    { value: "a\x01x=y" },
    { value: "a", extensions: { auth: "x" } },
  ])
    await failsWith(get(token), "bad_configuration");
});

test.each([
  [503, "<html>", "unavailable", /id.example answered 503\.$/],
  [429, "", "unavailable", /429/],
  [302, "", "bad_configuration", /302/],
  [400, '{"error":"invalid_scope"}', "bad_configuration", /400 \(invalid_scope\)/],
  [200, "null", "bad_configuration", /no access_token/],
])("a token endpoint's %i %s is %s", async (status, body, code, message) => {
  vi.stubGlobal("fetch", async () => new Response(body, { status }));
  await failsWith(new Tokens(credentials).get(), code, message);
});

test.each([
  {},
  { ...credentials, clientSecret: undefined },
  { ...credentials, tokenUrl: "file:///token" },
  { ...credentials, tokenUrl: "https://user:password@id.example" },
  { ...credentials, tokenProvider: () => {} },
])("the settings %j are refused", (settings) => {
  expect(() => checkSasl({ mechanism: "oauthbearer", ...settings })).toThrow(/oauthbearer needs/);
});
