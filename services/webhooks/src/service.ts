import type { Commit, Journal, Journals } from "@earmark/journal";
import { avroOutputs, outputToJson } from "@earmark/protocol";
import {
  backoffMs,
  type Environment,
  labelledCounter,
  PartitionGauges,
  supervise,
} from "@earmark/runtime";
import { stepsIn } from "@earmark/scheduler-journal";
import type { Layout } from "@earmark/topics";
import { type Assignment, runWorkers } from "@earmark/workers";
import type { Endpoint } from "./endpoint.js";
import { type Place, Position } from "./position.js";

const WAIT_MS = 5000;
/** After a crash, at most this long a stretch of messages is delivered again. */
const SAVE_EVERY_MS = 1000;
const LONGEST_PAUSE_MS = 60_000;

const EVENT_TYPES: Partial<Record<string, string>> = {
  Decision: "withdrawal.decided",
  HoldChanged: "hold.changed",
  Alarm: "alarm.raised",
  LimitChanged: "limit.changed",
  PayoutReturned: "payout.returned",
};

export interface WebhookOptions {
  readonly endpoint: Endpoint;
  /** Where a partition that has no position begins. */
  readonly from: "start" | "now";
}

/** The messages of a commit. Each id comes of the commit's hash, so it is the same on every attempt and unique in every log. */
function messagesIn({ head, payload }: Commit): { id: string; body: string }[] {
  const outputs = [...stepsIn(payload)].flatMap((step) => step.outputs);
  return outputs.flatMap((bytes, index) => {
    const type = EVENT_TYPES[avroOutputs.typeOf(bytes)];
    if (!type) return [];
    const data = outputToJson(avroOutputs.decode(bytes));
    const body = JSON.stringify({ type, timestamp: data.decidedAt ?? data.at, data });
    return { id: `msg_${head.hash.slice(0, 32)}_${index}`, body };
  });
}

/** Delivers each partition's messages one at a time, in the log's order. None is ever given up. */
export async function runWebhooks(
  environment: Environment,
  layout: Layout,
  journals: Journals,
  { endpoint, from }: WebhookOptions,
  signal: AbortSignal,
): Promise<void> {
  const { clock, health, metrics } = environment;
  if (
    !(await supervise(environment, "webhooks log", signal, () => journals.open(layout.partitions)))
  )
    return;
  const attempts = labelledCounter(
    metrics,
    "webhook_attempts",
    "Requests to the receiver.",
    "result",
    ["delivered", "failed"],
  );
  const failingSince = new PartitionGauges<number>(metrics);
  failingSince.gauge(
    "webhook_failing_seconds",
    "For how long the next message has not been taken.",
    (since) => (clock.monotonic() - since) / 1000,
  );

  const work = async ({ partition, signal, ready }: Assignment): Promise<void> => {
    const logger = environment.logger.child({ service: "webhooks", partition });
    const part = `webhooks ${partition} receiver`;
    const journal = journals.journal("scheduler", partition);
    const position = new Position(journal);
    let place = (await position.load()) ?? (await firstPlace(journal, from));
    let saved = { place: null as Place | null, at: 0 };
    const save = async (isDue = false): Promise<void> => {
      if (place === saved.place || (!isDue && clock.monotonic() < saved.at + SAVE_EVERY_MS)) return;
      await position.save(place);
      saved = { place, at: clock.monotonic() };
    };

    const deliver = async (id: string, body: string): Promise<boolean> => {
      for (let failures = 0; !signal.aborted; failures++) {
        const refusal = await endpoint.post(id, body, clock.now(), signal);
        if (refusal && signal.aborted) break;
        attempts.labels(refusal ? "failed" : "delivered").inc();
        health.report(
          part,
          refusal && `${endpoint.origin} does not take a webhook: ${refusal.cause}`,
        );
        if (!refusal) {
          failingSince.delete(partition);
          return true;
        }
        if (failures === 0) failingSince.set(partition, clock.monotonic());
        logger.warn({ id, cause: refusal.cause }, "a webhook was not taken, and is sent again");
        await save(true);
        await clock.sleep(refusal.pauseMs ?? backoffMs(failures, 250, LONGEST_PAUSE_MS), signal);
      }
      return false;
    };

    const chain = journal.chain(place.head);
    const catchUp = async (): Promise<void> => {
      for await (const commit of journal.commits(chain)) {
        for (const { id, body } of messagesIn(commit).slice(place.delivered)) {
          if (!(await deliver(id, body))) return;
          place = { head: place.head, delivered: place.delivered + 1 };
          await save();
        }
        place = { head: commit.head, delivered: 0 };
        await save();
        if (signal.aborted) return;
      }
    };

    try {
      // At once, which fences a former owner.
      await save(true);
      logger.info({ revision: place.head.revision, receiver: endpoint.origin }, "delivering");
      ready();
      while (!signal.aborted) {
        await catchUp();
        await journal.waitFor(
          chain.head.revision,
          place === saved.place ? WAIT_MS : SAVE_EVERY_MS,
          signal,
        );
        await save();
      }
      await save(true);
    } finally {
      health.report(part, null);
      failingSince.delete(partition);
    }
  };

  await runWorkers(
    environment,
    layout,
    { service: "webhooks", topics: [layout.names.checkpoints], work },
    signal,
  );
}

async function firstPlace(journal: Journal, from: WebhookOptions["from"]): Promise<Place> {
  return { head: from === "now" ? await journal.latest() : journal.chain().head, delivered: 0 };
}
