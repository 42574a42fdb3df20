import {
  type Contender,
  earmark,
  embedded,
  gateway,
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
    return { work: shape.name, over, rate };
  });
  referee.print();
  return ratios;
}

export async function embeddedThroughput(rig: Rig): Promise<void> {
  printNote(
    "Decisions a second, from sending until the answer is read. All three sync to disk before they answer. A number after a peer is its withdrawals per transaction or script call; the servers' own CPU is not shown.",
  );
  const contenders = [
    embedded("embedded-many"),
    embedded("embedded-each", {}, { calls: "each", share: 0.5 }),
    gateway("gateway-many"),
    gateway("gateway-each", { calls: "each", share: 0.25 }),
    redis("redis-1", 1, 0.25),
    redis("redis-1000", 1000, 0.5),
    postgres("postgres-1", 1, 0.0125),
    postgres("postgres-100", 100, 0.125),
    postgres("postgres-1000", 1000, 0.25),
  ];
  const targets = [
    ["withdrawMany, embedded ÷ Redis, 1,000 a call", "embedded-many", "redis-1000", 2],
    ["withdrawMany, gateway ÷ Redis, 1,000 a call", "gateway-many", "redis-1000", 1],
    ["Concurrent calls, embedded ÷ Redis's", "embedded-each", "redis-1", 1.5],
    ["Concurrent calls, gateway ÷ Redis's", "gateway-each", "redis-1", 0.75],
    ["Embedded ÷ PostgreSQL, batches of 100", "embedded-many", "postgres-100", 3],
    ["Embedded ÷ PostgreSQL, singly", "embedded-many", "postgres-1", 50],
  ] as const;
  for (const { work, rate } of await compare(rig, contenders, rig.size(200_000, 8000))) {
    for (const [measure, ours, theirs, least] of work === "pairs" ? [] : targets)
      if (work === "hot" || theirs.startsWith("redis"))
        rig.targets.add(`${measure}, ${work}`, rate(ours) / rate(theirs), "≥", least);
  }
}

export async function kafkaThroughput(rig: Rig): Promise<void> {
  printNote(
    "Decisions a second through one broker, from publishing until a read-committed consumer has decoded the answer. One input topic gives all the same order; earmark-2-topics has the usual two. Both are called with withdrawMany; earmark-records gets a record for each withdrawal, as the peers do. Ours is a scheduler and a projector process that share an embedded log, which they sync; the broker does not sync. The relay is on kafkajs, and relay-port on our own adapter. Kafka Streams commits every 100 ms.",
  );
  const contenders = [
    earmark("earmark", 1),
    earmark("earmark-2-topics", 2),
    earmark("earmark-records", 1, [], false),
    streams("streams", 100),
    relay("relay", "kafkajs"),
    relay("relay-port", "port"),
  ];
  for (const { work, over } of await compare(rig, contenders, rig.size(150_000, 6000))) {
    rig.targets.add(`Through Kafka, ${work} ÷ Kafka Streams`, over("streams"), "≥", 2);
    rig.targets.add(`Through Kafka, ${work} ÷ the kafkajs relay`, over("relay"), "≥", 0.6);
  }
}
