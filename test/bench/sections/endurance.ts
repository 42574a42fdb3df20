import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { DEFAULT_SETTINGS } from "@earmark/core";
import { DEFAULT_SNAPSHOT_BYTES } from "@earmark/journal";
import { earmark } from "../contenders.js";
import { figure, median, printNote, printTable, spread } from "../report.js";
import type { Rig } from "../rig.js";
import { Referee } from "../rounds.js";
import { SKEWED } from "../work.js";
import { memoryDuring } from "./memory.js";

const KILLS = 5;
/** A killed scheduler keeps its partition this long. It counts in the whole time, not in recovery. */
const SESSION_TIMEOUT_MS = 4000;

function bytesIn(directory: string): number {
  return readdirSync(directory).reduce(
    (sum, name) => sum + statSync(join(directory, name)).size,
    0,
  );
}

export async function endurance(rig: Rig): Promise<void> {
  // Under --quick, every size shrinks alike, so that windows still fill and snapshots still come.
  const scale = rig.size(1, 0.02);
  const million = 1_000_000 * scale;
  printNote(
    `The real scheduler and projector behind Kafka, on the skewed work. After ${figure(3 * million)} and ${figure(10 * million)} decisions, the scheduler is killed ${KILLS} times at different distances from a snapshot, then stopped cleanly. Between those it runs undisturbed. Recovery is from being given the partition until deciding; the whole time adds the start of the process and, after a kill, a session timeout of ${figure(SESSION_TIMEOUT_MS)} ms.`,
  );
  const referee = new Referee();
  const shape = { ...SKEWED, accounts: SKEWED.accounts * scale };
  const deployment = await earmark("earmark", 2, [
    ...["--id-window", `${DEFAULT_SETTINGS.idWindow * scale}`],
    ...["--snapshot-bytes", `${Math.round(DEFAULT_SNAPSHOT_BYTES * scale)}`],
    ...["--session-timeout-ms", `${SESSION_TIMEOUT_MS}`],
  ]).start(rig);
  let decisions = 0;

  const decide = (count: number) => {
    decisions += count;
    return memoryDuring(referee, deployment, { shape, count });
  };
  const runTo = async (millions: number) => {
    const stretches = [];
    while (decisions < millions * million) {
      const stretch = await decide(million - (decisions % million));
      stretches.push({ ...stretch, decisions, logBytes: bytesIn(deployment.data) });
    }
    return stretches;
  };
  const restarts = async () => {
    const after = decisions;
    const killed = [];
    // A kill costs the replay of what follows the last snapshot, so the kills are spread out.
    for (let kill = 0; kill < KILLS; kill++) {
      killed.push(await deployment.restartScheduler("SIGKILL"));
      await decide(million / KILLS);
    }
    const stopped = [await deployment.restartScheduler("SIGTERM")];
    while (stopped.length < 3) stopped.push(await deployment.restartScheduler("SIGTERM"));
    return { after, "kill -9": killed, "clean stop": stopped };
  };

  const filling = await runTo(3);
  const early = await restarts();
  const steady = await runTo(10);
  const late = await restarts();
  // The last restart, too, must leave a book that gives the right answers.
  await decide(shape.settleEvery);

  printTable(
    ["Decisions", "A second", "Scheduler MB", "Spread", "Log MB"],
    [...filling, ...steady].map(({ decisions, perSecond, samplesMb, logBytes }) => [
      ...[decisions, perSecond, median(samplesMb)].map(figure),
      spread(samplesMb),
      figure(logBytes / 1e6),
    ]),
  );
  const rows: string[][] = [];
  for (const how of ["clean stop", "kill -9"] as const) {
    const [before = 0, after = 0] = [early, late].map((point) => {
      const recoveries = point[how].map(({ recoveryMs }) => recoveryMs);
      const whole = median(point[how].map(({ totalMs }) => totalMs));
      const each = recoveries.map(figure).join("; ");
      rows.push([how, figure(point.after), figure(median(recoveries)), each, figure(whole)]);
      return median(recoveries);
    });
    rig.targets.add(`Recovery after a ${how}, late ÷ early`, after / before, "≤", 1.5);
  }
  printTable(["Restart", "After", "Recovery ms", "Each", "Whole ms"], rows);

  const [first, last] = [filling.at(-1), steady.at(-1)];
  if (first && last) {
    const growth = (last.logBytes - first.logBytes) / (last.decisions - first.decisions);
    printNote(`The log's files grow by ${figure(growth)} bytes a decision, settlements included.`);
  }
  referee.print();
  // The first stretch after the restarts is left out: the new process is still growing its heap.
  const levelOf = (stretches: typeof steady): number =>
    median(stretches.flatMap(({ samplesMb }) => samplesMb));
  const growth = levelOf(steady.slice(-2)) / levelOf(steady.slice(1, 3));
  rig.targets.add("Scheduler memory, late ÷ early", growth, "≤", 1.1);
}
