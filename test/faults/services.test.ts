import { Journals } from "@earmark/journal";
import { openLog } from "@earmark/log";
import { runProjector } from "@earmark/projector";
import { Health, silentLogger, systemClock } from "@earmark/runtime";
import { openEmbeddedTopics } from "@earmark/topics";
import { ensureLayout, topicNames } from "@earmark/wire";
import { Registry } from "prom-client";
import { afterAll, expect, test } from "vitest";
import { cleanUp, earmark, eventFile, temporaryDirectory } from "../support/cli.js";

afterAll(cleanUp);

test("a projector publishes while the log keeps growing, and does not wait for a lull", async () => {
  const busyReads = 50;
  const dataDir = temporaryDirectory();
  const [log, topics] = await Promise.all([openLog({ dataDir }), openEmbeddedTopics(dataDir)]);
  const layout = await ensureLayout(topics, topicNames());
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
  const busy = new Proxy(log, { get: (_, name) => (name === "read" ? read : log[name].bind(log)) });
  const environment = {
    clock: systemClock,
    logger: silentLogger,
    metrics: new Registry(),
    health: new Health(),
    attempts: 1,
  };
  await runProjector(environment, layout, new Journals(busy), { format: "avro" }, stop.signal);
  await Promise.all([log.close(), topics.close()]);
  expect(checkpoint).not.toBeNull();
});

test("one process takes many partitions without a warning", async () => {
  const file = eventFile([{ type: "settlement", version: 1, changes: [] }]);
  const data = temporaryDirectory();
  const run = await earmark(["run", file, "--json", "--partitions", 24, "--data", data]);
  expect(run).toMatchObject({ status: 0, stderr: expect.not.stringContaining("Warning") });
});
