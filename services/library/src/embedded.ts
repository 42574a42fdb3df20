import { badOption } from "@earmark/client";
import { DEFAULT_SETTINGS, type Settings } from "@earmark/core";
import { DEFAULT_SNAPSHOT_BYTES, type Journals } from "@earmark/journal";
import { runProjector } from "@earmark/projector";
import { LIMITS, suggest } from "@earmark/protocol";
import { messageOf, type ProcessEnvironment, runTogether } from "@earmark/runtime";
import { canRunThread, runScheduler, runSchedulerThread } from "@earmark/scheduler";
import { sendPulses } from "@earmark/status/pulses";
import type { StoreOptions } from "@earmark/stores";
import type { Layout } from "@earmark/topics";

const CHOICES: Partial<Record<string, readonly unknown[]>> = {
  scheduler: ["eager", "naive"],
  afterRefusal: ["refuse", "retry"],
};

const MOST: Partial<Record<string, number>> = {
  maxGapMs: LIMITS.holdMs,
  maxSilenceMs: LIMITS.holdMs,
  maxWaitMs: LIMITS.holdMs,
};

/** Settings go into the log and shape decisions, so a slip must not get that far. */
export function settingsOf(given: Partial<Settings> = {}): Settings {
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  for (const [name, value] of entries) {
    const fault = faultIn(name, value);
    if (fault) badOption(`settings.${name} ${fault}`);
  }
  return { ...DEFAULT_SETTINGS, ...Object.fromEntries(entries) };
}

function faultIn(name: string, value: unknown): string | null {
  const known = Object.keys(DEFAULT_SETTINGS);
  if (!known.includes(name)) return `is unknown; ${suggest(name, known)}`;
  const kind = typeof DEFAULT_SETTINGS[name as keyof Settings];
  if (typeof value !== kind) return `must be a ${kind}`;
  const choices = CHOICES[name];
  if (choices && !choices.includes(value)) return `must be ${choices.join(" or ")}`;
  if (kind !== "number" && kind !== "bigint") return null;
  const most = MOST[name] ?? (kind === "number" ? LIMITS.integer : Number.POSITIVE_INFINITY);
  if (Number(value) > most) return `must be at most ${most}`;
  const least = name === "idWindow" ? 1 : 0;
  const isValid = Number.isInteger(Number(value)) && Number(value) >= least;
  return isValid ? null : `must be a whole number of ${least} or more`;
}

interface Embedded {
  readonly settings: Settings;
  readonly stores: StoreOptions;
  readonly keepTopics: boolean | undefined;
}

/**
 * Runs the scheduler and the projector in this process, and returns what stops them. While another
 * process owns the directory, they stand by.
 */
export function runEmbedded(
  shared: ProcessEnvironment,
  layout: Layout,
  journals: Journals,
  { settings, stores, keepTopics }: Embedded,
  onFailure: (error: unknown) => void,
): () => Promise<void> {
  // As in a service, an outage is outlasted. Only a fault that cannot pass stops them.
  const environment = { ...shared, attempts: Number.POSITIVE_INFINITY };
  const stop = new AbortController();
  const options = {
    settings,
    snapshotBytes: DEFAULT_SNAPSHOT_BYTES,
    adoptTopics: false,
    acceptInputLoss: false,
  };
  const services = ["scheduler", "projector"] as const;
  const pulsing = { log: async () => journals, services, isGuest: true };
  const running = runTogether(stop.signal, [
    (signal) =>
      canRunThread()
        ? runSchedulerThread(
            environment,
            { stores, options, writerSchemas: [] },
            layout.door,
            signal,
          )
        : runScheduler(environment, layout, journals, options, signal),
    (signal) => runProjector(environment, layout, journals, { ...stores, keepTopics }, signal),
    (signal) => sendPulses(environment, pulsing, signal),
  ]).catch((error: unknown) => {
    environment.logger.error({ cause: messageOf(error) }, "the embedded services stopped");
    onFailure(error);
  });
  return () => {
    stop.abort();
    return running;
  };
}
