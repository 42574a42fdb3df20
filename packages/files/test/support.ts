import { readFileSync } from "node:fs";
import { eventFrom } from "@earmark/protocol";
import { expect } from "vitest";
import { readEvents } from "../src/event-file.js";

export function example(name) {
  return readFileSync(new URL(`../../../examples/${name}`, import.meta.url), "utf8");
}

export async function drain(file) {
  const events = [];
  for await (const batch of file.batches()) events.push(...batch);
  await file.close();
  expect(file.count).toBe(events.length);
  return { events, notes: file.notes };
}

/** Reads content as a file named "f" that arrives `pieceBytes` at a time. */
export async function read(content, { pieceBytes = 65_536, ...options } = {}) {
  const bytes = Buffer.from(content);
  async function* pieces() {
    for (let at = 0; at < bytes.length; at += pieceBytes) yield bytes.subarray(at, at + pieceBytes);
  }
  return drain(await readEvents("f", pieces(), options));
}

export async function refusal(content, options = {}) {
  const error = await read(content, options).catch((thrown) => thrown);
  expect(error).toMatchObject({ name: "EarmarkError", code: "invalid_input" });
  return error.message;
}

export function withdrawal(id, amounts, rest = {}) {
  const reservations = amounts.map(([account, amount]) => ({ account, amount }));
  return eventFrom({ type: "withdrawal", id, reservations, ...rest });
}

export function settlement(deltas, rest) {
  const changes = deltas.map(([account, delta]) => ({ account, delta }));
  return eventFrom({ type: "settlement", changes, ...rest });
}
