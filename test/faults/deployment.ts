import { execFile } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { jsonLines } from "../support/cli.js";
import { Client } from "./client.js";
import { type Servers, topicsOf } from "./servers.js";
import { PATIENCE_MS, Service, until } from "./service.js";
import { type Fault, type Report, Trial, type TrialOptions } from "./trial.js";
import { PARTITIONS } from "./workload.js";

/** Short, so that many faults fit in a run. */
const SESSION_TIMEOUT_MS = 2500;
/** Each share of the load lasts past the session timeout, so that a successor starts under load. */
const SHARE_MS = 4000;

/** Two schedulers and two projectors on Kafka and PostgreSQL, and the client that loads them. */
export class Deployment {
  readonly schedulers: Service[];
  readonly projectors: Service[];
  readonly services: Service[];

  private constructor(
    readonly trial: Trial,
    private readonly client: Client,
    flags: (string | number)[],
  ) {
    const pair = (...args) => [0, 1].map(() => new Service([...args, ...flags]));
    this.schedulers = pair("scheduler", "--snapshot-bytes", 100_000, "--strict-settlements");
    this.projectors = pair("projector");
    this.services = [...this.schedulers, ...this.projectors];
  }

  static async endure(
    servers: Servers<{ address: string }>,
    options: TrialOptions,
    faultsOf: (deployment: Deployment) => Record<string, Fault>,
  ): Promise<Report> {
    const { address } = servers.kafka;
    const trial = new Trial(options);
    const log = ["--log", await servers.postgres.createDatabase()];
    const client = await Client.open(await topicsOf(servers), trial.traffic, PARTITIONS);
    const deployment = new Deployment(trial, client, [
      ...log,
      ...["--kafka", address, "--format", "json", "--session-timeout-ms", SESSION_TIMEOUT_MS],
    ]);
    const { services } = deployment;
    try {
      for (const service of services) service.start();
      await trial.endure(faultsOf(deployment));
      await Promise.all(services.map((service) => service.stop()));
      return await trial.report(await readCommitted(address), log);
    } finally {
      await Promise.all(services.map((service) => service.kill()));
      await client.close();
    }
  }

  until(what: string, isDone): Promise<void> {
    return until(what, this.services, isDone);
  }

  /** Strikes while a share of the load is sent, over `shareMs`, and then waits for all its answers. */
  underLoad(strike: () => Promise<unknown>, shareMs = SHARE_MS): Fault {
    const { random, traffic } = this.trial;
    return async (blocks) => {
      // Every process owns partitions, so that no fault is wasted on a standby.
      await this.until("the partitions to be shared", () =>
        this.services.every(({ partitions }) => partitions.length === PARTITIONS / 2),
      );
      await Promise.all([
        this.client.feed(blocks, shareMs),
        sleep(random.between(200, 1000)).then(strike),
      ]);
      await this.until("every answer", () => traffic.unanswered.size === 0);
    };
  }

  /** Kills one of each group, and starts it again. */
  async kill(...groups: Service[][]): Promise<void> {
    const victims = groups.map((group) => this.trial.random.pick(group));
    await Promise.all(victims.map((victim) => victim.kill()));
    for (const victim of victims) victim.start();
  }
}

/** By librdkafka, which shares no code with us. */
async function readCommitted(brokers: string) {
  const { stdout } = await promisify(execFile)(
    "kcat",
    ["-Cqe", "-b", brokers, "-t", "earmark.decisions", "-X", "isolation.level=read_committed"],
    { maxBuffer: 2 ** 29, timeout: PATIENCE_MS },
  );
  return jsonLines(stdout);
}
