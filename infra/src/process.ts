import { type ChildProcess, spawn } from "node:child_process";
import { accessSync, constants } from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export const LOOPBACK = "127.0.0.1";

const KEPT_OUTPUT_CHARACTERS = 16_000;

/** A loopback port that was free a moment ago. */
export function freePort(): Promise<number> {
  return new Promise((resolve, reject) => {
    const server = createServer().once("error", reject);
    server.listen(0, LOOPBACK, () => {
      const { port } = server.address() as AddressInfo;
      server.close(() => resolve(port));
    });
  });
}

export interface WaitOptions {
  timeoutMs?: number;
  /** Fail at once, with its last output, if this child ends. */
  child?: Child;
}

/** Polls until `ready` gives true. An error from `ready` means "not yet". */
export async function waitUntil(
  what: string,
  ready: () => boolean | Promise<boolean>,
  { timeoutMs = 60_000, child }: WaitOptions = {},
): Promise<void> {
  const deadline = Date.now() + timeoutMs;
  let cause: unknown;
  while (Date.now() < deadline && child?.running !== false) {
    try {
      if (await ready()) return;
    } catch (error) {
      cause = error;
    }
    await sleep(25);
  }
  const why = child?.running === false ? "the process ended" : `${timeoutMs} ms passed`;
  throw new Error(`Gave up waiting for ${what}: ${why}.\n${child?.output() ?? ""}`, { cause });
}

/** Resolves once something accepts connections on this loopback port. */
export function waitForPort(port: number, options?: WaitOptions): Promise<void> {
  const accepts = (): Promise<boolean> =>
    new Promise((resolve, reject) => {
      const socket = connect(port, LOOPBACK).once("error", reject);
      socket.once("connect", () => {
        socket.destroy();
        resolve(true);
      });
    });
  return waitUntil(`port ${port}`, accepts, options);
}

export interface Exit {
  code: number | null;
  signal: NodeJS.Signals | null;
}

export interface Child {
  readonly pid: number | undefined;
  readonly running: boolean;
  readonly exited: Promise<Exit>;
  /** The end of what it wrote to standard output and error. */
  output(): string;
  signal(signal: NodeJS.Signals): void;
  /** Asks it to end, and kills it after `graceMs`. */
  stop(signal?: NodeJS.Signals, graceMs?: number): Promise<Exit>;
  kill(): Promise<Exit>;
}

export interface ChildOptions {
  cwd?: string;
  /** Added to our own environment. */
  env?: NodeJS.ProcessEnv;
  uid?: number;
  gid?: number;
  onOutput?(text: string): void;
}

// Descriptor 3 closes when we end, even by SIGKILL; the watcher then kills the child's own group.
// It forks twice so that the server never finds it among its children.
const TETHER = '( (read _ <&3; kill -s KILL 0) >/dev/null 2>&1 & ); exec "$@" 3<&-';

/** Starts a process that never outlives this one. */
export function startChild(command: string, args: string[], options: ChildOptions = {}): Child {
  const { onOutput, env, ...rest } = options;
  const common = { ...rest, env: { ...process.env, ...env } };
  const child: ChildProcess =
    process.platform === "win32"
      ? spawn(command, args, common)
      : spawn("/bin/sh", ["-c", TETHER, "sh", command, ...args], {
          ...common,
          detached: true,
          stdio: ["ignore", "pipe", "pipe", "pipe"],
        });

  let output = "";
  let running = true;
  const keep = (text: string): void => {
    output = (output + text).slice(-KEPT_OUTPUT_CHARACTERS);
    onOutput?.(text);
  };
  child.stdout?.setEncoding("utf8").on("data", keep);
  child.stderr?.setEncoding("utf8").on("data", keep);
  child.on("error", (error) => keep(`${error.message}\n`));
  child.once("exit", () => child.stdio[3]?.destroy());
  const exited = new Promise<Exit>((resolve) => {
    const end = (code: Exit["code"], signal: Exit["signal"]): void => {
      running = false;
      resolve({ code, signal });
    };
    child.once("close", end);
    // A grandchild in another group may hold the output open.
    child.once("exit", (code, signal) => setTimeout(end, 2000, code, signal).unref());
  });

  const stop = async (signal: NodeJS.Signals = "SIGTERM", graceMs = 15_000): Promise<Exit> => {
    child.kill(signal);
    const timer = setTimeout(() => child.kill("SIGKILL"), graceMs);
    return exited.finally(() => clearTimeout(timer));
  };
  return {
    pid: child.pid,
    get running() {
      return running;
    },
    exited,
    output: () => output,
    signal: (signal) => void child.kill(signal),
    stop,
    kill: () => stop("SIGKILL"),
  };
}

/** Runs a command to its end, and throws with its output if it fails. */
export async function runToEnd(
  command: string,
  args: string[],
  options?: ChildOptions,
): Promise<string> {
  const child = startChild(command, args, options);
  const { code, signal } = await child.exited;
  if (code !== 0) throw new Error(`${command} ended with ${signal ?? code}.\n${child.output()}`);
  return child.output();
}

/** The path of a program on PATH or, failing that, in `directories`. */
export function findProgram(name: string, directories: string[] = []): string | undefined {
  const file = process.platform === "win32" ? `${name}.exe` : name;
  return [...(process.env.PATH ?? "").split(delimiter), ...directories]
    .map((directory) => join(directory, file))
    .find((path) => {
      try {
        accessSync(path, constants.X_OK);
        return true;
      } catch {
        return false;
      }
    });
}

/** Why a component cannot be had. */
export interface Missing {
  component: string;
  /** The cause, and the cure. */
  reason: string;
  /** Set if no package could supply it on this machine, so that CI may skip it too. */
  optionalInCi?: boolean;
}

/**
 * For `describe.skipIf(skips("the suite", postgresMissing()))`. Prints what is skipped and why; with
 * CI=true it throws instead, unless the component is optional there.
 */
export function skips(suite: string, ...needs: (Missing | undefined)[]): boolean {
  const missing = needs.filter((need) => need !== undefined);
  for (const { component, reason, optionalInCi } of missing) {
    const message = `${suite} needs ${component}: ${reason}`;
    if (process.env.CI === "true" && !optionalInCi) throw new Error(`CI may not skip. ${message}`);
    // Not console: a test runner may drop what a skipped file logs.
    process.stderr.write(`SKIPPED: ${message}\n`);
  }
  return missing.length > 0;
}
