import { setTimeout as sleep } from "node:timers/promises";
import { silentLogger } from "@earmark/runtime";
import { Stores } from "@earmark/stores";
import { earmarkJson, eventFile, temporaryDirectory } from "../support/cli.js";
import { Client } from "./client.js";
import { Service, until } from "./service.js";
import { type Report, Trial, type TrialOptions } from "./trial.js";
import { PARTITIONS } from "./workload.js";

export const SHARE_MS = 600;

/** `earmark serve` on a directory, with a client that has the stores open only while it needs them. */
export class Pipeline {
  readonly server: Service;
  readonly flags: string[];

  constructor(
    private readonly trial: Trial,
    private readonly directory: string,
  ) {
    this.flags = [
      ...["--data", directory, "--partitions", String(PARTITIONS)],
      ...["--snapshot-bytes", "100000", "--strict-settlements"],
    ];
    this.server = new Service(["serve", ...this.flags], { EARMARK_PORT: "0" });
  }

  async withClient<T>(use: (client: Client) => Promise<T>): Promise<T> {
    const stores = new Stores({ data: this.directory, format: "avro" }, silentLogger);
    const client = await Client.open(await stores.topics(), this.trial.traffic, PARTITIONS);
    try {
      return await use(client);
    } finally {
      await client.close();
      await stores.close();
    }
  }

  answered(): Promise<void> {
    return until("every answer", [this.server], () => this.trial.traffic.unanswered.size === 0);
  }

  /** Lets a server work off what is left, then audits. */
  async report(): Promise<Report> {
    await this.server.start().logged('"publishing"');
    await this.withClient(() => this.answered());
    await this.server.stop();
    const data = ["--data", this.directory];
    return this.trial.report(await earmarkJson(["decisions", ...data]), data);
  }
}

/** kill -9 of the whole embedded pipeline, which nothing lets finish its work before the next. */
export async function embeddedTrial(options: TrialOptions): Promise<Report> {
  const trial = new Trial(options);
  const { random, traffic } = trial;
  const pipeline = new Pipeline(trial, temporaryDirectory());
  const { server } = pipeline;
  try {
    await trial.endure({
      async "kill -9 of serve under load"(blocks) {
        await server.start().logged('"deciding"');
        const [, wasHit] = await pipeline.withClient((client) =>
          Promise.all([
            client.feed(blocks, SHARE_MS),
            sleep(random.between(50, SHARE_MS - 50)).then(() => server.kill()),
          ]),
        );
        return wasHit;
      },
      async "kill -9 of run"(blocks) {
        const events = blocks.flat();
        const run = new Service(["run", eventFile(events), "--log-level=info", ...pipeline.flags]);
        traffic.sending(events);
        await run.start().logged('"deciding"');
        await sleep(random.between(0, 100));
        const wasHit = await run.kill();
        // What its user does next: send the same again.
        await pipeline.withClient((client) => client.feed(blocks, 0));
        return wasHit;
      },
      async "kill -9 of serve on a backlog"(blocks) {
        await pipeline.withClient((client) => client.feed(blocks, 0));
        await server.start().logged(random.pick(['"owning partitions"', '"deciding"']));
        await sleep(random.between(0, 200));
        return server.kill();
      },
    });
    return await pipeline.report();
  } finally {
    await server.kill();
  }
}
