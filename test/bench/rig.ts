import { spawn } from "node:child_process";
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  symlinkSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { type LocalKafka, startLocalKafka } from "@earmark/infra";
import { build } from "esbuild";
import manifest from "../../package.json" with { type: "json" };
import type { Options } from "./options.js";
import { Program, Service } from "./processes.js";
import { printProfile } from "./profile.js";
import { Targets } from "./report.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
/** As users get it. `npm run bench` bundles it first. */
export const EARMARK = join(ROOT, "dist", "earmark.js");
const PROGRAMS = ["driver", "relay", "fold", "tenant"] as const;

/** Its input closes when we end, even by SIGKILL. The pause lets the servers die first. */
const JANITOR = 'read _; sleep 1; rm -rf "$1" || { sleep 5; rm -rf "$1"; }';

/** The processes and files of one run. All are gone when it ends, however it ends. */
export class Rig {
  readonly targets = new Targets();
  private readonly scratch = mkdtempSync(join(tmpdir(), "earmark-bench-"));
  private readonly closers: (() => unknown)[] = [];
  private readonly profiles: string[] = [];
  private broker: Promise<LocalKafka> | undefined;
  private names = 0;
  private section = "";

  constructor(readonly options: Options) {
    const janitor = spawn("/bin/sh", ["-c", JANITOR, "sh", this.scratch], {
      detached: true,
      stdio: ["pipe", "ignore", "ignore"],
    });
    janitor.unref();
    // The servers keep their data in here too, and PostgreSQL may run as another user.
    chmodSync(this.scratch, 0o711);
    process.env.TMPDIR = this.scratch;
    // The shell's own settings must not point a benchmark at a real log or database.
    for (const name of Object.keys(process.env)) {
      if (name.startsWith("EARMARK_")) delete process.env[name];
    }
  }

  /** The same way as the published command, so that what is timed is what users run. */
  async bundle(): Promise<void> {
    await this.bundleFrom(ROOT, this.scratch);
    if (this.options.against)
      await this.bundleFrom(this.options.against, join(this.scratch, "other"));
  }

  private async bundleFrom(root: string, outdir: string): Promise<void> {
    mkdirSync(outdir, { recursive: true });
    symlinkSync(join(root, "node_modules"), join(outdir, "node_modules"));
    await build({
      absWorkingDir: root,
      entryPoints: PROGRAMS.map((name) => `test/bench/programs/${name}.ts`),
      outdir,
      outExtension: { ".js": ".mjs" },
      bundle: true,
      splitting: true,
      format: "esm",
      platform: "node",
      target: "node20",
      external: Object.keys(manifest.dependencies),
    });
  }

  /** The full size, or the small one under --quick. */
  size(full: number, quick: number): number {
    return this.options.isQuick ? quick : full;
  }

  /** A name that nothing else in this run has, for topics and directories. */
  unique(name: string): string {
    return `${name}-${++this.names}`;
  }

  directory(name: string): string {
    const path = join(this.scratch, this.unique(name));
    mkdirSync(path);
    this.defer(() => rmSync(path, { recursive: true, force: true }));
    return path;
  }

  /** Runs when the section ends, the last first. */
  defer(close: () => unknown): void {
    this.closers.push(close);
  }

  /** With `isOther`, that of the checkout in --against. */
  program(name: (typeof PROGRAMS)[number], label: string, isOther = false): Program {
    const path = join(this.scratch, isOther ? "other" : "", `${name}.mjs`);
    const program = new Program(path, this.nodeFlags(label));
    this.defer(() => program.stop());
    return program;
  }

  service(name: string, command: string, args: string[]): Service {
    const service = new Service(name, command, args);
    this.defer(() => service.stop());
    return service;
  }

  earmark(label: string, args: string[]): Service {
    return this.service(label, process.execPath, [...this.nodeFlags(label), EARMARK, ...args]);
  }

  nodeFlags(label: string): string[] {
    const directory = this.options.profileDirectory;
    if (!directory) return [];
    // A directory, since each thread writes a file.
    const own = join(directory, this.unique(`${this.section}-${label}`));
    rmSync(own, { recursive: true, force: true });
    this.profiles.push(own);
    return ["--cpu-prof", `--cpu-prof-dir=${own}`];
  }

  /** One broker for the whole run, so that it stays warm. */
  kafka(): Promise<LocalKafka> {
    this.broker ??= startLocalKafka({
      fullJit: true,
      // Back-to-back transactions, as Kafka Streams makes them, would each wait 20 ms by default.
      settings: { "add.partitions.to.txn.retry.backoff.ms": 1 },
    });
    return this.broker;
  }

  async run(section: string, work: () => Promise<void>): Promise<void> {
    this.section = section;
    try {
      await work();
    } finally {
      await this.unwind();
    }
    for (const directory of this.profiles.splice(0).filter((each) => existsSync(each)))
      for (const file of readdirSync(directory)) printProfile(join(directory, file));
  }

  async stopKafka(): Promise<void> {
    const { broker } = this;
    this.broker = undefined;
    await (await broker?.catch(() => undefined))?.stop();
  }

  async close(): Promise<void> {
    await this.unwind();
    await this.stopKafka();
    rmSync(this.scratch, { recursive: true, force: true, maxRetries: 3 });
  }

  private async unwind(): Promise<void> {
    for (let close = this.closers.pop(); close; close = this.closers.pop()) {
      await Promise.resolve().then(close).catch(console.error);
    }
  }
}
