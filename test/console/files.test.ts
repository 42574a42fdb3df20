import { fastify } from "fastify";
import { expect, test } from "vitest";
import { consoleExtension } from "../../services/gateway/src/console.js";

test("from source too, each file is served under a strict policy, and revalidated", async () => {
  const app = fastify();
  await consoleExtension().register(app);
  const { body } = await app.inject("/");
  const named = [...body.matchAll(/(?:href|src)="([^"]+)"/g)].map(([, path]) => path);
  expect(named).toEqual(["console/icon.svg", "console/app.css", "console/app.js"]);
  for (const url of ["/", ...named.map((path) => `/${path}`)]) {
    const { statusCode, headers } = await app.inject(url);
    expect(statusCode).toBe(200);
    expect(headers["content-security-policy"]).toMatch(/^default-src 'none'; script-src 'self';/);
    expect(headers["content-security-policy"]).not.toMatch(/unsafe|\*|https?:|data:/);
    const again = await app.inject({ url, headers: { "if-none-match": headers.etag } });
    expect(again.statusCode).toBe(304);
  }
});
