import { execFileSync, spawnSync } from "node:child_process";
import { statfsSync } from "node:fs";
import { findProgram, type Missing } from "@earmark/infra";
import { temporaryDirectory } from "../support/cli.js";

const ROOMY = "size=1g";
/** Another process may write between our look at the disk and its shrinking. */
const SHRINK_ATTEMPTS = 20;

export type DiskKind = "tmpfs" | "file-size limit";

/** A directory that can be made to run out of room. */
export interface Disk {
  readonly kind: DiskKind;
  readonly directory: string;
  /** Leaves about `bytes` of room to the process, at least. */
  fill(bytes: number, pid: number): void;
  free(pid: number): void;
  close(): void;
}

export function diskMissing(): Missing | undefined {
  if (findProgram("prlimit")) return undefined;
  return { component: "prlimit", reason: "it comes with util-linux, on Linux." };
}

/** A real file system where mounting is allowed. Elsewhere, a limit on the size of a process's files. */
export function createDisk(kind?: DiskKind): Disk {
  const directory = temporaryDirectory();
  const mount = (...args): boolean => spawnSync("mount", [...args, directory]).status === 0;
  if (kind === "file-size limit" || !mount("-t", "tmpfs", "-o", ROOMY, "earmark-test")) {
    const limit = (bytes, pid) =>
      void execFileSync("prlimit", [`--pid=${pid}`, `--fsize=${bytes}:`]);
    const free = (pid) => limit("unlimited", pid);
    return { kind: "file-size limit", directory, fill: limit, free, close() {} };
  }
  const close = (): void => {
    process.off("exit", close);
    execFileSync("umount", ["--lazy", directory]);
  };
  process.prependListener("exit", close);
  return {
    kind: "tmpfs",
    directory,
    fill(bytes) {
      for (let attempt = 0; attempt < SHRINK_ATTEMPTS; attempt++) {
        const { blocks, bfree, bsize } = statfsSync(directory);
        if (mount("-o", `remount,size=${(blocks - bfree) * bsize + bytes}`)) return;
      }
      throw new Error(`Could not shrink ${directory}.`);
    },
    free() {
      if (!mount("-o", `remount,${ROOMY}`)) throw new Error(`Could not grow ${directory}.`);
    },
    close,
  };
}
