// What Linux tells of a process. Elsewhere each is NaN, and is reported as not measured.
import { readFileSync } from "node:fs";

const MS_PER_TICK = 10;

function read(pid: number | undefined, file: string): string {
  return process.platform === "linux" ? readFileSync(`/proc/${pid}/${file}`, "utf8") : "";
}

/** User and system time, of all its threads. */
export function cpuMs(pid: number | undefined): number {
  const stat = read(pid, "stat");
  const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
  return (Number(fields[11]) + Number(fields[12])) * MS_PER_TICK;
}

/** Resident memory, now and at its highest, in millions of bytes. */
export function memoryMb(pid: number | undefined): { now: number; peak: number } {
  const status = read(pid, "status");
  const field = (name: string): number =>
    (Number(new RegExp(`${name}:\\s*(\\d+) kB`).exec(status)?.[1]) * 1024) / 1e6;
  return { now: field("VmRSS"), peak: field("VmHWM") };
}
