import { loadavg } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { APPROVED, positionOf, SKEWED, Work } from "../bench/work.js";
import { Client, Traffic } from "./client.js";
import { type Servers, topicsOf } from "./servers.js";
import { Service, until } from "./service.js";

const PREFIX = "fail-over";
const PORTION = 10_000;
const MOST_UNANSWERED = 100_000;
/** The share of the history that is added before each round, so that the standby has had to follow. */
const GROWTH = 0.01;

/** `cold` comes last, with the same history behind it, as the measure of what a warm standby saves. */
const CASES = [
  { name: "scheduler", signals: ["kill -9", "SIGTERM"] },
  { name: "projector", signals: ["kill -9", "SIGTERM"] },
  { name: "scheduler", signals: ["kill -9", "SIGTERM"], flags: ["--cold-standby"] },
];

/**
 * Milliseconds until a withdrawal, sent just after a signal to the owner of the only partition, has a
 * readable decision: from the signal, and from the standby's being given the partition. The session
 * timeout is the default, and `behind` decisions of the benchmarks' skewed work come first.
 */
export async function measureFailOver(servers: Servers, { rounds, behind }) {
  const common = [
    ...["--kafka", servers.kafka.address, "--topic-prefix", PREFIX],
    ...["--log", await servers.postgres.createDatabase()],
  ];
  const pairs: Record<string, Service[]> = {};
  const services = () => Object.values(pairs).flat();
  const startPair = async (name, flags = []): Promise<void> => {
    await Promise.all((pairs[name] ?? []).map((service) => service.stop()));
    pairs[name] = [0, 1].map(() => new Service([name, ...common, ...flags]).start());
  };
  const traffic = new Traffic();
  const client = await Client.open(await topicsOf(servers), traffic, 1, PREFIX);
  const history = new History(client, (what, isDone) => until(what, services(), isDone));
  let answeredAt = 0;
  client.onDecision = (decision) => {
    if (decision.ledger === SKEWED.name) history.check(decision);
    else answeredAt = Date.now();
  };
  const ask = async (): Promise<void> => {
    const reservations = [{ account: "a", amount: "1" }];
    await client.send([{ type: "withdrawal", id: `w${traffic.sends.size}`, reservations }]);
    await until("an answer", services(), () => traffic.unanswered.size === 0);
  };

  const failOver = async (pair: Service[], signal: string, isWarm: boolean) => {
    await Promise.all(pair.map((service) => service.logged(/"partitions":/)));
    await history.grow(Math.ceil(behind * GROWTH));
    const [owner, standby] = pair[0].partitions.length > 0 ? pair : pair.toReversed();
    if (isWarm) await standby.logged('"msg":"warm"');
    await sleep(1000);
    await ask();
    const began = Date.now();
    const ended = signal === "SIGTERM" ? owner.stop() : owner.kill();
    // Or the owner might answer it itself, on its way out.
    if (signal === "SIGTERM")
      await until("the owner to stop", services(), () => owner.output.includes('"stopping"'));
    await Promise.all([ended, ask()]);
    const given = standby.output.split("\n").findLast((line) => line.includes('"partitions":[0]'));
    owner.start();
    return {
      fromSignalMs: answeredAt - began,
      fromHandOverMs: answeredAt - JSON.parse(given).time,
      load: Number(loadavg()[0].toFixed(1)),
    };
  };

  const times = {};
  try {
    await Promise.all([startPair("scheduler"), startPair("projector")]);
    await history.grow(behind);
    console.error(`fail-over: ${behind} decisions are behind it`);
    for (const { name, signals, flags } of CASES) {
      if (flags) await startPair(name, flags);
      for (const signal of signals) {
        const label = [`${signal} of the ${name}`, ...(flags ?? [])].join(" ");
        const samples = { fromSignalMs: [], fromHandOverMs: [], load: [] };
        times[label] = samples;
        for (let round = 0; round < rounds; round++) {
          const sample = await failOver(pairs[name], signal, name === "scheduler" && !flags);
          console.error(`fail-over, ${label}: ${JSON.stringify(sample)}`);
          for (const [key, value] of Object.entries(sample)) samples[key].push(value);
        }
      }
    }
    // The last successor, too, must have the right book.
    await history.grow(PORTION);
    return { behind, times };
  } finally {
    await Promise.all(services().map((service) => service.kill()));
    await client.close();
  }
}

/** The decisions behind a fail-over. Each must be the one that the work expects. */
class History {
  private readonly work = new Work(SKEWED, 1);
  private readonly approvals = new Set<number>();
  private answered = 0;
  private wrong = 0;

  constructor(
    private readonly client: Client,
    private readonly until,
  ) {}

  async grow(count: number): Promise<void> {
    const { work } = this;
    for (const end = work.position + count; work.position < end; ) {
      const first = work.position;
      const { events, expected } = work.take(Math.min(PORTION, end - first));
      for (const [index, verdict] of expected.entries())
        if (verdict === APPROVED) this.approvals.add(first + index);
      await this.client.publisher.publish(events);
      await this.until("room for more", () => work.position - this.answered < MOST_UNANSWERED);
    }
    await this.until("every answer", () => this.answered >= work.position);
    const wrong = this.wrong + this.approvals.size + this.answered - work.position;
    if (wrong > 0) throw new Error(`${wrong} decisions are not those that the work expects.`);
  }

  check({ id, outcome }): void {
    this.answered++;
    if (outcome === "SufficientBalance" && !this.approvals.delete(positionOf(id))) this.wrong++;
  }
}
