import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  type Child,
  findProgram,
  freePort,
  LOOPBACK,
  type Missing,
  startChild,
  waitUntil,
} from "./process.js";

export interface RedisServer {
  url: string;
  kill(): Promise<void>;
  /** Starts it again on the same port. It comes back empty unless `args` turn persistence on. */
  restart(): Promise<void>;
  stop(): Promise<void>;
}

export function redisMissing(): Missing | undefined {
  if (findProgram("redis-server")) return undefined;
  return { component: "Redis", reason: "redis-server was not found. Install redis-server." };
}

/** `args` are redis-server's own, such as `["--appendonly", "yes"]`. */
export async function startRedis({ args = [] }: { args?: string[] } = {}): Promise<RedisServer> {
  const missing = redisMissing();
  if (missing) throw new Error(`Redis cannot start: ${missing.reason}`);
  const directory = mkdtempSync(join(tmpdir(), "earmark-redis-"));
  const port = await freePort();
  const settings = ["--bind", LOOPBACK, "--port", `${port}`, "--dir", directory, "--save", ""];
  let child: Child | undefined;

  const start = async (): Promise<void> => {
    const started = startChild("redis-server", [...settings, ...args]);
    child = started;
    // The port opens earlier, while stored data is still loading.
    const ready = (): boolean => /ready to accept connections/i.test(started.output());
    await waitUntil("Redis", ready, { child });
  };
  const kill = async (): Promise<void> => void (await child?.kill());
  const stop = async (): Promise<void> => {
    await kill();
    rmSync(directory, { recursive: true, force: true });
  };

  try {
    await start();
  } catch (error) {
    await stop();
    throw error;
  }
  return {
    url: `redis://${LOOPBACK}:${port}`,
    kill,
    async restart() {
      await child?.stop();
      await start();
    },
    stop,
  };
}
