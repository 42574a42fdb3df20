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

/** Two schedulers and two projectors on Kafka and PostgreSQL, while all six are mistreated. */
export async function clusterTrial(servers: Servers, options: TrialOptions): Promise<Report> {
  const { kafka, postgres } = servers;
  const trial = new Trial(options);
  const { random, traffic } = trial;
  const log = ["--log", await postgres.createDatabase()];
  const flags = [
    ...log,
    ...["--kafka", kafka.address, "--format", "json", "--session-timeout-ms", SESSION_TIMEOUT_MS],
  ];
  const pair = (...args) => [0, 1].map(() => new Service([...args, ...flags]));
  const schedulers = pair("scheduler", "--snapshot-bytes", 100_000, "--strict-settlements");
  const projectors = pair("projector");
  const services = [...schedulers, ...projectors];
  const client = await Client.open(await topicsOf(servers), traffic, PARTITIONS);

  const underLoad =
    (strike: () => Promise<unknown>): Fault =>
    async (blocks) => {
      // Every process owns partitions, so that no fault is wasted on a standby.
      await until("the partitions to be shared", services, () =>
        services.every(({ partitions }) => partitions.length === PARTITIONS / 2),
      );
      await Promise.all([
        client.feed(blocks, SHARE_MS),
        sleep(random.between(200, 1000)).then(strike),
      ]);
      await until("every answer", services, () => traffic.unanswered.size === 0);
    };
  const kill = (...groups: Service[][]): Fault =>
    underLoad(async () => {
      const victims = groups.map((group) => random.pick(group));
      await Promise.all(victims.map((victim) => victim.kill()));
      for (const victim of victims) victim.start();
    });
  const pause = (group: Service[]): Fault =>
    underLoad(async () => {
      const [victim, other] = random.chance(0.5) ? group : group.toReversed();
      const from = other.output.length;
      victim.child.signal("SIGSTOP");
      await until("the other to take over", services, () =>
        victim.partitions.every((partition) =>
          new RegExp(`"partition":${partition},.*"(deciding|publishing)"`).test(
            other.output.slice(from),
          ),
        ),
      );
      victim.child.signal("SIGCONT");
    });
  const restart = (server, isCrash: boolean): Fault =>
    underLoad(async () => {
      if (isCrash) await server.kill();
      await server.restart();
    });

  try {
    for (const service of services) service.start();
    await trial.endure({
      "kill -9 of a scheduler and a projector": kill(schedulers, projectors),
      "SIGSTOP of a scheduler": pause(schedulers),
      "SIGSTOP of a projector": pause(projectors),
      "crash of the database": restart(postgres, true),
      "kill -9 of the broker": restart(kafka, true),
      "kill -9 of a scheduler": kill(schedulers),
      "kill -9 of a projector": kill(projectors),
      "restart of the database": restart(postgres, false),
      "restart of the broker": restart(kafka, false),
    });
    await Promise.all(services.map((service) => service.stop()));
    return await trial.report(await readCommitted(kafka.address), log);
  } finally {
    await Promise.all(services.map((service) => service.kill()));
    await client.close();
  }
}

/** By librdkafka, which shares no code with us. */
async function readCommitted(broker: string) {
  const { stdout } = await promisify(execFile)(
    "kcat",
    ["-Cqe", "-b", broker, "-t", "earmark.decisions", "-X", "isolation.level=read_committed"],
    { maxBuffer: 2 ** 29, timeout: PATIENCE_MS },
  );
  return jsonLines(stdout);
}
