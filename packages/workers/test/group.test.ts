import { createEnvironment, silentLogger, whenAborted } from "@earmark/runtime";
import { expect, test, vi } from "vitest";
import { runWorkers } from "../src/group.js";

test("a newcomer is ready only once it is warm for all that it follows, and an owner then stays so", async () => {
  const environment = createEnvironment(silentLogger);
  const stop = new AbortController();
  let listener;
  const join = async (_group, _topics, given) => {
    listener = given;
    return { leave: async () => {} };
  };
  const warmUp = [];
  const follow = (partition, signal, ready) => {
    warmUp[partition] = ready;
    return whenAborted(signal);
  };
  const work = ({ signal, ready }) => {
    ready();
    return whenAborted(signal);
  };
  const running = runWorkers(
    environment,
    { topics: { join }, names: { prefix: "test" }, partitions: 3 },
    { service: "service", topics: [], standby: { follow, warm: () => [] }, work },
    stop.signal,
  );
  const shows = (...problems) =>
    vi.waitFor(() => expect(Object.values(environment.health.describe())).toEqual(problems));

  await vi.waitUntil(() => listener);
  listener.assigned([], [0, 1]);
  await shows("warming up for partitions 0, 1");
  warmUp[0]();
  listener.assigned([0], [1]);
  await shows("warming up for partitions 1");
  warmUp[1]();
  await shows();
  listener.assigned([0], [1, 2]);
  await vi.waitUntil(() => warmUp[2]);
  await shows();
  stop.abort();
  await running;
});
