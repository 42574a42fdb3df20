import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { type Child, startChild, waitUntil } from "@earmark/infra";

const START_TIMEOUT_MS = 180_000;
const STOP_GRACE_MS = 30_000;

/** One of programs/, bundled, in a process of its own. */
export class Program {
  private readonly child: ChildProcess;
  private readonly exited: Promise<unknown>;
  private readonly failed: Promise<never>;
  private readonly ready: Promise<unknown>;

  constructor(file: string, nodeFlags: string[]) {
    this.child = fork(file, { execArgv: nodeFlags, serialization: "advanced" });
    this.exited = once(this.child, "exit");
    this.failed = this.exited.then(() => Promise.reject(new Error(`${file} ended early.`)));
    this.failed.catch(() => {});
    this.ready = once(this.child, "message");
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  /** One at a time. */
  async call<Result>(method: string, request?: unknown): Promise<Result> {
    await Promise.race([this.failed, this.ready]);
    this.child.send({ method, request }, () => {});
    const [{ result }] = await Promise.race([this.failed, once(this.child, "message")]);
    return result;
  }

  async stop(): Promise<void> {
    if (this.child.connected) this.child.disconnect();
    const timer = setTimeout(() => this.child.kill("SIGKILL"), STOP_GRACE_MS);
    await this.exited.finally(() => clearTimeout(timer));
  }
}

/** A server, or one of our services, whose end is a failure unless we asked for it. */
export class Service {
  private readonly child: Child;
  private isStopping = false;
  /** Rejects, with its last output, if it ends by itself. */
  readonly failed: Promise<never>;

  constructor(
    readonly name: string,
    command: string,
    args: string[],
  ) {
    this.child = startChild(command, args);
    this.failed = new Promise((_, reject) => {
      this.child.exited.then(() => {
        if (!this.isStopping) reject(new Error(`${name} ended early.\n${this.child.output()}`));
      });
    });
    this.failed.catch(() => {});
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  /** The first whole line of its output that has this text. */
  async line(text: string): Promise<string> {
    const { child } = this;
    const find = (): string | undefined =>
      child
        .output()
        .split("\n")
        .slice(0, -1)
        .find((line) => line.includes(text));
    const options = { child, timeoutMs: START_TIMEOUT_MS };
    await waitUntil(`${text} from ${this.name}`, () => find() !== undefined, options);
    return find() ?? "";
  }

  /** The fields of one of our own log lines. */
  async logged(message: string): Promise<Record<string, number>> {
    return JSON.parse(await this.line(`"msg":${JSON.stringify(message)}`));
  }

  async stop(signal: NodeJS.Signals = "SIGTERM"): Promise<void> {
    this.isStopping = true;
    await this.child.stop(signal, STOP_GRACE_MS);
  }
}
