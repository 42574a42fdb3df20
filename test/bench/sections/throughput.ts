import {
  type Contender,
  earmark,
  embedded,
  postgres,
  redis,
  relay,
  streams,
} from "../contenders.js";
import { figure, median, printNote, printTable, spread } from "../report.js";
import type { Rig } from "../rig.js";
import { race, type Sample } from "../rounds.js";

const ratesOf = (samples: Sample[] = []): number[] => samples.map(({ perSecond }) => perSecond);

function describeCpu(samples: Sample[]): string {
  const typical = (role: string): number =>
    median(samples.map(({ cpuMicrosecondsEach }) => cpuMicrosecondsEach[role] ?? 0));
  const roles = Object.keys(samples[0]?.cpuMicrosecondsEach ?? {});
  return roles.map((role) => `${role} ${figure(typical(role))}`).join(", ");
}

/** Prints a table for each kind of work, and gives the first contender's rate over each other's. */
async function compare(rig: Rig, contenders: Contender[], count: number) {
  const loads = rig.options.shapes.map((shape) => ({ shape, count }));
  // A JVM needs as long to warm up on one kind of work as on three.
  const warmUps = loads.map((load) => ({ ...load, count: (3 * count) / loads.length }));
  const { referee, samples } = await race(rig, contenders, warmUps, loads);
  const ours = contenders[0]?.name ?? "";
  const ratios = loads.map(({ shape }, index) => {
    const byName = samples[index] ?? new Map<string, Sample[]>();
    const rate = (name: string): number => median(ratesOf(byName.get(name)));
    const over = (name: string): number => rate(ours) / rate(name);
    printTable(
      [shape.name, "Each round", "A second", "Spread", `${ours} ÷ it`, "µs of CPU each"],
      [...byName].map(([name, rounds]) => [
        name,
        (rounds[0]?.verdicts.length ?? 0).toLocaleString("en"),
        figure(rate(name)),
        spread(ratesOf(rounds)),
        figure(over(name)),
        describeCpu(rounds),
      ]),
    );
    return { work: shape.name, over };
  });
  referee.print();
  return ratios;
}

export async function embeddedThroughput(rig: Rig): Promise<void> {
  printNote(
    "Decisions a second, from sending until the answer is read. All three sync to disk before they answer. A number after a peer is its withdrawals per transaction or script call; the servers' own CPU is not shown.",
  );
  const contenders = [
    embedded("earmark"),
    embedded("earmark-1-thread", {}, true),
    redis("redis-1", 1, 0.25),
    redis("redis-1000", 1000, 0.5),
    postgres("postgres-1", 1, 0.0125),
    postgres("postgres-100", 100, 0.125),
    postgres("postgres-1000", 1000, 0.25),
  ];
  for (const { work, over } of await compare(rig, contenders, rig.size(200_000, 8000))) {
    if (work !== "hot") continue;
    rig.targets.add("Embedded, hot ÷ Redis, pipelined", over("redis-1"), "≥", 1.5);
    rig.targets.add("Embedded, hot ÷ Redis, 1,000 a call", over("redis-1000"), "≥", 1.5);
    rig.targets.add("Embedded, hot ÷ PostgreSQL, batches of 100", over("postgres-100"), "≥", 3);
    rig.targets.add("Embedded, hot ÷ PostgreSQL, batches of 1,000", over("postgres-1000"), "≥", 3);
    rig.targets.add("Embedded, hot ÷ PostgreSQL, singly", over("postgres-1"), "≥", 50);
  }
}

export async function kafkaThroughput(rig: Rig): Promise<void> {
  printNote(
    "Decisions a second through one broker, from publishing until a read-committed consumer has decoded the answer. One input topic gives all the same order; earmark-2-topics has the usual two. Ours is a scheduler and a projector process that share an embedded log, which they sync; the broker does not sync. The relay is on kafkajs, and relay-port on our own adapter. Kafka Streams commits every 100 ms.",
  );
  const contenders = [
    earmark("earmark", 1),
    earmark("earmark-2-topics", 2),
    streams("streams", 100),
    relay("relay", "kafkajs"),
    relay("relay-port", "port"),
  ];
  for (const { work, over } of await compare(rig, contenders, rig.size(150_000, 6000))) {
    rig.targets.add(`Through Kafka, ${work} ÷ Kafka Streams`, over("streams"), "≥", 1);
    rig.targets.add(`Through Kafka, ${work} ÷ the kafkajs relay`, over("relay"), "≥", 0.6);
  }
}
