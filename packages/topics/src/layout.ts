import { EarmarkError } from "@earmark/runtime";
import type { Framer, SchemaRegistry } from "@earmark/schema-registry";
import { Forbidden, type TopicSpec, type Topics } from "@earmark/topic-store";
import type { Door } from "./door.js";
import { inputTopics, OUTPUT_TOPICS, type TopicNames } from "./names.js";

/** Earmark's topics on one store. All have the same number of partitions. */
export interface Layout {
  readonly topics: Topics;
  readonly names: TopicNames;
  readonly partitions: number;
  readonly registry?: SchemaRegistry;
  /** With the format `confluent`. */
  readonly framer?: Framer;
  /** Where the topics and the log are embedded in one directory. */
  readonly door?: Door;
}

export interface LayoutOptions {
  /** What the user asked for. Topics that exist must agree. */
  readonly partitions?: number | undefined;
  /** For new topics when the user did not say. */
  readonly fallback?: number | undefined;
}

/** Creates the topics that are missing, like those that exist. */
export async function ensureLayout(
  topics: Topics,
  names: TopicNames,
  options: LayoutOptions = {},
): Promise<Layout> {
  const specs: TopicSpec[] = [
    ...inputTopics(names).map((name): TopicSpec => ({ name, role: "input" })),
    ...OUTPUT_TOPICS.map((key): TopicSpec => ({ name: names[key], role: "output" })),
    { name: names.checkpoints, role: "checkpoints" },
  ];
  // One topic first, so that services that start together with different flags cannot make a mix.
  await topics.ensure(specs.slice(0, 1), options.partitions ?? options.fallback ?? 1);
  const partitions = await topics.partitionCount(names.withdrawals);
  checkAskedFor(options.partitions, names.withdrawals, partitions);
  await topics.ensure(specs.slice(1), partitions);
  const layout = { topics, names, partitions };
  await checkPartitionCounts(
    layout,
    specs.map(({ name }) => name),
  );
  return layout;
}

/** For those who only read: creates nothing. */
export async function existingLayout(topics: Topics, names: TopicNames): Promise<Layout> {
  const partitions = await topics.partitionCount(names.decisions);
  if (partitions > 0) return { topics, names, partitions };
  const message = `there is no topic ${names.decisions}; check --data, --kafka and --topic-prefix, or start a service, which creates it`;
  throw new EarmarkError("bad_configuration", message);
}

/**
 * For a client whose rights end at the topics that it uses, after `refusal` of a wider look. Any topic
 * that it may see tells the count, and the services have checked the rest.
 */
export async function permittedLayout(
  topics: Topics,
  names: TopicNames,
  refusal: unknown,
  askedFor: number | undefined,
): Promise<Layout> {
  if (!(refusal instanceof Forbidden)) throw refusal;
  for (const name of [...inputTopics(names), ...OUTPUT_TOPICS.map((which) => names[which])]) {
    const partitions = await topics.partitionCount(name).catch((error: unknown) => {
      if (error instanceof Forbidden) return 0;
      throw error;
    });
    if (partitions === 0) continue;
    checkAskedFor(askedFor, name, partitions);
    return { topics, names, partitions };
  }
  throw refusal;
}

function checkAskedFor(askedFor: number | undefined, topic: string, partitions: number): void {
  if (askedFor === undefined || askedFor === partitions) return;
  const message = `${askedFor} partitions were asked for, but ${topic} has ${partitions}; the count cannot change, because it places each ledger`;
  throw new EarmarkError("bad_configuration", message);
}

export async function checkPartitionCounts(
  { topics, partitions }: Layout,
  names: readonly string[],
): Promise<void> {
  for (const name of names) {
    const count = await topics.partitionCount(name);
    if (count === partitions) continue;
    // A broker that has just started may not know of the topic yet.
    if (count === 0) throw new EarmarkError("unavailable", `the topic ${name} is missing`);
    const message = `the partition count has changed: ${name} has ${count} partitions where ${partitions} are expected, so ledgers would get a second book; move to new topics with the count that the log was written for`;
    throw new EarmarkError("bad_configuration", message);
  }
}
