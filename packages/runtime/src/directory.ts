import { closeSync, fsyncSync, openSync } from "node:fs";

/** Makes the names in a directory durable, where that can be done. */
export function syncDirectory(path: string): void {
  try {
    const descriptor = openSync(path, "r");
    try {
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
  } catch {
    // Windows cannot open a directory, and one that we may not read is not one that we made.
  }
}
