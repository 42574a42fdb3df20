import { mkdtempSync, rmSync } from "node:fs";
import { connect, createServer, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { startChild } from "@earmark/infra";
import { isTransient } from "@earmark/runtime";
import { expect, onTestFinished } from "vitest";
import { type LogOptions, openLog } from "../src/index.js";

/** Longer than a test may take, so that only a wake-up ends such a wait. */
export const FOREVER_MS = 3_600_000;

export const bytes = (text) => Buffer.from(text);
export const texts = (entries) => entries.map(String);
export const fault = (code, message = /./) => ({ code, message: expect.stringMatching(message) });

export function tempDir() {
  const directory = mkdtempSync(join(tmpdir(), "earmark-log-"));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

/** A log that is closed when the test ends. */
export async function open(options: Partial<LogOptions>) {
  const log = await openLog({ dataDir: "unused", ...options });
  onTestFinished(() => log.close());
  return log;
}

export async function fill(log, stream, entries) {
  for (const [revision, entry] of entries.entries())
    await log.append(stream, revision, bytes(entry));
}

export async function readAll(log, stream, from = 0) {
  const all: Buffer[] = [];
  for (;;) {
    const page = await log.read(stream, from + all.length, 1000);
    if (page.length === 0) return all;
    all.push(...page);
  }
}

export const isPending = (promise) => Promise.race([promise.then(() => false), sleep(60, true)]);

/** Tries again as a service would. With a short deadline, any call may be late on a busy machine. */
export async function persist(action) {
  for (let attempt = 0; ; attempt++) {
    try {
      return await action();
    } catch (error) {
      if (!isTransient(error) || error.code === "fenced" || attempt === 600) throw error;
      await sleep(50);
    }
  }
}

/** Runs writer.ts in a process of its own, which may write files of at most `fileBlocks`. */
export function startWriter(options, fileBlocks: number | "unlimited" = "unlimited") {
  const script = fileURLToPath(new URL("writer.ts", import.meta.url));
  const command = [process.execPath, "--import", "tsx", script, JSON.stringify(options)];
  const limit = `trap '' XFSZ; ulimit -f ${fileBlocks}; exec "$@"`;
  const child = startChild("/bin/sh", ["-c", limit, "sh", ...command]);
  onTestFinished(async () => void (await child.kill()));
  return child;
}

export const acknowledged = (writer) =>
  [...writer.output().matchAll(/^wrote (\d+)\n/gm)].map((match) => Number(match[1]));

/** Stands between a client and a test's server. Its two filters decide which bytes get through. */
export async function startRelay(serverUrl) {
  const target = new URL(serverUrl);
  const sockets = new Set<Socket>();
  const all = (chunk: Buffer) => chunk;
  const server = createServer((client) => {
    const upstream = connect(Number(target.port), target.hostname);
    for (const [from, to, filter] of [
      [client, upstream, "toServer"],
      [upstream, client, "toClient"],
    ] as const) {
      sockets.add(from.setNoDelay());
      from.on("data", (chunk) => to.write(relay[filter](chunk)));
      from.on("error", () => {}).on("close", () => to.destroy());
    }
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const url = new URL(serverUrl);
  url.host = `127.0.0.1:${server.address().port}`;
  const relay = {
    url: url.href,
    toServer: all,
    toClient: all,
    all,
    nothing: () => Buffer.alloc(0),
  };
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return relay;
}
