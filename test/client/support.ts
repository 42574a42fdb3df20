import { start } from "../support/cli.js";

export { ClientError, connect, EarmarkError } from "@earmark/library";

export const on = (account, amount) => [{ account, amount }];

export async function all(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

/** The first record of a stream that passes `test`. */
export async function first(iterable, test = (_) => true) {
  for await (const item of iterable) if (test(item)) return item;
  throw new Error("the stream ended first");
}

export const failure = (promise) =>
  promise.then(
    (value) => Promise.reject(new Error("it did not fail", { cause: value })),
    (error) => error,
  );

export async function serve(args, options = {}) {
  const server = start(["serve", ...args], options);
  const { url, port } = await server.logged("listening");
  return Object.assign(server, { url, port });
}
