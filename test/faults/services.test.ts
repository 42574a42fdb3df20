import { Journals } from "@earmark/journal";
import { openLog } from "@earmark/log-store";
import { runProjector } from "@earmark/projector";
import { eventFrom } from "@earmark/protocol";
import { Health, silentLogger, systemClock } from "@earmark/runtime";
import { runScheduler } from "@earmark/scheduler";
import { openEmbeddedTopics } from "@earmark/topic-store";
import { ensureLayout, Publisher, topicNames } from "@earmark/topics";
import { Registry } from "prom-client";
import { afterAll, expect, test } from "vitest";
import { schedulerOptionsOf } from "../../services/cli/src/services/scheduler.js";
import { cleanUp, earmark, eventFile, eventually, temporaryDirectory } from "../support/cli.js";
import { withdrawal } from "../support/events.js";

afterAll(cleanUp);

const environment = () => ({
  clock: systemClock,
  logger: silentLogger,
  metrics: new Registry(),
  health: new Health(),
  attempts: 1,
});

/** `target`, with some methods replaced. */
const replacing = (target, methods) =>
  new Proxy(target, { get: (_, name) => methods[name] ?? target[name]?.bind(target) });

test("a log that stalls holds input back in the topic, and all is decided once it moves", async () => {
  const dataDir = temporaryDirectory();
  const [log, topics] = await Promise.all([openLog({ dataDir }), openEmbeddedTopics(dataDir)]);
  const layout = await ensureLayout(topics, topicNames());
  const metadata = { padding: "x".repeat(4000) };
  const events = Array.from({ length: 5000 }, (_, n) =>
    eventFrom(withdrawal(`w${n}`, null, { a: 1 }, { metadata })),
  );
  await new Publisher(layout).publish(events);

  let fetched = 0;
  let resume;
  const stalled = new Promise((resolve) => {
    resume = resolve;
  });
  const append = async (stream, revision, entry) => {
    if (stream.endsWith("scheduler-0") && revision > 0) await stalled;
    return log.append(stream, revision, entry);
  };
  const reader = (...args) => {
    const real = topics.reader(...args);
    const fetch = async (...from) => {
      const chunk = await real.fetch(...from);
      fetched += chunk.records.length;
      return chunk;
    };
    return { ...real, fetch };
  };
  const stop = new AbortController();
  const surroundings = environment();
  const counted = { ...layout, topics: replacing(topics, { reader }) };
  const running = runScheduler(
    surroundings,
    counted,
    new Journals(replacing(log, { append })),
    schedulerOptionsOf({}),
    stop.signal,
  );

  await eventually("the first fetch", () => fetched > 0);
  // An unbounded reader would need twenty turns for all of it.
  for (let turn = 0; turn < 500; turn++) await systemClock.breathe();
  expect(fetched).toBeLessThan(events.length / 4);
  resume();
  await eventually("every decision", async () =>
    (await surroundings.metrics.metrics()).includes('{outcome="InsufficientBalance"} 5000'),
  );
  stop.abort();
  await running;
  await Promise.all([log.close(), topics.close()]);
});

test("a projector publishes while the log keeps growing, and does not wait for a lull", async () => {
  const busyReads = 50;
  const dataDir = temporaryDirectory();
  const [log, topics] = await Promise.all([openLog({ dataDir }), openEmbeddedTopics(dataDir)]);
  const layout = await ensureLayout(topics, topicNames());
  await new Journals(log).open(1);
  const journal = new Journals(log).journal("scheduler", 0);
  let head = await journal.append(journal.chain().head, Buffer.alloc(0));
  const stop = new AbortController();
  let checkpoint = null;
  // A scheduler that has always appended again by the time that the projector reads.
  const read = async (stream, from, limit) => {
    if (stream === journal.name && !stop.signal.aborted) {
      head = await journal.append(head, Buffer.alloc(0));
      checkpoint = await topics.checkpoint(layout.names.checkpoints, 0);
      if (checkpoint || head.revision === busyReads) stop.abort();
    }
    return log.read(stream, from, limit);
  };
  const busy = replacing(log, { read });
  await runProjector(environment(), layout, new Journals(busy), { format: "avro" }, stop.signal);
  await Promise.all([log.close(), topics.close()]);
  expect(checkpoint).not.toBeNull();
});

test("one process takes many partitions without a warning", async () => {
  const file = eventFile([{ type: "settlement", version: 1, changes: [] }]);
  const data = temporaryDirectory();
  const run = await earmark(["run", file, "--json", "--partitions", 24, "--data", data]);
  expect(run).toMatchObject({ status: 0, stderr: expect.not.stringContaining("Warning") });
});
