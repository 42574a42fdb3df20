import { setTimeout as sleep } from "node:timers/promises";
import { createDisk, type DiskKind } from "./disk.js";
import { Pipeline, SHARE_MS } from "./embedded.js";
import { until } from "./service.js";
import { type Fault, type Report, Trial, type TrialOptions } from "./trial.js";

const COMPLAINT = "the disk is full";

/**
 * The embedded pipeline on a disk that fills. A fault counts only if `serve` met the full disk. It
 * must say so, stay up, and go on by itself once there is room.
 */
export async function fullDiskTrial(
  options: TrialOptions,
  kind?: DiskKind,
): Promise<Report & { disk: DiskKind }> {
  const trial = new Trial(options);
  const { random, traffic } = trial;
  const disk = createDisk(kind);
  const pipeline = new Pipeline(trial, disk.directory);
  const { server } = pipeline;
  const hasMet = (): boolean => server.output.includes(COMPLAINT);
  const fill = (): void => disk.fill(random.between(1, 100_000), server.child.pid);

  const filling =
    (whileFull: () => Promise<unknown>): Fault =>
    async (blocks) => {
      await server.start().logged('"publishing"');
      const wasMet = await pipeline.withClient(async (client) => {
        // Held up behind a backlog, or the client alone might take the last of the room.
        const half = blocks.length >> 1;
        server.child.signal("SIGSTOP");
        const first = client.feed(blocks.slice(0, half), 0);
        await Promise.race([first, sleep(SHARE_MS)]);
        fill();
        server.child.signal("SIGCONT");
        let isFed = false;
        const feeding = first
          .then(() => client.feed(blocks.slice(half), SHARE_MS))
          .finally(() => {
            isFed = true;
          });
        const isIdle = () => traffic.unanswered.size === 0 && isFed;
        await until("the disk to fill", [server], () => hasMet() || isIdle());
        const wasMet = hasMet();
        await whileFull();
        disk.free(server.child.pid);
        await feeding;
        await pipeline.answered();
        return wasMet;
      });
      // A clean stop removes SQLite's journals, whose spare room would hide the next full disk.
      await server.stop();
      return wasMet;
    };

  try {
    await trial.endure({
      "a full disk": filling(() => sleep(random.between(0, 500))),
      "a full disk, kill -9 and a start on it": filling(async () => {
        await server.kill();
        server.start();
        fill();
        await server.logged(new RegExp(`${COMPLAINT}|"publishing"`));
      }),
    });
    return { ...(await pipeline.report()), disk: disk.kind };
  } finally {
    await server.kill();
    disk.close();
  }
}
