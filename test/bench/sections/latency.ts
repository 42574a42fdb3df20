import {
  type Contender,
  earmark,
  embedded,
  gateway,
  redis,
  relay,
  streams,
} from "../contenders.js";
import type { Load } from "../programs/driver.js";
import { figure, median, printNote, printTable, quantile, spread } from "../report.js";
import type { Rig } from "../rig.js";
import { race } from "../rounds.js";
import { HOT, SKEWED } from "../work.js";

const PER_SECOND = 1000;

/** Prints the waits, and gives a contender's quantile: the median of its rounds'. */
async function compare(rig: Rig, contenders: Contender[], warmUps: Load[], load: Load) {
  const { referee, samples } = await race(rig, contenders, warmUps, [load]);
  const inRounds = (name: string, share: number): number[] =>
    (samples[0]?.get(name) ?? []).map(({ waitsMs = [] }) => quantile(waitsMs, share));
  printTable(
    ["ms", "Median", "Spread", "p99", "Spread", "Longest"],
    [...(samples[0]?.keys() ?? [])].map((name) => [
      name,
      ...[inRounds(name, 0.5), inRounds(name, 0.99)].flatMap((values) => [
        figure(median(values)),
        spread(values),
      ]),
      figure(Math.max(...inRounds(name, 1))),
    ]),
  );
  referee.print();
  return (name: string, share: number): number => median(inRounds(name, share));
}

export async function lone(rig: Rig): Promise<void> {
  printNote(
    "One call at a time, each sent when the one before has its answer. All sync to disk first.",
  );
  const alone = { shape: HOT, count: rig.size(1000, 100), isAlone: true };
  const contenders = [
    embedded("embedded", {}, { calls: "each" }),
    gateway("gateway", { calls: "each" }),
    redis("redis", 1, 1),
  ];
  const wait = await compare(rig, contenders, [{ ...alone, count: 5 * alone.count }], alone);
  for (const [ours, most] of [
    ["embedded", 2],
    ["gateway", 4],
  ] as const)
    rig.targets.add(
      `A lone call's median, ${ours} ÷ Redis`,
      wait(ours, 0.5) / wait("redis", 0.5),
      "≤",
      most,
    );
}

export async function latency(rig: Rig): Promise<void> {
  printNote(
    "1,000 withdrawals and one settlement a second through Kafka, sent on schedule whatever the answers do, and timed from when each was due. A number after Kafka Streams is its commit interval in ms.",
  );
  const shape = { ...HOT, settleEvery: PER_SECOND, balance: 50_000 };
  const paced = { shape, count: rig.size(4000, 1000), perSecond: PER_SECOND };
  // Small sends take other paths than a flood does, and those must be compiled too.
  const warmUps = [
    { shape, count: rig.size(100_000, 1000) },
    { ...paced, count: rig.size(12_000, 500) },
  ];
  const contenders = [
    earmark("earmark", 1),
    earmark("earmark-2-topics", 2),
    streams("streams-1", 1),
    streams("streams-10", 10),
    relay("relay", "kafkajs"),
    relay("relay-port", "port"),
  ];
  const wait = await compare(rig, contenders, warmUps, paced);
  const p99 = (name: string): number => wait(name, 0.99);
  const bestOfStreams = Math.min(p99("streams-1"), p99("streams-10"));
  for (const ours of ["earmark", "earmark-2-topics"]) {
    rig.targets.add(`p99, ${ours} ÷ the kafkajs relay`, p99(ours) / p99("relay"), "≤", 3);
    rig.targets.add(`p99, ${ours} ÷ Kafka Streams at its best`, p99(ours) / bestOfStreams, "<", 1);
  }
}

export async function eagerAgainstNaive(rig: Rig): Promise<void> {
  printNote(
    "1,000 withdrawals a second, each naming the coming version, which is settled once a second. The naive scheduler waits for that settlement. Under --after-refusal retry, both give the same approvals.",
  );
  const shape = { ...SKEWED, settleEvery: PER_SECOND, isAhead: true };
  const contenders = (["eager", "naive"] as const).flatMap((scheduler) => [
    embedded(`embedded-${scheduler}`, { scheduler, afterRefusal: "retry" }, { calls: "each" }),
    earmark(`kafka-${scheduler}`, 2, ["--scheduler", scheduler, "--after-refusal", "retry"], false),
  ]);
  const paced = { shape, count: 1000, perSecond: PER_SECOND };
  const warmUps = [{ shape, count: rig.size(50_000, 1000) }, paced];
  const wait = await compare(rig, contenders, warmUps, paced);
  for (const where of ["embedded", "kafka"]) {
    const ratio = wait(`${where}-eager`, 0.5) / wait(`${where}-naive`, 0.5);
    rig.targets.add(`Median wait, ${where}, eager ÷ naive`, ratio, "≤", 0.05);
  }
}
