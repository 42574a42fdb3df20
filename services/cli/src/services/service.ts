import type { Journals } from "@earmark/journal";
import { supervise } from "@earmark/runtime";
import type { Layout } from "@earmark/topics";
import type { Option } from "commander";
import type { Context } from "../context.js";
import type { Guide } from "../help.js";

/** Something that runs until stopped: as a command of its own, and as a part of `serve`. */
export interface Service<Flags = object> extends Guide {
  readonly name: string;
  readonly summary: string;
  readonly details?: string;
  flags(): Option[];
  /** Whether `serve` runs it with these flags. By default it does. */
  isWanted?(flags: Flags): boolean;
  run(context: Context<Flags>, signal: AbortSignal): Promise<void>;
}

/** Waits for the log and the topics to come up. Undefined if stopped first. */
export function awaitStores(
  { environment, stores }: Context,
  service: string,
  signal: AbortSignal,
): Promise<{ layout: Layout; journals: Journals } | undefined> {
  return supervise(environment, `${service} stores`, signal, () => stores.both());
}
