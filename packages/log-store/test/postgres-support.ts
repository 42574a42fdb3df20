import pg from "pg";
import { onTestFinished } from "vitest";

/** A connection that ends with the test. */
export async function admin(url) {
  const client = new pg.Client(url).on("error", () => {});
  await client.connect();
  onTestFinished(() => client.end());
  return client;
}

export const as = (user, url) => url.replace("//postgres@", `//${user}@`);

/** `url`, with these in place of its host. Each is a server, or a port. */
export function across(url, hosts, query = "") {
  const names = hosts.map((each) => `127.0.0.1:${each.url ? new URL(each.url).port : each}`);
  return url.replace(/@[^/]+/, `@${names.join()}`) + query;
}
