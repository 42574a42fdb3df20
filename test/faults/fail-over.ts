import { setTimeout as sleep } from "node:timers/promises";
import { Client, Traffic } from "./client.js";
import { type Servers, topicsOf } from "./servers.js";
import { Service, until } from "./service.js";

const PREFIX = "fail-over";

/**
 * Milliseconds from a signal to the owner of the only partition until a withdrawal sent just after it
 * has a readable decision. A standby is waiting, and the session timeout is the default.
 */
export async function measureFailOver(
  servers: Servers,
  rounds: number,
): Promise<Record<string, number[]>> {
  const flags = [
    ...["--kafka", servers.kafka.address, "--topic-prefix", PREFIX],
    ...["--log", await servers.postgres.createDatabase()],
  ];
  const groups = ["scheduler", "projector"].map((name) => ({
    name,
    pair: [0, 1].map(() => new Service([name, ...flags])),
  }));
  const services = groups.flatMap(({ pair }) => pair);
  const traffic = new Traffic();
  const client = await Client.open(await topicsOf(servers), traffic, 1, PREFIX);
  let answeredAt = 0;
  client.onDecision = () => {
    answeredAt = performance.now();
  };
  const ask = async (): Promise<void> => {
    const reservations = [{ account: "a", amount: "1" }];
    await client.send([{ type: "withdrawal", id: `w${traffic.sends.size}`, reservations }]);
    await until("an answer", services, () => traffic.unanswered.size === 0);
  };

  const times: Record<string, number[]> = {};
  try {
    for (const service of services) service.start();
    for (const { name, pair } of groups) {
      for (const signal of ["kill -9", "SIGTERM"]) {
        const samples = [];
        times[`${signal} of the ${name}`] = samples;
        for (let round = 0; round < rounds; round++) {
          await Promise.all(services.map((service) => service.logged(/"partitions":/)));
          await sleep(1000);
          await ask();
          const owner = pair.find(({ partitions }) => partitions.length > 0);
          const began = performance.now();
          const ended = signal === "SIGTERM" ? owner.stop() : owner.kill();
          // Or the owner might answer it itself, on its way out.
          if (signal === "SIGTERM")
            await until("the owner to stop", services, () => owner.output.includes('"stopping"'));
          await Promise.all([ended, ask()]);
          samples.push(Math.round(answeredAt - began));
          owner.start();
        }
      }
    }
    return times;
  } finally {
    await Promise.all(services.map((service) => service.kill()));
    await client.close();
  }
}
