import { messageOf } from "@earmark/runtime";
import { type Brokers, type Metadata, OPINIONS } from "./brokers.js";
import { BrokerError, checked } from "./faults.js";
import { type Lead, type Leaders, leadsIn } from "./leaders.js";
import { TOPIC_RESOURCE } from "./messages.js";

const LEADER_NOT_AVAILABLE = 5;
const FENCED_LEADER_EPOCH = 74;
const MIN_IN_SYNC = "min.insync.replicas";
const SETTING_KEPT_MS = 30_000;
/** Past this, we look up whether the replicas that have answered are enough. */
const SLOW_MS = 200;
const REDIAL_MS = 250;

/**
 * Shows that a broker still leads. Its own word is no proof: one that was paused, or cut off from
 * the controller, has not heard of its successor, and agrees with every epoch that we knew.
 *
 * But a successor acknowledges a record only once `min.insync.replicas` replicas have it, and those
 * know the later epoch. So nothing was acknowledged elsewhere before our question if fewer replicas
 * than that leave it unanswered. Nor if all that are in sync answer, since a successor is one of them.
 */
export class Witnesses {
  readonly #questions = new Map<string, Question>();
  readonly #settings = new Map<string, { askedAt: number; value: Promise<number> }>();

  constructor(
    private readonly brokers: Brokers,
    private readonly leaders: Leaders,
  ) {}

  /** Resolves if every record acknowledged before this call is with this leader. */
  async confirm(lead: Lead): Promise<void> {
    if (!this.brokers.areSeveral) return;
    const { topic, partition } = lead;
    const asked = new Set<number>();
    const agreed = new Set<number>();
    const failures = new Map<number, unknown>();
    /** The leader's own account: nobody knows its replicas better. */
    let own: (Lead & { listed: number[] }) | undefined;
    let minInSync = 1;
    let timer: NodeJS.Timeout | undefined;

    await new Promise<void>((resolve, reject) => {
      const hear = (id: number, metadata: Metadata): void => {
        const seen = leadsIn(metadata, topic).find((each) => each.partition === partition);
        if (seen && seen.epoch > lead.epoch) {
          this.leaders.learn([seen]);
          return reject(new BrokerError(FENCED_LEADER_EPOCH));
        }
        agreed.add(id);
        if (id !== lead.leader) return;
        if (seen?.leader !== id) return reject(new BrokerError(LEADER_NOT_AVAILABLE));
        own = { ...seen, listed: metadata.brokers.map((broker) => broker.id) };
        for (const replica of own.replicas) if (own.listed.includes(replica)) consult(replica);
      };
      const consult = (id: number): void => {
        if (asked.has(id)) return;
        asked.add(id);
        this.#ask(id, topic)
          .then((metadata) => hear(id, metadata))
          .catch((error: unknown) => {
            if (id === lead.leader) reject(error);
            failures.set(id, error);
            return learnSetting();
          })
          .then(judge);
      };
      const learnSetting = async (): Promise<void> => {
        minInSync = await this.#minInSync(topic);
      };
      const judge = (): void => {
        if (!own) return;
        const { replicas, inSync, listed } = own;
        const silent = replicas.filter((id) => !agreed.has(id));
        if (silent.length < minInSync) return resolve();
        if (silent.some((id) => listed.includes(id) && !failures.has(id))) return;
        const missing = silent.find((id) => inSync.includes(id));
        if (missing === undefined) return resolve();
        void learnSetting().then(() =>
          silent.length < minInSync ? resolve() : reject(unproven(lead, missing, failures)),
        );
      };
      for (const id of [lead.leader, ...lead.inSync]) consult(id);
      const slowMs = this.#knownSetting(topic) ? 0 : SLOW_MS;
      timer = setTimeout(() => void learnSetting().then(judge), slowMs);
    }).finally(() => clearTimeout(timer));
  }

  #ask(id: number, topic: string): Promise<Metadata> {
    const name = `${id} ${topic}`;
    const question =
      this.#questions.get(name) ?? new Question(() => this.brokers.metadataFrom(id, topic));
    this.#questions.set(name, question);
    return question.ask();
  }

  #knownSetting(topic: string): Promise<number> | undefined {
    const known = this.#settings.get(topic);
    return known && performance.now() - known.askedAt < SETTING_KEPT_MS ? known.value : undefined;
  }

  /** The least that any broker tells. 1, which is always safe, if we may not or cannot know. */
  #minInSync(topic: string): Promise<number> {
    const known = this.#knownSetting(topic);
    if (known) return known;
    const resources = [{ type: TOPIC_RESOURCE, name: topic, configNames: [MIN_IN_SYNC] }];
    const value = this.brokers
      .ask("DescribeConfigs", { resources }, OPINIONS)
      .then((answers) => answers.map((answer) => checked(answer.resources[0]).configEntries))
      .then((lists) => Math.min(...lists.map(([entry]) => Number(entry?.configValue) || 1)))
      .catch(() => 1);
    this.#settings.set(topic, { askedAt: performance.now(), value });
    return value;
  }
}

function unproven({ leader }: Lead, missing: number, failures: Map<number, unknown>): BrokerError {
  const why = messageOf(failures.get(missing) ?? "it is not listed");
  return new BrokerError(
    LEADER_NOT_AVAILABLE,
    `broker ${leader} cannot show that it still leads, since replica ${missing} does not answer: ${why}`,
  );
}

/** Callers share a request, but only one that is sent after they call. */
class Question {
  #current: Promise<Metadata> | undefined;
  #next: Promise<Metadata> | undefined;
  #failure: { error: unknown; at: number } | undefined;

  constructor(private readonly send: () => Promise<Metadata>) {}

  ask(): Promise<Metadata> {
    if (this.#current) {
      const again = (): Promise<Metadata> => {
        this.#next = undefined;
        return this.ask();
      };
      this.#next ??= this.#current.then(again, again);
      return this.#next;
    }
    if (this.#failure && performance.now() - this.#failure.at < REDIAL_MS) {
      return Promise.reject(this.#failure.error);
    }
    this.#current = this.send()
      .catch((error: unknown) => {
        this.#failure = { error, at: performance.now() };
        throw error;
      })
      .finally(() => {
        this.#current = undefined;
      });
    return this.#current;
  }
}
