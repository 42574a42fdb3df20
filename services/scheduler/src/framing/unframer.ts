import { present } from "@earmark/core";
import {
  avroEvents,
  type FramedEvents,
  InvalidEvent,
  LIMITS,
  schemaIdOf,
  unframed,
} from "@earmark/protocol";
import { backoffMs, type Clock, isTransient, type Logger } from "@earmark/runtime";
import type { InputOrigin } from "@earmark/scheduler-journal";
import type { TopicRecord } from "@earmark/topic-store";
import { type SchemaIds, TRUSTED_MS } from "./schema-ids.js";

/** How long a registry must go on denying an id, since a replica may lag behind the one that gave it. */
const GRACE_MS = 10_000;
/** In one period, a topic's bad ids get one grace and so many look-ups. So they slow a partition, and cannot stop it. */
const PERIOD_MS = 60_000;
const MOST_MISSES = 100;
const MOST_DENIALS = 1000;

type Verdict = Pick<FramedEvents, "translate"> | InvalidEvent;

/** What one topic's records have cost in vain. A withdrawal's sender cannot use up the ledger's share. */
class Waste {
  periodEnd = Number.NEGATIVE_INFINITY;
  misses = 0;
  hadGrace = false;
  readonly denials = new Map<number, { fault: InvalidEvent; until: number }>();
}

/**
 * Gives one partition's framed records in our own form. The merge holds a record back until its schema
 * is known or surely bad, so what came before it is committed meanwhile, and nothing overtakes it.
 */
export class Unframer {
  /** Why a record is held back. */
  hindrance: string | null = null;
  private readonly waste = { withdrawals: new Waste(), settlements: new Waste() };
  /** For the record at the head of each topic. Null while it is being looked up. */
  private readonly heads: Partial<
    Record<InputOrigin, { record: TopicRecord; verdict: Verdict | null }>
  > = {};
  private readonly closed = new AbortController();
  private failure: { error: unknown } | null = null;

  constructor(
    /** Null without a registry. */
    private readonly ids: SchemaIds | null,
    private readonly clock: Clock,
    private readonly logger: Logger,
    private readonly changed: () => void,
  ) {}

  /** If not, `changed` is called once it is. */
  isReady(origin: InputOrigin, record: TopicRecord): boolean {
    const id = record.value && schemaIdOf(record.value);
    if (id === null) return true;
    if (this.failure) throw this.failure.error;
    let head = this.heads[origin];
    if (head?.record !== record) {
      const looked = { record, verdict: this.atHand(origin, record, id) };
      if (!looked.verdict) {
        this.lookUp(origin, record, id)
          .then(
            (verdict) => {
              looked.verdict = verdict;
            },
            (error: unknown) => {
              this.failure = { error };
            },
          )
          .then(this.changed);
      }
      this.heads[origin] = head = looked;
    }
    return head.verdict !== null;
  }

  /** Of the record that was last found ready. One that is not framed stays as it is. Throws `InvalidEvent`. */
  unframe(origin: InputOrigin, value: Buffer): Buffer {
    if (schemaIdOf(value) === null) return value;
    const verdict = present(this.heads[origin]?.verdict);
    if (verdict instanceof InvalidEvent) throw verdict;
    return verdict.translate(value);
  }

  close(): void {
    this.closed.abort();
  }

  private atHand(origin: InputOrigin, { value, headers }: TopicRecord, id: number): Verdict | null {
    const bytes = present(value);
    // A stream processor may have copied the header from a record of another schema.
    const own = unframed(bytes, headers, id);
    if (own && avroEvents.knows(own)) return { translate: () => own };
    if (!this.ids || bytes.length > LIMITS.recordBytes) return AS_IT_IS;
    const events = this.ids.atHand(id);
    if (events) return events;
    const denial = this.waste[origin].denials.get(id);
    return denial && this.clock.monotonic() < denial.until ? denial.fault : null;
  }

  /** Null only once closed. */
  private async lookUp(
    origin: InputOrigin,
    { offset }: TopicRecord,
    id: number,
  ): Promise<Verdict | null> {
    const { clock, closed } = this;
    const ids = present(this.ids);
    const waste = this.waste[origin];
    if (clock.monotonic() >= waste.periodEnd) [waste.misses, waste.hadGrace] = [0, false];
    const hasGrace = !waste.hadGrace && !waste.denials.has(id);
    const waitFor = (cause: string): void => {
      this.hindrance = `offset ${offset} of the ${origin} topic needs the schema with the id ${id}, and ${cause}`;
    };
    waitFor("the schema registry has not answered");
    let graceEnd: number | null = null;
    let said: string | null = null;
    try {
      for (let attempt = 0; !closed.signal.aborted; attempt++) {
        try {
          if (waste.misses >= MOST_MISSES && !ids.isPinned(id)) return faultOf(id, UNASKED);
          const meaning = await ids.meaningOf(id);
          if (meaning.kind === "readable") return meaning.events;
          // The ledger's own schema is far likelier to lack an ACL than to be another team's.
          if (meaning.kind === "forbidden" && origin === "settlements") throw meaning.fault;
          if (meaning.kind !== "unusable" && hasGrace) graceEnd ??= clock.monotonic() + GRACE_MS;
          if (meaning.kind === "unusable" || clock.monotonic() >= (graceEnd ?? 0))
            return this.deny(waste, id, meaning.problem, graceEnd !== null);
          waitFor(`that ${meaning.problem}`);
        } catch (error) {
          if (!isTransient(error)) throw error;
          graceEnd = null;
          waitFor(error.message);
          if (said !== error.message && !closed.signal.aborted)
            this.logger.warn({ id, cause: error.message }, "waiting for the schema registry");
          said = error.message;
        }
        await clock.sleep(backoffMs(attempt), closed.signal);
      }
      return null;
    } finally {
      this.hindrance = null;
    }
  }

  private deny(waste: Waste, id: number, problem: string, hadGrace: boolean): InvalidEvent {
    const now = this.clock.monotonic();
    if (waste.misses++ === 0) waste.periodEnd = now + PERIOD_MS;
    waste.hadGrace ||= hadGrace;
    if (waste.denials.size >= MOST_DENIALS) waste.denials.clear();
    const fault = faultOf(id, problem);
    waste.denials.set(id, { fault, until: now + TRUSTED_MS });
    return fault;
  }
}

/** Decoding then says why it is rejected. */
const AS_IT_IS: Verdict = { translate: (value) => value };

const UNASKED = `was not looked up, since this topic has had ${MOST_MISSES} records with bad ids within a minute; send it again later`;

function faultOf(id: number, problem: string): InvalidEvent {
  return new InvalidEvent("unknown_schema", null, `the schema with the id ${id} ${problem}`);
}
